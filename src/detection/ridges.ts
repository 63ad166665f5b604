import type { ChainOutput, ChainPlan } from '../kernels/chain-plan.js';
import { thresholdOf } from './plan.js';

/** Fewer Doppler cells give no level to go by. */
const LEAST_LOOPS = 16;
/** Peaks within one range cell of a row before its level is worth measuring. */
const LEAST_PEAKS = 4;
/** A ridge's power is exponentially distributed: this is its lower quartile over its mean. */
const QUARTILE = -Math.log(0.75);
/** Range cells on each side of 0 Hz in which a receiver's noise can rise faster than the CFAR follows. */
const FLICKER_CELLS = 16;
/** A peak that stands alone this far over the threshold is not made by such noise. */
const CLEAR = 3;

/**
 * A strong return that jitters from chirp to chirp lifts every Doppler cell at its range. The CFAR trains mostly
 * on other ranges, and takes each bump on that ridge for a target. Real movers leave most of a row at the noise.
 * Flicker noise lifts the rows beside 0 Hz in the same way. With complex samples, those are the furthest ranges too.
 */
export class RidgeMask {
  /** By range cell, with one spare at each end: the peaks in it, and whether its first has been seen. */
  private readonly counts: Int32Array;
  private readonly seen: Uint8Array;
  /** By range cell: the lower quartile of its power, or −1 until that is needed. */
  private readonly levels: Float64Array;
  private readonly threshold: number;
  /** Of noise summed over the channels: its lower quartile over its mean, and the most that a row's seems to stray. */
  private readonly noiseQuartile: number;
  private readonly stray: number;

  constructor(private readonly plan: ChainPlan) {
    this.counts = new Int32Array(plan.samples + 2);
    this.seen = new Uint8Array(plan.samples + 2);
    this.levels = new Float64Array(plan.samples);
    const channels = plan.slotCount * plan.receivers;
    this.threshold = thresholdOf(plan);
    // Wilson and Hilferty's quantile of a gamma distribution.
    this.noiseQuartile = (1 - 1 / (9 * channels) - 0.6745 / (3 * Math.sqrt(channels))) ** 3;
    this.stray = Math.exp(9 / Math.sqrt(channels * plan.loops));
  }

  begin({ cells, count }: ChainOutput): void {
    this.counts.fill(0);
    this.seen.fill(0);
    this.levels.fill(-1);
    for (let i = 0; i < count; i++) this.counts[cells[2 * i] + 1]++;
  }

  /** Whether a peak is only a bump on a ridge. Ask strongest first: a ridge's strongest may be its source. */
  covers(output: ChainOutput, peak: number): boolean {
    const { counts, seen, levels, plan } = this;
    const cell = output.cells[2 * peak];
    const first = seen[cell] + seen[cell + 1] + seen[cell + 2] === 0;
    seen[cell + 1] = 1;
    const peaks = counts[cell] + counts[cell + 1] + counts[cell + 2];
    if (plan.loops < LEAST_LOOPS) return false;
    const power = output.power[peak];
    const noise = output.noise[peak];
    const crowded = peaks >= LEAST_PEAKS;
    const ridge = crowded && !first;
    const flicker =
      Math.min(cell, plan.samples - cell) <= FLICKER_CELLS &&
      (crowded || power < CLEAR * this.threshold * noise);
    if (!ridge && !flicker) return false;
    if (levels[cell] < 0) levels[cell] = output.rowPower(cell, (plan.loops >> 2) + 1);
    if (ridge && power < (-Math.log(plan.cfar.falseAlarmRate) * (levels[cell] - noise)) / QUARTILE)
      return true;
    const rowNoise = levels[cell] / this.noiseQuartile;
    return flicker && rowNoise > this.stray * noise && power < this.threshold * rowNoise;
  }
}
