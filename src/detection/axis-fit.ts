import { invertPositive } from '../math/matrix.js';
import { hannCovariance, hannResponse } from './hann.js';
import { noiseLimit } from './noise-limit.js';

/** Cells on each side of a peak that a fit may use. */
export const REACH = 3;
const WIDTH = 2 * REACH + 1;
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

/** `notch` is the offset of a cell emptied by removing a mean. That mean is then an unknown, projected out of Q. */
function spanOf(length: number, reach: number, notch?: number): Span {
  const count = Math.min(2 * reach + 1, length);
  const first = -((count - 1) >> 1);
  const covariance = Float64Array.from({ length: count * count }, (_, at) =>
    hannCovariance(Math.floor(at / count) - (at % count), length),
  );
  const precision = new Float64Array(count * count);
  invertPositive(covariance, count, precision);
  const mean = Array.from({ length: count }, (_, i) =>
    notch === undefined ? 0 : hannResponse(first + i - notch, length),
  );
  const whitened = mean.map((_, i) => mean.reduce((sum, u, j) => sum + precision[i * count + j] * u, 0));
  const norm = mean.reduce((sum, u, i) => sum + u * whitened[i], 0);
  const notched = norm > 0;
  for (let at = 0; notched && at < count * count; at++) {
    precision[at] -= (whitened[Math.floor(at / count)] * whitened[at % count]) / norm;
  }
  return { first, count, precision, spare: Math.max(0.5, count - (notched ? 2.5 : 1.5)), notched };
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
  /** The efficiency of one cell with the tone at its centre. */
  readonly cellEfficiency: number;

  /** [notch position][reach − 1]; the last position is for no notch. */
  private readonly spans: Span[][];
  private nearby: Span[];
  private span: Span;
  private readonly cellNoise: number;
  /** [REACH + offset][cos, sin]: turns a cell's phase to the middle sample, where the shape is real. */
  private readonly turns = new Float64Array(2 * WIDTH);
  /** cos and sin of π · cell / length, from cell −REACH − 1. */
  private readonly angles = new Float64Array(2 * (WIDTH + 2));
  /** Pairs of a value and its slope by offset: unwindowed, windowed, and as weights. */
  private readonly plain = new Float64Array(2 * (WIDTH + 2));
  private readonly shape = new Float64Array(2 * WIDTH);
  private readonly filter = new Float64Array(2 * WIDTH);
  private readonly cells = new Float64Array(2 * WIDTH);

  constructor(
    private readonly length: number,
    private readonly meanRemoved: boolean,
  ) {
    const notches = Array.from({ length: WIDTH + 2 }, (_, i) => i - REACH - 1);
    this.spans = [...(meanRemoved ? notches : []), undefined].map((notch) =>
      Array.from({ length: REACH }, (_, i) => spanOf(length, i + 1, notch)),
    );
    this.nearby = this.spans[this.spans.length - 1];
    this.span = this.nearby[0];
    this.cellNoise = hannCovariance(0, length);
    this.cellEfficiency = hannResponse(0, length) ** 2 / (this.cellNoise * length);
    notches.forEach((cell, i) => {
      this.angles.set([Math.cos((Math.PI * cell) / length), Math.sin((Math.PI * cell) / length)], 2 * i);
      const turn = (Math.PI * cell * (length - 1)) / length;
      if (Math.abs(cell) <= REACH) this.turns.set([Math.cos(turn), Math.sin(turn)], 2 * (REACH + cell));
    });
  }

  /** Starts on the peak in a cell of the DFT. */
  centre(cell: number): void {
    const notch = 2 * cell > this.length ? this.length - cell : -cell;
    const near = this.meanRemoved && Math.abs(notch) <= REACH + 1;
    this.nearby = this.spans[near ? notch + REACH + 1 : this.spans.length - 1];
  }

  /** Sets `weights` for a tone at an offset. */
  aim(offset: number, reach: number): void {
    const { length, angles, plain, shape, filter, weights, turns } = this;
    const { first, count, precision, notched } = (this.span = this.nearby[reach - 1]);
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
    const scale = Math.sqrt(this.cellNoise / gain);
    this.curvature = Math.max(bend / gain - lean * lean, 0);
    // Beside a notch, the SNR is that of what is left of the tone.
    this.efficiency = notched ? Math.max(gain / length, this.cellEfficiency) : gain / length;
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
    return sum * this.cellNoise;
  }
}
