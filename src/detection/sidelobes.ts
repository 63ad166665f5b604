import type { ChainOutput, ChainPlan } from '../kernels/chain-plan.js';
import { hannEnvelope, hannReach } from '../math/hann.js';
import { thresholdOf } from './plan.js';

/** A tone between cells in both axes is this much larger than its peak cell. */
const SCALLOP = 1.4;
/** Removing a mean takes most of the peak of a tone beside it, and leaves its sidelobes. */
const NOTCH_LOSS = 4;
/** Of the noise's amplitude: less than this does not raise the false-alarm rate. */
const NEGLIGIBLE = 0.05;
/** No tone with less than this amplitude over the noise has sidelobes that matter. */
const WEAKEST_SOURCE = 4;
const FIELDS = 5;

/** The shorter way between two places on a circle of cells. */
export function cellsApart(a: number, b: number, length: number): number {
  const apart = Math.abs(a - b);
  return Math.abs(apart - length * Math.round(apart / length));
}

/** Tells the peaks that noise makes on a stronger return's sidelobes. Peaks must come strongest first. */
export class SidelobeMask {
  /** [source][range cell, Doppler cell, amplitude, blur in cells, range cells that it can reach] */
  private readonly sources: Float64Array;
  private count = 0;
  /** An amplitude that matters to none of the frame's peaks. */
  private negligible = 0;
  /** About the CFAR's threshold over the noise, as an amplitude. */
  private readonly threshold: number;

  constructor(private readonly plan: ChainPlan) {
    this.sources = new Float64Array(2 * FIELDS * plan.maxPeaks);
    this.threshold = Math.sqrt(thresholdOf(plan));
  }

  begin({ noise, count }: ChainOutput): void {
    let least = Infinity;
    for (let i = 0; i < count; i++) least = Math.min(least, noise[i]);
    this.negligible = NEGLIGIBLE * Math.sqrt(least);
    this.count = 0;
  }

  /** A tone at fractional cells, with its peak cell's power, that crosses `walk` cells in the frame. */
  add(range: number, doppler: number, power: number, noise: number, walk: number): void {
    if (power < WEAKEST_SOURCE ** 2 * noise) return;
    const { samples, loops, reference, removeStatic, complex } = this.plan;
    let amplitude = SCALLOP * Math.sqrt(power);
    if (!reference && cellsApart(range, 0, samples) < 1) amplitude *= NOTCH_LOSS;
    if (removeStatic && cellsApart(doppler, 0, loops) < 1) amplitude *= NOTCH_LOSS;
    this.push(range, doppler, amplitude, walk / 2);
    if (!complex) this.push(-range, -doppler, amplitude, walk / 2);
  }

  /** A bound on the sidelobes in a cell, as an amplitude over the noise's. */
  leakAt(range: number, doppler: number, noise: number): number {
    const { sources } = this;
    const { samples, loops } = this.plan;
    const floor = Math.sqrt(noise);
    let leak = 0;
    for (let at = 0; at < FIELDS * this.count; at += FIELDS) {
      // Most sources end here, which keeps many targets from costing their number squared.
      const apart = Math.abs(range - sources[at]);
      if (apart > sources[at + 4] && apart < samples - sources[at + 4]) continue;
      const blur = sources[at + 3];
      const along = sources[at + 2] * hannEnvelope(cellsApart(range, sources[at], samples) - blur);
      if (along < NEGLIGIBLE * floor) continue;
      leak += (along * hannEnvelope(cellsApart(doppler, sources[at + 1], loops) - blur)) ** 2;
    }
    return Math.sqrt(leak) / floor;
  }

  /** Whether a peak, of this power over the noise, would fall short of the threshold without the `leak`. */
  explains(power: number, leak: number): boolean {
    return leak > NEGLIGIBLE && Math.sqrt(power) < leak + this.threshold;
  }

  private push(range: number, doppler: number, amplitude: number, blur: number): void {
    const at = FIELDS * this.count++;
    this.sources[at] = range;
    this.sources[at + 1] = doppler;
    this.sources[at + 2] = amplitude;
    this.sources[at + 3] = blur;
    this.sources[at + 4] = hannReach(this.negligible / amplitude) + blur;
  }
}
