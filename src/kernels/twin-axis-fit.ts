import { noiseLimit } from '../math/noise-limit.js';
import { type AxisPlan, REACH, spanCells, WIDTH } from './axis-plan.js';

/** Cells. */
const LONGEST_STEP = 0.3;
const LAST_STEP = 0.03;
const FURTHEST = 1.6;
const MAX_STEPS = 8;
/** The response is 0 / 0 at a whole cell, so it is taken this far beside one. */
const NUDGE = 1e-5;

/** A run of cells about the peak, with the inverse Q of their noise covariance. */
interface Span {
  first: number;
  count: number;
  precision: Float64Array;
  /** Complex dimensions that the fit leaves to the residual. */
  spare: number;
  notched: boolean;
}

function spanOf({ length, precisions, notched }: AxisPlan, span: number): Span {
  const count = spanCells(length, (span % REACH) + 1);
  return {
    first: -((count - 1) >> 1),
    count,
    precision: precisions.subarray(span * WIDTH ** 2),
    spare: Math.max(0.5, count - (notched[span] ? 2.5 : 1.5)),
    notched: notched[span] === 1,
  };
}

/**
 * Finds a tone between the cells of one axis, by fitting the window's shape h to the cells z around the peak.
 * Maximising |hᵀQz|² / hᵀQh wins back most of the precision that the window cost.
 */
export class AxisFit {
  /** Cells from the peak's cell. */
  offset = 0;
  /** The tone's power over the noise. */
  power = 0;
  /** Cells used on each side. */
  reach = REACH;
  /** The offset's variance is misfit / (2 · SNR · curvature). */
  curvature = 0;
  /** The residual over what noise explains; 1 when the shape fits. */
  misfit = 1;
  /** The residual beyond noise, as a share of the tone's power. */
  unexplained = 0;
  /** The share of the ideal SNR that `weights` collect. */
  efficiency = 1;
  /** The cells in use, as offsets from the peak. */
  first = 0;
  last = 0;
  /** [REACH + offset][re, im]: sums the cells into the tone's amplitude. Noise keeps one cell's power. */
  readonly weights = new Float64Array(2 * WIDTH);

  private readonly spans: Span[];
  /** The span of reach 1 for the peak's notch. */
  private nearby = 0;
  private span: Span;
  /** [REACH + offset][cos, sin]: turns a cell's phase to the middle sample, where the shape is real. */
  private readonly turns = new Float64Array(2 * WIDTH);
  /** cos and sin of π · cell / length, from cell −REACH − 1. */
  private readonly angles = new Float64Array(2 * (WIDTH + 2));
  /** Pairs of a value and its slope by offset: unwindowed, windowed, and as weights. */
  private readonly plain = new Float64Array(2 * (WIDTH + 2));
  private readonly shape = new Float64Array(2 * WIDTH);
  private readonly filter = new Float64Array(2 * WIDTH);
  private readonly cells = new Float64Array(2 * WIDTH);

  constructor(private readonly plan: AxisPlan) {
    const { length } = plan;
    this.spans = Array.from(plan.notched, (_, span) => spanOf(plan, span));
    this.span = this.spans[0];
    for (let i = 0, cell = -REACH - 1; cell <= REACH + 1; i++, cell++) {
      this.angles.set([Math.cos((Math.PI * cell) / length), Math.sin((Math.PI * cell) / length)], 2 * i);
      const turn = (Math.PI * cell * (length - 1)) / length;
      if (Math.abs(cell) <= REACH) this.turns.set([Math.cos(turn), Math.sin(turn)], 2 * (REACH + cell));
    }
  }

  /** Starts on the peak in a cell of the DFT. */
  centre(cell: number): void {
    const { length } = this.plan;
    const notch = 2 * cell > length ? length - cell : -cell;
    this.nearby = REACH * (Math.abs(notch) <= REACH + 1 ? notch + REACH + 1 : WIDTH + 2);
  }

  /** Sets `weights` for a tone at an offset. */
  aim(offset: number, reach: number): void {
    const { angles, plain, shape, filter, weights, turns } = this;
    const { length, cellNoise, cellEfficiency } = this.plan;
    const { first, count, precision, notched } = (this.span = this.spans[this.nearby + reach - 1]);
    if (Math.abs(offset - Math.round(offset)) < NUDGE) offset = Math.round(offset) + NUDGE;
    this.offset = offset;
    this.reach = reach;
    this.first = first;
    this.last = first + count - 1;

    // D(x) = sin(πx) / sin(πx / length), and the window makes it D(x) / 2 + (D(x − 1) + D(x + 1)) / 4.
    const sign = first % 2 === 0 ? -1 : 1;
    let top = sign * Math.sin(Math.PI * offset);
    let topSlope = sign * Math.PI * Math.cos(Math.PI * offset);
    const rate = Math.PI / length;
    const cos = Math.cos(rate * offset);
    const sin = Math.sin(rate * offset);
    for (let i = 0, at = 2 * (first + REACH); i < count + 2; i++, at += 2) {
      const inverse = 1 / (sin * angles[at] - cos * angles[at + 1]);
      const value = top * inverse;
      plain[2 * i] = value;
      plain[2 * i + 1] = (topSlope - value * rate * (cos * angles[at] + sin * angles[at + 1])) * inverse;
      top = -top;
      topSlope = -topSlope;
    }
    for (let i = 0; i < 2 * count; i++) shape[i] = plain[i + 2] / 2 + (plain[i] + plain[i + 4]) / 4;

    let gain = 0;
    let cross = 0;
    let bend = 0;
    for (let i = 0; i < count; i++) {
      let value = 0;
      let slope = 0;
      for (let j = 0; j < count; j++) {
        value += precision[i * count + j] * shape[2 * j];
        slope += precision[i * count + j] * shape[2 * j + 1];
      }
      filter[2 * i] = value;
      filter[2 * i + 1] = slope;
      gain += value * shape[2 * i];
      cross += value * shape[2 * i + 1];
      bend += slope * shape[2 * i + 1];
    }
    gain = Math.max(gain, 1e-12);
    const lean = cross / gain;
    const scale = Math.sqrt(cellNoise / gain);
    this.curvature = Math.max(bend / gain - lean * lean, 0);
    // Beside a notch, the SNR is that of what is left of the tone.
    this.efficiency = notched ? Math.max(gain / length, cellEfficiency) : gain / length;
    for (let i = 0, at = 2 * (REACH + first); i < count; i++, at += 2) {
      filter[2 * i + 1] = scale * (filter[2 * i + 1] - lean * filter[2 * i]);
      filter[2 * i] *= scale;
      weights[at] = filter[2 * i] * turns[at];
      weights[at + 1] = filter[2 * i] * turns[at + 1];
    }
  }

  /**
   * Fits cells of unit noise, laid out like `weights`, from the last aim. Where a neighbour intrudes it falls
   * back to fewer cells. `tolerance` is the share of the power that may go unexplained in a lone target.
   */
  fit(slice: Float64Array, tolerance: number): void {
    const { cells, turns } = this;
    for (let i = 0; i < 2 * WIDTH; i += 2) {
      cells[i] = slice[i] * turns[i] - slice[i + 1] * turns[i + 1];
      cells[i + 1] = slice[i] * turns[i + 1] + slice[i + 1] * turns[i];
    }
    const start = this.offset;
    for (;;) {
      const power = (this.power = this.climb());
      const { spare } = this.span;
      const residual = this.energy() - power * (1 + tolerance);
      const fits = residual <= noiseLimit(spare);
      this.misfit = fits ? 1 : residual / spare;
      this.unexplained = fits ? 0 : residual / power;
      if (fits || this.reach === 1) return;
      this.aim(start, this.reach - 1);
    }
  }

  /** Gauss-Newton steps to the best offset. Returns the power that the tone explains there. */
  private climb(): number {
    const { cells, filter } = this;
    const { first, count } = this.span;
    for (let steps = 1; ; steps++) {
      let re = 0;
      let im = 0;
      let slopeRe = 0;
      let slopeIm = 0;
      for (let i = 0, at = 2 * (REACH + first); i < 2 * count; i += 2, at += 2) {
        re += filter[i] * cells[at];
        im += filter[i] * cells[at + 1];
        slopeRe += filter[i + 1] * cells[at];
        slopeIm += filter[i + 1] * cells[at + 1];
      }
      const power = re * re + im * im;
      if (!(this.curvature > 1e-4 && power > 0)) return power;
      const step = (slopeRe * re + slopeIm * im) / (power * this.curvature);
      if (Math.abs(step) < LAST_STEP) {
        this.offset += step;
        return power * (1 + step * step * this.curvature);
      }
      const next = this.offset + Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, step));
      if (steps === MAX_STEPS || Math.abs(next) > FURTHEST) return power;
      this.aim(next, this.reach);
    }
  }

  /** zᴴQz */
  private energy(): number {
    const { cells } = this;
    const { first, count, precision } = this.span;
    const start = 2 * (REACH + first);
    let sum = 0;
    for (let i = 0, a = start; i < count; i++, a += 2) {
      sum += precision[i * count + i] * (cells[a] * cells[a] + cells[a + 1] * cells[a + 1]);
      for (let j = 0, b = start; j < i; j++, b += 2) {
        sum += 2 * precision[i * count + j] * (cells[a] * cells[b] + cells[a + 1] * cells[b + 1]);
      }
    }
    return sum * this.plan.cellNoise;
  }
}
