import type { ChainOutput, ChainPlan } from '../kernels/chain-plan.js';

/** Fewer Doppler cells give no level to go by. */
const LEAST_LOOPS = 16;
/** Peaks within one range cell of a row before its level is worth measuring. */
const LEAST_PEAKS = 4;
/** A ridge's power is exponentially distributed: this is its lower quartile over its mean. */
const QUARTILE = -Math.log(0.75);

/**
 * A strong return that jitters from chirp to chirp lifts every Doppler cell at its range. The CFAR trains mostly
 * on other ranges, and takes each bump on that ridge for a target. Real movers leave most of a row at the noise.
 */
export class RidgeMask {
  /** By range cell, with one spare at each end: the peaks in it, and whether its first has been seen. */
  private readonly counts: Int32Array;
  private readonly seen: Uint8Array;
  /** By range cell: the lower quartile of its power, or −1 until that is needed. */
  private readonly levels: Float64Array;
  private readonly cells: Int32Array;
  private readonly row: Float64Array;

  constructor(private readonly plan: ChainPlan) {
    this.counts = new Int32Array(plan.samples + 2);
    this.seen = new Uint8Array(plan.samples + 2);
    this.levels = new Float64Array(plan.samples);
    this.cells = new Int32Array(2 * plan.loops);
    this.row = new Float64Array(plan.loops);
  }

  begin({ cells, count }: ChainOutput): void {
    this.counts.fill(0);
    this.seen.fill(0);
    this.levels.fill(-1);
    for (let i = 0; i < count; i++) this.counts[cells[2 * i] + 1]++;
  }

  /** Whether a peak is only a bump on a ridge. Ask strongest first: each ridge's strongest is let through. */
  covers(output: ChainOutput, peak: number): boolean {
    const { counts, seen, levels, plan } = this;
    const cell = output.cells[2 * peak];
    const first = seen[cell] + seen[cell + 1] + seen[cell + 2] === 0;
    seen[cell + 1] = 1;
    const peaks = counts[cell] + counts[cell + 1] + counts[cell + 2];
    if (first || peaks < LEAST_PEAKS || plan.loops < LEAST_LOOPS) return false;
    if (levels[cell] < 0) levels[cell] = this.quartileOf(output, cell);
    const ridge = (levels[cell] - output.noise[peak]) / QUARTILE;
    return output.power[peak] < -Math.log(plan.cfar.falseAlarmRate) * ridge;
  }

  private quartileOf(output: ChainOutput, cell: number): number {
    const { cells, row } = this;
    for (let doppler = 0; doppler < row.length; doppler++) {
      cells[2 * doppler] = cell;
      cells[2 * doppler + 1] = doppler;
    }
    const values = output.snapshots(cells);
    const size = values.length / row.length;
    for (let doppler = 0, at = 0; doppler < row.length; doppler++) {
      row[doppler] = 0;
      for (const end = at + size; at < end; at++) row[doppler] += values[at] * values[at];
    }
    return row.sort()[row.length >> 2];
  }
}
