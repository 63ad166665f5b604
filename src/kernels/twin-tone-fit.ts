import { hannOffset } from '../math/hann.js';
import { noiseLimit } from '../math/noise-limit.js';
import { correlate, powerOf, scale } from '../math/snapshot.js';
import { planAxes, REACH, WIDTH } from './axis-plan.js';
import { type ChainPlan, TONE } from './chain-plan.js';
import { AxisFit } from './twin-axis-fit.js';
import type { Peak } from './twin-cfar.js';
import { RangeWalk } from './twin-range-walk.js';

/** The share of a lone target's power by which its snapshots may differ: each channel sees its own range. */
const SNAPSHOT_TOLERANCE = 3e-4;

type Weighting = Pick<AxisFit, 'weights' | 'first' | 'last'>;
const ONE_CELL: Weighting = {
  weights: Float64Array.from({ length: 2 * WIDTH }, (_, i) => Number(i === 2 * REACH)),
  first: 0,
  last: 0,
};

/** Fits a tone to the range-Doppler cells around a CFAR peak. */
export class ToneFit {
  private readonly range: AxisFit;
  private readonly doppler: AxisFit;
  private readonly walk: RangeWalk;

  /** Numbers in a cell and in a row of cells, and before the peak's cell. */
  private readonly cellStride: number;
  private readonly rowStride: number;
  private readonly middle: number;
  private readonly cells = new Int32Array(2 * WIDTH * WIDTH);
  /** [range][Doppler][channel][re, im] */
  private patch: Float32Array = new Float32Array(0);
  /** Brings one channel's noise to unit power. */
  private unit = 1;
  private readonly narrow: Float64Array;
  /** [range][Doppler][re, im]: the patch, summed over the channels. */
  private readonly beam = new Float64Array(2 * WIDTH * WIDTH);
  /** Laid out likewise: what sums a channel's cells into its amplitude. */
  private readonly weights = new Float64Array(2 * WIDTH * WIDTH);
  private readonly slice = new Float64Array(2 * WIDTH);
  private readonly product = new Float64Array(2);

  /** `read` is as ChainOutput's `snapshots`. */
  constructor(
    private readonly plan: ChainPlan,
    private readonly read: (cells: Int32Array) => Float32Array,
  ) {
    const { range, doppler } = planAxes(plan);
    this.range = new AxisFit(range);
    this.doppler = new AxisFit(doppler);
    this.walk = new RangeWalk(plan, range, doppler);
    this.cellStride = 2 * plan.slotCount * plan.receivers;
    this.rowStride = this.cellStride * WIDTH;
    this.middle = REACH * (this.rowStride + this.cellStride);
    this.narrow = new Float64Array(this.cellStride);
  }

  /** Both axes wrap as the DFT does, so cells past the ends of a real signal's range axis are conjugate mirrors. */
  private select({ range, doppler, noise }: Peak): void {
    const { cells } = this;
    const { samples, loops } = this.plan;
    for (let i = 0; i < WIDTH * WIDTH; i++) {
      cells[2 * i] = (range + Math.floor(i / WIDTH) + REACH * (samples - 1)) % samples;
      cells[2 * i + 1] = (doppler + (i % WIDTH) + REACH * (loops - 1)) % loops;
    }
    this.patch = this.read(cells);
    this.unit = Math.sqrt(this.cellStride / 2 / noise);
    this.range.centre(range);
    this.doppler.centre(doppler);
    this.walk.centre(doppler);
  }

  /** Fits all channels together. */
  fit(found: Peak, tone: Float64Array): void {
    const { range, doppler, narrow, middle, cellStride, rowStride } = this;
    const snapshot = tone.subarray(TONE.snapshot);
    this.select(found);
    const peak = this.magnitude(middle);
    range.aim(hannOffset(this.magnitude(middle - rowStride), peak, this.magnitude(middle + rowStride)), 1);
    doppler.aim(this.firstDopplerOffset(peak), 1);
    this.collectNarrow();
    if (this.formBeam(found, narrow)) this.collectNarrow();
    const narrowEfficiency = range.efficiency * doppler.efficiency;
    this.fitAxes();

    this.collect(range, doppler, snapshot);
    this.write(powerOf(snapshot), tone);
    // A neighbour in another direction hides from the beam, but makes the two snapshots differ.
    const difference =
      tone[TONE.power] * (1 - SNAPSHOT_TOLERANCE) - correlate(narrow, snapshot, this.product);
    const expected = Math.max(tone[TONE.efficiency] / narrowEfficiency - 1, 0.2);
    if (range.misfit * doppler.misfit === 1 && difference <= expected * noiseLimit(cellStride / 2)) return;
    this.collect(ONE_CELL, ONE_CELL, snapshot);
  }

  fitBeam(found: Peak, weights: Float64Array, tone: Float64Array): void {
    this.select(found);
    this.range.offset = this.doppler.offset = 0;
    this.formBeam(found, weights);
    this.fitAxes();
    this.write(this.doppler.power, tone);
  }

  private write(power: number, tone: Float64Array): void {
    const { range, doppler, walk } = this;
    const floor = 2 * power * walk.bias ** 2;
    tone[TONE.rangeOffset] = range.offset;
    tone[TONE.dopplerOffset] = doppler.offset;
    tone[TONE.rangeSpread] = (walk.noiseGain * range.misfit) / range.curvature + floor;
    tone[TONE.dopplerSpread] = (walk.noiseGain * doppler.misfit) / doppler.curvature + floor;
    tone[TONE.power] = power;
    tone[TONE.efficiency] = range.efficiency * doppler.efficiency;
    tone[TONE.unexplained] = range.unexplained + doppler.unexplained;
    tone[TONE.walk] = walk.length;
  }

  private firstDopplerOffset(peak: number): number {
    const { middle, cellStride, patch } = this;
    const { loops } = this.plan;
    if (loops === 1) return 0;
    if (loops > 2) {
      return hannOffset(this.magnitude(middle - cellStride), peak, this.magnitude(middle + cellStride));
    }
    // Two chirps have one other cell, on both sides at once: its ratio to the peak is −j·tan(π·offset / 2).
    let cross = 0;
    for (let at = middle; at < middle + cellStride; at += 2) {
      cross += patch[at + cellStride] * patch[at + 1] - patch[at + cellStride + 1] * patch[at];
    }
    return (2 / Math.PI) * Math.atan(cross / (peak * peak));
  }

  private fitAxes(): void {
    const { range, doppler } = this;
    const { tolerance } = this.walk;
    range.aim(range.offset, REACH);
    doppler.aim(doppler.offset, REACH);
    const start = range.offset;
    range.fit(this.sliceAcross(doppler, 2 * WIDTH, 2), tolerance);
    doppler.fit(this.sliceAcross(range, 2, 2 * WIDTH), tolerance);
    if (doppler.reach === REACH) return;
    range.aim(start, REACH);
    range.fit(this.sliceAcross(doppler, 2 * WIDTH, 2), tolerance);
  }

  private magnitude(start: number): number {
    const { patch } = this;
    let sum = 0;
    for (let at = start, end = start + this.cellStride; at < end; at++) sum += patch[at] * patch[at];
    return Math.sqrt(sum);
  }

  /** Returns whether a walk was taken out of it. Both axes are then aimed afresh. */
  private formBeam(found: Peak, weights: Float64Array): boolean {
    const { patch, beam, cellStride, unit } = this;
    for (let cell = 0, at = 0; cell < WIDTH * WIDTH; cell++) {
      let re = 0;
      let im = 0;
      for (let i = 0; i < cellStride; i += 2, at += 2) {
        re += weights[i] * patch[at] + weights[i + 1] * patch[at + 1];
        im += weights[i] * patch[at + 1] - weights[i + 1] * patch[at];
      }
      beam[2 * cell] = unit * re;
      beam[2 * cell + 1] = unit * im;
    }
    if (!this.walk.straighten(beam, found.doppler)) return false;
    const middle = REACH * (WIDTH + 1);
    const size = (cell: number): number => Math.hypot(beam[2 * cell], beam[2 * cell + 1]);
    this.range.aim(hannOffset(size(middle - WIDTH), size(middle), size(middle + WIDTH)), 1);
    this.doppler.aim(hannOffset(size(middle - 1), size(middle), size(middle + 1)), 1);
    return true;
  }

  /** The beam along one axis, with the `other` summed by its weights. */
  private sliceAcross(other: AxisFit, stride: number, otherStride: number): Float64Array {
    const { beam, slice } = this;
    const { weights, first, last } = other;
    for (let i = 0; i < WIDTH; i++) {
      let re = 0;
      let im = 0;
      for (let j = REACH + first; j <= REACH + last; j++) {
        const at = i * stride + j * otherStride;
        re += weights[2 * j] * beam[at] - weights[2 * j + 1] * beam[at + 1];
        im += weights[2 * j] * beam[at + 1] + weights[2 * j + 1] * beam[at];
      }
      slice[2 * i] = re;
      slice[2 * i + 1] = im;
    }
    return slice;
  }

  /** The snapshot from the cells that the axes are aimed at, of unit norm. */
  private collectNarrow(): void {
    this.collect(this.range, this.doppler, this.narrow);
    scale(this.narrow, 1 / Math.sqrt(powerOf(this.narrow)));
  }

  /** Sums each channel's cells by the weights of both axes. */
  private collect(range: Weighting, doppler: Weighting, snapshot: Float64Array): void {
    const { patch, weights, cellStride, unit } = this;
    weights.fill(0);
    for (let row = REACH + range.first; row <= REACH + range.last; row++) {
      const rowRe = unit * range.weights[2 * row];
      const rowIm = unit * range.weights[2 * row + 1];
      for (let column = REACH + doppler.first; column <= REACH + doppler.last; column++) {
        const at = 2 * (row * WIDTH + column);
        weights[at] = rowRe * doppler.weights[2 * column] - rowIm * doppler.weights[2 * column + 1];
        weights[at + 1] = rowRe * doppler.weights[2 * column + 1] + rowIm * doppler.weights[2 * column];
      }
    }
    this.walk.bend(weights);
    snapshot.fill(0);
    for (let cell = 0, at = 0; cell < WIDTH * WIDTH; cell++) {
      const re = weights[2 * cell];
      const im = weights[2 * cell + 1];
      for (let i = 0; i < cellStride; i += 2, at += 2) {
        snapshot[i] += re * patch[at] - im * patch[at + 1];
        snapshot[i + 1] += re * patch[at + 1] + im * patch[at];
      }
    }
  }
}
