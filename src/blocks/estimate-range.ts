import {
  checkKeys,
  finite,
  integer,
  invalid,
  isList,
  isRecord,
  listOf,
  type Numbers,
  numbers,
  positive,
  rising,
  spread,
} from '../math/arguments.js';
import { complexArray, type FloatArray, type Signal } from '../math/complex.js';
import { erfc, lowerGamma } from '../math/special.js';

/** One index for each dimension of the response, range last; a bare index in one dimension; or a result of `cfar`. */
export type Cell = number | Numbers | { cell: Numbers; noise?: number };

export interface EstimateRangeOptions {
  /** One for each cell. Each cluster gives one estimate, from its strongest cell, in order of rising ID. */
  clusterIds?: Numbers;
  /** The length of the result: it is cut, or padded with NaN. */
  maxEstimates?: number;
  /** c / (2 × RMS bandwidth), in the grid's unit: √12 × c / 2B for a plain sweep. Turns `variance` on. */
  rmsResolution?: number;
  /** Linear, in a cell of the response: one value, or one for each cell. Default: the `noise` that `cfar` found. */
  noisePower?: number | Numbers;
}

export interface RangeEstimate {
  range: number;
  /** Null without `rmsResolution`. */
  variance: number | null;
}

function gridOf(value: unknown, cells: number): number[] {
  const grid = rising('rangeGrid', value, finite, 1);
  if (grid.length !== cells)
    throw invalid('rangeGrid', `length ${cells}, the last dimension of response`, grid.length);
  const step = (grid[cells - 1] - grid[0]) / (cells - 1);
  // Forgives a grid that was rounded to single precision.
  const uneven = grid.findIndex(
    (range, i) => Math.abs(range - grid[0] - i * step) > 1e-3 * step + 2e-7 * Math.abs(range),
  );
  if (uneven >= 0)
    throw invalid(`rangeGrid[${uneven}]`, `equal spacing, so ${grid[0] + uneven * step}`, grid[uneven]);
  return grid;
}

function flatIndex(name: string, value: unknown, shape: number[]): number {
  const cell = isRecord(value) ? value.cell : value;
  const indices = isList(cell) ? cell : [cell];
  if (indices.length !== shape.length) {
    throw invalid(name, `one index for each dimension of the response, [${shape.join(', ')}]`, cell);
  }
  const nameOf = (axis: number) => (isList(cell) ? `${name}[${axis}]` : name);
  return shape.reduce(
    (flat, size, axis) => flat * size + integer(0, size - 1)(nameOf(axis), indices[axis]),
    0,
  );
}

function noiseOf(
  cells: ArrayLike<Cell>,
  { noisePower, rmsResolution }: EstimateRangeOptions,
): number[] | undefined {
  if (rmsResolution === undefined && noisePower === undefined) return undefined;
  positive('rmsResolution', rmsResolution);
  if (cells.length === 0) return [];
  const found = Array.from(cells, (cell: unknown) => (isRecord(cell) ? cell.noise : undefined));
  const given = noisePower ?? (found.includes(undefined) ? undefined : found);
  if (given === undefined)
    throw invalid('noisePower', 'a power beside rmsResolution, or cells from cfar', given);
  return spread('noisePower', numbers('noisePower', given, positive), cells.length, 'cell');
}

const magnitudeAt = (data: FloatArray, index: number) => Math.hypot(data[2 * index], data[2 * index + 1]);

/** The peak's offset in cells, and its magnitude. `column` is the place of `index` among `cells` range cells. */
function refine(
  data: FloatArray,
  index: number,
  column: number,
  cells: number,
): { offset: number; peak: number } {
  const centre = magnitudeAt(data, index);
  const before = column > 0 ? magnitudeAt(data, index - 1) : 0;
  const after = column < cells - 1 ? magnitudeAt(data, index + 1) : 0;
  const bend = before - 2 * centre + after;
  if (column === 0 || column === cells - 1 || bend >= 0) {
    return { offset: (after - before) / (before + centre + after || 1), peak: centre };
  }
  const offset = Math.max(-1, Math.min(1, (before - after) / (2 * bend)));
  return { offset, peak: centre + (offset * (after - before + offset * bend)) / 2 };
}

/**
 * The Ziv-Zakai bound for a delay that is uniform over `width` (Bell, Steinberg, Ephraim and Van Trees 1997).
 * It runs from width² / 12 in noise to the Cramér-Rao bound, rmsResolution² / (8π² snr).
 */
function zivZakai(snr: number, rmsResolution: number, width: number): number {
  const cramerRao = rmsResolution ** 2 / (8 * Math.PI ** 2 * snr);
  if (snr > 200) return cramerRao;
  const ambiguous = (width ** 2 / 12) * erfc(Math.sqrt(snr / 2));
  return snr > 0 ? ambiguous + cramerRao * lowerGamma(1.5, snr / 2) : ambiguous;
}

/** Which detections give an estimate. Of equals, the first. */
function strongestOfClusters(ids: number[], magnitudes: number[]): number[] {
  const best = new Map<number, number>();
  ids.forEach((id, i) => {
    const holder = best.get(id);
    if (holder === undefined || magnitudes[i] > magnitudes[holder]) best.set(id, i);
  });
  return [...best].sort(([a], [b]) => a - b).map(([, detection]) => detection);
}

/** The range of each detected cell, refined by a parabola through three magnitudes. Range is the last dimension. */
export function estimateRange(
  response: Signal,
  rangeGrid: Numbers,
  cells: ArrayLike<Cell>,
  options: EstimateRangeOptions = {},
): RangeEstimate[] {
  checkKeys('options', options, ['clusterIds', 'maxEstimates', 'rmsResolution', 'noisePower']);
  const { shape, data } = complexArray('response', response, 3);
  const grid = gridOf(rangeGrid, shape[shape.length - 1]);
  const step = (grid[grid.length - 1] - grid[0]) / (grid.length - 1 || 1);
  if (!isList(cells)) throw invalid('cells', 'a list of detected cells', cells);
  const indices = Array.from(cells, (cell, i) => flatIndex(`cells[${i}]`, cell, shape));
  const noise = noiseOf(cells, options);
  const { clusterIds, maxEstimates, rmsResolution = NaN } = options;
  const chosen =
    clusterIds === undefined
      ? indices.map((_, i) => i)
      : strongestOfClusters(
          listOf('clusterIds', clusterIds, finite, indices.length),
          indices.map((index) => magnitudeAt(data, index)),
        );
  // A detection has already placed the target: within a main lobe, two resolution cells wide.
  const width = 2 * Math.max(rmsResolution / Math.sqrt(12), step);
  const length =
    maxEstimates === undefined ? chosen.length : integer(1, 2 ** 20)('maxEstimates', maxEstimates);
  return Array.from({ length }, (_, i) => {
    if (i >= chosen.length) return { range: NaN, variance: NaN };
    const index = indices[chosen[i]];
    const column = index % grid.length;
    const { offset, peak } = refine(data, index, column, grid.length);
    const variance = noise ? zivZakai(peak ** 2 / noise[chosen[i]], rmsResolution, width) : null;
    return { range: grid[column] + offset * step, variance };
  });
}
