import type { ChainOutput, ChainPlan } from '../kernels/chain-plan.js';
import { AxisFit, REACH } from './axis-fit.js';
import { hannOffset } from './hann.js';
import { noiseLimit } from './noise-limit.js';
import { correlate, powerOf, scale } from './snapshot.js';

const WIDTH = 2 * REACH + 1;
/** The share of a lone target's power by which its snapshots may differ: each channel sees its own range. */
const SNAPSHOT_TOLERANCE = 3e-4;

/** Fits a tone to the range-Doppler cells around a CFAR peak: `select`, then `fit` or `fitBeam`. */
export class PatchFit {
  readonly range: AxisFit;
  readonly doppler: AxisFit;
  /** The tone's power over the noise, as the two fits collect it. */
  power = 0;
  /** The share of the ideal SNR that the snapshot holds. */
  efficiency = 1;
  /** Range cells crossed in a frame at the selected peak's speed. */
  walk = 0;

  /** Numbers in a cell and in a row of cells. */
  private readonly cellStride: number;
  private readonly rowStride: number;
  private readonly dopplerReach: number;
  private patches: Float32Array = new Float32Array(0);
  private middle = 0;
  /** Brings one channel's noise to unit power. */
  private unit = 1;
  private readonly narrow: Float64Array;
  /** [range][Doppler][re, im]: the patch, summed over the channels. */
  private readonly beam = new Float64Array(2 * WIDTH * WIDTH);
  private readonly slice = new Float64Array(2 * WIDTH);
  private readonly cellWeights = new Float64Array(2 * WIDTH * WIDTH);
  private readonly cellStarts = new Int32Array(WIDTH * WIDTH);
  private readonly product = new Float64Array(2);

  /** `migration` is the range cells that a target crosses in a frame, for each Doppler cell of its speed. */
  constructor(
    private readonly plan: ChainPlan,
    private readonly migration: number,
  ) {
    this.range = new AxisFit(plan.samples, !plan.reference);
    this.doppler = new AxisFit(plan.loops, plan.removeStatic);
    this.dopplerReach = plan.patch.doppler;
    this.cellStride = 2 * plan.slotCount * plan.receivers;
    this.rowStride = this.cellStride * (2 * this.dopplerReach + 1);
    this.narrow = new Float64Array(this.cellStride);
  }

  select({ patches, cells, noise }: ChainOutput, peak: number): void {
    const { cellStride, rowStride } = this;
    this.patches = patches;
    this.middle = (peak * WIDTH + REACH) * rowStride + this.dopplerReach * cellStride;
    this.unit = Math.sqrt(cellStride / 2 / noise[peak]);
    const doppler = cells[2 * peak + 1];
    this.range.centre(cells[2 * peak]);
    this.doppler.centre(doppler);
    this.walk = this.migration * Math.min(doppler, this.plan.loops - doppler);
  }

  /** Fits all channels together, and writes each one's amplitude over the noise to `snapshot`. */
  fit(snapshot: Float64Array): void {
    const { range, doppler, narrow, middle, cellStride, rowStride } = this;
    const peak = this.magnitude(middle);
    range.aim(hannOffset(this.magnitude(middle - rowStride), peak, this.magnitude(middle + rowStride)), 1);
    doppler.aim(this.firstDopplerOffset(peak), 1);
    this.collect(narrow);
    const narrowEfficiency = range.efficiency * doppler.efficiency;
    const narrowPower = powerOf(narrow);
    scale(narrow, 1 / Math.sqrt(narrowPower));
    this.fitAxes(narrow);

    this.collect(snapshot);
    this.efficiency = range.efficiency * doppler.efficiency;
    this.power = powerOf(snapshot);
    // A neighbour in another direction hides from the beam, but makes the two snapshots differ.
    const difference = this.power * (1 - SNAPSHOT_TOLERANCE) - correlate(narrow, snapshot, this.product);
    const expected = Math.max(this.efficiency / narrowEfficiency - 1, 0.2);
    if (range.misfit * doppler.misfit === 1 && difference <= expected * noiseLimit(cellStride / 2)) return;

    for (let i = 0; i < cellStride; i++) snapshot[i] = this.unit * this.patches[middle + i];
    this.efficiency = narrowEfficiency * Math.min(1, (peak * this.unit) ** 2 / narrowPower);
  }

  /** Fits the beam that weights of unit norm form: for one of several targets in a cell. */
  fitBeam(weights: Float64Array): void {
    this.range.offset = this.doppler.offset = 0;
    this.fitAxes(weights);
    this.efficiency = this.range.efficiency * this.doppler.efficiency;
    this.power = this.doppler.power;
  }

  private firstDopplerOffset(peak: number): number {
    const { middle, cellStride, patches } = this;
    const { loops } = this.plan;
    if (loops === 1) return 0;
    if (loops > 2) {
      return hannOffset(this.magnitude(middle - cellStride), peak, this.magnitude(middle + cellStride));
    }
    // Two chirps have one other cell, on both sides at once: its ratio to the peak is −j·tan(π·offset / 2).
    let cross = 0;
    for (let at = middle; at < middle + cellStride; at += 2) {
      cross += patches[at + cellStride] * patches[at + 1] - patches[at + cellStride + 1] * patches[at];
    }
    return (2 / Math.PI) * Math.atan(cross / (peak * peak));
  }

  private fitAxes(weights: Float64Array): void {
    const { range, doppler, walk } = this;
    // A target that crosses cells is blurred evenly, which spoils the shape but does not move it.
    const tolerance = Math.min(0.02 * walk ** 4, 0.3) + 1e-5;
    this.formBeam(weights);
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
    const { patches } = this;
    let sum = 0;
    for (let at = start, end = start + this.cellStride; at < end; at++) sum += patches[at] * patches[at];
    return Math.sqrt(sum);
  }

  private formBeam(weights: Float64Array): void {
    const { patches, beam, cellStride, dopplerReach, unit } = this;
    let at = this.middle - REACH * this.rowStride - dopplerReach * cellStride;
    for (let row = 0; row < WIDTH; row++) {
      for (let column = REACH - dopplerReach; column <= REACH + dopplerReach; column++) {
        let re = 0;
        let im = 0;
        for (let i = 0; i < cellStride; i += 2, at += 2) {
          const cellRe = patches[at];
          const cellIm = patches[at + 1];
          re += weights[i] * cellRe + weights[i + 1] * cellIm;
          im += weights[i] * cellIm - weights[i + 1] * cellRe;
        }
        beam[2 * (row * WIDTH + column)] = unit * re;
        beam[2 * (row * WIDTH + column) + 1] = unit * im;
      }
    }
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

  /** Sums each channel's cells by the weights of both axes. */
  private collect(snapshot: Float64Array): void {
    const { patches, range, doppler, cellStride, rowStride, middle, unit } = this;
    const { cellWeights, cellStarts } = this;
    let count = 0;
    for (let row = range.first; row <= range.last; row++) {
      const rowRe = unit * range.weights[2 * (REACH + row)];
      const rowIm = unit * range.weights[2 * (REACH + row) + 1];
      for (let column = doppler.first; column <= doppler.last; column++, count++) {
        const re = doppler.weights[2 * (REACH + column)];
        const im = doppler.weights[2 * (REACH + column) + 1];
        cellWeights[2 * count] = rowRe * re - rowIm * im;
        cellWeights[2 * count + 1] = rowRe * im + rowIm * re;
        cellStarts[count] = middle + row * rowStride + column * cellStride;
      }
    }
    // Two channels at a time share the loads of the weights. An odd one out is summed twice.
    for (let a = 0; a < cellStride; a += 4) {
      const b = Math.min(a + 2, cellStride - 2);
      let aRe = 0;
      let aIm = 0;
      let bRe = 0;
      let bIm = 0;
      for (let cell = 0; cell < count; cell++) {
        const re = cellWeights[2 * cell];
        const im = cellWeights[2 * cell + 1];
        const at = cellStarts[cell];
        aRe += re * patches[at + a] - im * patches[at + a + 1];
        aIm += re * patches[at + a + 1] + im * patches[at + a];
        bRe += re * patches[at + b] - im * patches[at + b + 1];
        bIm += re * patches[at + b + 1] + im * patches[at + b];
      }
      snapshot[a] = aRe;
      snapshot[a + 1] = aIm;
      snapshot[b] = bRe;
      snapshot[b + 1] = bIm;
    }
  }
}
