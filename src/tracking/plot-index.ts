import { AZIMUTH, firstFrom, RANGE, RATE, type Plot } from './plot.js';
import type { Projection } from './projection.js';

/** Plots looked at for one branch, nearest in range first. */
const MAX_SCANNED = 256;
/** Range, then azimuth and range rate with their variances. */
const STRIDE = 5;

/** A scan's plots in one flat array, for the coarse gate that every branch applies to its neighbours. */
export class PlotIndex {
  /** Indices of the plots that the last search found, and whether a limit cut it short. */
  readonly found: number[] = [];
  crowded = false;
  private readonly table: number[] = [];
  private readonly rangeVariance: number = 0;

  /** `plots` are by rising range. */
  constructor(
    private readonly plots: readonly Plot[],
    private readonly ratePeriod: number,
  ) {
    for (const { value, variance } of plots) {
      this.table.push(value[RANGE], value[AZIMUTH], variance[AZIMUTH], value[RATE], variance[RATE]);
      this.rangeVariance = Math.max(this.rangeVariance, variance[RANGE]);
    }
  }

  /** Finds the plots that may be within `gate` of any mode, and gives their number: at `most`, the nearest in range. */
  search(modes: readonly Projection[], gate: number, most: number): number {
    const { table, plots, found, ratePeriod } = this;
    const range = modes[0].value[RANGE];
    const azimuth = modes[0].value[AZIMUTH];
    const rate = modes[0].value[RATE];
    const reach = Math.sqrt(gate * (spread(modes, RANGE, gate) + this.rangeVariance));
    const azimuthSpread = spread(modes, AZIMUTH, gate);
    const rateSpread = spread(modes, RATE, gate);
    let first = firstFrom(plots, range - reach);
    this.crowded =
      first + MAX_SCANNED < plots.length && table[STRIDE * (first + MAX_SCANNED)] <= range + reach;
    if (this.crowded) first = Math.max(first, firstFrom(plots, range) - MAX_SCANNED / 2);
    const end = Math.min(plots.length, first + MAX_SCANNED);
    let count = 0;
    for (let i = first, at = STRIDE * first; i < end && table[at] <= range + reach; i++, at += STRIDE) {
      const turn = Math.abs(table[at + 1] - azimuth);
      const slip = Math.abs(table[at + 3] - rate);
      // Without jumps, which no processor could predict. NaN, for an axis not measured, passes.
      const wide = +(turn * turn > gate * (azimuthSpread + table[at + 2])) & +!(turn > Math.PI);
      const fast = +(slip * slip > gate * (rateSpread + table[at + 4])) & +!(slip > ratePeriod / 2);
      if (!(wide | fast)) found[count++] = i;
    }
    if (count <= most) return count;
    this.crowded = true;
    let start = 0;
    while (start + most < count && table[STRIDE * found[start + (most >> 1)]] < range) start++;
    found.copyWithin(0, start, start + most);
    return most;
  }
}

/** A variance about the first mode whose gate holds the gates of all modes. */
function spread(modes: readonly Projection[], axis: number, gate: number): number {
  let widest = modes[0].variance[axis];
  for (let mode = 1; mode < modes.length; mode++) {
    const { value, variance } = modes[mode];
    const shift = Math.abs(value[axis] - modes[0].value[axis]) / Math.sqrt(gate);
    widest = Math.max(widest, (Math.sqrt(variance[axis]) + shift) ** 2);
  }
  return widest;
}
