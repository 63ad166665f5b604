/** The tables for fitting a Hann window's shape to the cells around a peak, along one axis. */
import { hannCovariance, hannResponse } from '../math/hann.js';
import { invertPositive } from '../math/matrix.js';
import type { ChainPlan } from './chain-plan.js';

/** Cells on each side of a peak that a fit may use. */
export const REACH = 3;
export const WIDTH = 2 * REACH + 1;

/**
 * A span is a run of cells about the peak, of a reach from 1 to REACH. Spans are listed as [notch][reach − 1]. The
 * notch is a cell emptied by removing a mean: from REACH + 1 cells before the peak to as many after it, and then none.
 */
export interface AxisPlan {
  length: number;
  /** [span][WIDTH²]: the inverse Q of its cells' noise covariance, with rows packed together. */
  precisions: Float64Array;
  /** [span]: 1 where the removed mean reaches it. That mean is then an unknown, projected out of Q. */
  notched: Int32Array;
  /** [WIDTH²]: takes a tone's cells, phased about the middle sample, to their slopes by its offset. */
  slopes: Float64Array;
  /** One cell's power, for white noise of unit power. */
  cellNoise: number;
  /** The share of the ideal SNR in one cell with the tone at its centre. */
  cellEfficiency: number;
}

export const spanCells = (length: number, reach: number): number => Math.min(2 * reach + 1, length);

/** Writes Q, and returns whether the notch reaches the span. */
function writePrecision(
  length: number,
  reach: number,
  notch: number | undefined,
  precision: Float64Array,
): boolean {
  const count = spanCells(length, reach);
  const first = -((count - 1) >> 1);
  const covariance = Float64Array.from({ length: count * count }, (_, at) =>
    hannCovariance(Math.floor(at / count) - (at % count), length),
  );
  invertPositive(covariance, count, precision);
  if (notch === undefined) return false;
  const mean = Array.from({ length: count }, (_, i) => hannResponse(first + i - notch, length));
  const whitened = mean.map((_, i) => mean.reduce((sum, u, j) => sum + precision[i * count + j] * u, 0));
  const norm = mean.reduce((sum, u, i) => sum + u * whitened[i], 0);
  for (let at = 0; norm > 0 && at < count * count; at++) {
    precision[at] -= (whitened[Math.floor(at / count)] * whitened[at % count]) / norm;
  }
  return norm > 0;
}

/** Cells: the spread of the offsets at which `slopes` must be right. */
const OFFSETS = 0.5;
/** The weight of tones elsewhere, which stand for noise. With less, `slopes` are more exact but raise the noise. */
const ELSEWHERE = 1e-3;

/** By least squares over tones at many offsets. A short axis wraps within the patch, and has none. */
function slopesOf(length: number): Float64Array {
  const [moments, crossed, inverse] = [0, 1, 2].map(() => new Float64Array(WIDTH ** 2));
  const furthest = Math.min(length / 2, 3 * REACH);
  for (let offset = 1 / 8 - furthest; offset < furthest; offset += 1 / 4) {
    const weight = Math.exp(-((offset / OFFSETS) ** 2) / 2) + ELSEWHERE;
    const [shape, before, after] = [0, -1e-4, 1e-4].map((step) =>
      Array.from({ length: WIDTH }, (_, i) => hannResponse(offset + step + REACH - i, length)),
    );
    for (let at = 0; at < WIDTH ** 2; at++) {
      const [row, column] = [Math.floor(at / WIDTH), at % WIDTH];
      moments[at] += weight * shape[row] * shape[column];
      crossed[at] += (weight * (after[row] - before[row]) * shape[column]) / 2e-4;
    }
  }
  if (length <= WIDTH || !invertPositive(moments, WIDTH, inverse)) return moments.fill(0);
  return moments.map((_, at) => {
    const column = at % WIDTH;
    let sum = 0;
    for (let k = 0; k < WIDTH; k++) sum += crossed[at - column + k] * inverse[k * WIDTH + column];
    return sum;
  });
}

function planAxis(length: number, meanRemoved: boolean): AxisPlan {
  const spans = (WIDTH + 3) * REACH;
  const precisions = new Float64Array(spans * WIDTH ** 2);
  const notched = Int32Array.from({ length: spans }, (_, span) => {
    const notch = Math.floor(span / REACH) - REACH - 1;
    const precision = precisions.subarray(span * WIDTH ** 2, (span + 1) * WIDTH ** 2);
    const near = meanRemoved && notch <= REACH + 1;
    return Number(writePrecision(length, (span % REACH) + 1, near ? notch : undefined, precision));
  });
  const cellNoise = hannCovariance(0, length);
  const cellEfficiency = hannResponse(0, length) ** 2 / (cellNoise * length);
  return { length, precisions, notched, slopes: slopesOf(length), cellNoise, cellEfficiency };
}

export function planAxes(plan: ChainPlan): { range: AxisPlan; doppler: AxisPlan } {
  return { range: planAxis(plan.samples, !plan.reference), doppler: planAxis(plan.loops, plan.removeStatic) };
}
