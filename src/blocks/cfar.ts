import {
  cellCorrelation,
  independentSpacing,
  noiseStatistic,
  statisticBias,
  thresholdFactor,
} from '../kernels/cfar-threshold.js';
import type { CfarMethod } from '../kernels/chain-plan.js';
import { checkKeys } from '../math/arguments.js';

/** One value for every axis, or [rows, columns]. */
type PerAxis<Value> = Value | readonly Value[];

export interface CfarOptions {
  /** `cell-averaging` by default. */
  method?: CfarMethod;
  /** Per cell; 1e-6 by default. */
  falseAlarmRate?: number;
  /** Replaces the factor that `falseAlarmRate` would give. */
  thresholdFactor?: number;
  /** On each side of the cell under test; 2 by default. */
  guardCells?: PerAxis<number>;
  /** On each side, beyond the guard cells; by default 16 in one dimension and 4 in two. */
  trainingCells?: PerAxis<number>;
  /** For `ordered-statistic`: 1 is the smallest training cell. Three quarters of them by default. */
  rank?: number;
  /** Independent square-law samples summed in each cell; 1 by default. */
  channels?: number;
  /** True for an axis that wraps, as Doppler does. Other axes train on fewer cells at their ends. */
  wrap?: PerAxis<boolean>;
  /** For each axis, the window that its FFT used, which correlates neighbouring cells. */
  windows?: readonly (ArrayLike<number> | undefined)[];
}

export interface CfarDetection {
  /** Into the row-major data. */
  index: number;
  /** One index for each axis. */
  cell: number[];
  power: number;
  /** The unbiased estimate of a cell's noise power. */
  noise: number;
  threshold: number;
}

type PowerInput =
  ArrayLike<number> | readonly ArrayLike<number>[] | { shape: readonly number[]; data: ArrayLike<number> };

interface Axis {
  length: number;
  guard: number;
  wrap: boolean;
  /** Of the guard and training cells, with 0 for the cell under test. */
  offsets: number[];
  correlation?: Float64Array;
}

const METHODS: readonly CfarMethod[] = ['cell-averaging', 'greatest-of', 'smallest-of', 'ordered-statistic'];
const OPTIONS: readonly (keyof CfarOptions)[] = [
  'method',
  'falseAlarmRate',
  'thresholdFactor',
  'guardCells',
  'trainingCells',
  'rank',
  'channels',
  'wrap',
  'windows',
];
const SINGLE_CELL: Axis = { length: 1, guard: 0, wrap: false, offsets: [0] };

function expect(valid: boolean, name: string, wanted: string, value: unknown): void {
  if (!valid) throw new RangeError(`cfar: ${name} must be ${wanted}, not ${String(value)}.`);
}

function flatten(power: PowerInput): { shape: readonly number[]; data: ArrayLike<number> } {
  if ('shape' in power) return power;
  if (typeof power[0] !== 'object') return { shape: [power.length], data: power as ArrayLike<number> };
  const rows = power as readonly ArrayLike<number>[];
  const uneven = rows.find((row) => row.length !== rows[0].length);
  expect(!uneven, 'each row of power', `${rows[0].length} long`, uneven?.length);
  return { shape: [rows.length, rows[0].length], data: rows.flatMap((row) => Array.from(row)) };
}

function axisOf(shape: readonly number[], axis: number, options: CfarOptions): Axis {
  const pick = <Value extends number | boolean>(name: string, value: PerAxis<Value>): Value => {
    if (typeof value !== 'object') return value;
    expect(value.length === shape.length, name, `one value or a list of ${shape.length}`, value);
    return value[axis];
  };
  const length = shape[axis];
  const guard = pick('guardCells', options.guardCells ?? 2);
  const training = pick('trainingCells', options.trainingCells ?? (shape.length > 1 ? 4 : 16));
  const wrap = pick('wrap', options.wrap ?? false);
  expect(Number.isInteger(guard) && guard >= 0, 'guardCells', 'whole and not negative', guard);
  expect(Number.isInteger(training) && training >= 0, 'trainingCells', 'whole and not negative', training);
  const window = options.windows?.[axis];
  expect(!window || window.length <= length, 'a window', `at most ${length} long`, window?.length);
  // A window shorter than its axis was padded with zeros.
  const correlation = window && cellCorrelation(Array.from({ length }, (_, n) => window[n] ?? 0));
  const step = correlation ? independentSpacing(correlation) : 1;
  const reach = Math.floor(Math.min(guard + training, wrap ? (length - 1) / 2 : length) / step);
  const offsets = Array.from({ length: 2 * reach + 1 }, (_, i) => (i - reach) * step);
  return { length, guard, wrap, offsets, correlation };
}

/** The variance of the mean of cells at these [row, column] offsets, over that of independent cells. */
function inflationOf(cells: number[][], axes: Axis[]): number {
  if (!axes.some((axis) => axis.correlation)) return 1;
  const along = ({ correlation, length }: Axis, lag: number): number =>
    correlation ? correlation[Math.abs(lag) % length] : Number(lag === 0);
  let sum = 0;
  for (const a of cells)
    for (const b of cells) sum += along(axes[0], a[0] - b[0]) * along(axes[1], a[1] - b[1]);
  return sum / cells.length;
}

/**
 * Constant false-alarm rate detection over a profile or a map of linear power. Returns every cell strictly
 * above its threshold, in the order of the data. Greatest-of and smallest-of compare the training cells that
 * come earlier in the data with those that come later.
 */
export function cfar(power: PowerInput, options: CfarOptions = {}): CfarDetection[] {
  checkKeys('options', options, OPTIONS);
  const { method = 'cell-averaging', falseAlarmRate = 1e-6, channels = 1, thresholdFactor: given } = options;
  const { shape, data } = flatten(power);
  const size = shape.reduce((product, length) => product * length, 1);
  expect(shape.length === 1 || shape.length === 2, 'power', 'of one or two dimensions', shape.length);
  expect(data.length === size, 'the length of power', `${size}, one real value a cell`, data.length);
  for (let i = 0; i < size; i++) {
    if (!(data[i] >= 0 && data[i] < Infinity)) expect(false, `power[${i}]`, 'linear and finite', data[i]);
  }
  expect(METHODS.includes(method), 'method', `one of ${METHODS.join(', ')}`, method);
  expect(
    falseAlarmRate >= 1e-15 && falseAlarmRate < 1,
    'falseAlarmRate',
    'from 1e-15 to under 1',
    falseAlarmRate,
  );
  expect(Number.isInteger(channels) && channels >= 1, 'channels', 'a whole number of 1 or more', channels);
  expect(given === undefined || given > 0, 'thresholdFactor', 'positive', given);
  if (size === 0) return [];

  const axes = [axisOf(shape, 0, options), shape.length > 1 ? axisOf(shape, 1, options) : SINGLE_CELL];
  const [rows, columns] = axes;
  const ring = rows.offsets
    .flatMap((i) => columns.offsets.map((j) => [i, j]))
    .filter(([i, j]) => Math.abs(i) > rows.guard || Math.abs(j) > columns.guard);
  expect(ring.length > 0, 'the number of training cells within the data', '1 or more', 0);
  const { rank: fullRank = Math.ceil(0.75 * ring.length) } = options;
  const rankFits = Number.isInteger(fullRank) && fullRank >= 1 && fullRank <= ring.length;
  expect(rankFits, 'rank', `a whole number from 1 to ${ring.length}`, fullRank);

  const place = ({ wrap, length }: Axis, cell: number): number =>
    wrap ? (cell + length) % length : cell < length ? cell : -1;
  const inflation = inflationOf(ring, axes);
  const solved = new Map<number, { rank: number; factor: number; bias: number }>();
  const training = new Float64Array(ring.length);
  const detections: CfarDetection[] = [];
  for (let index = 0; index < size; index++) {
    const [row, column] = [Math.floor(index / columns.length), index % columns.length];
    let cells = 0;
    for (const offset of ring) {
      const i = place(rows, row + offset[0]);
      const j = place(columns, column + offset[1]);
      if (i >= 0 && j >= 0) training[cells++] = data[i * columns.length + j];
    }
    if (cells === 0) continue;
    let solution = solved.get(cells);
    if (!solution) {
      const rank = Math.ceil((fullRank * cells) / ring.length);
      const estimator = { method, channels, cells, rank, inflation };
      const factor = given ?? thresholdFactor(estimator, falseAlarmRate);
      solved.set(cells, (solution = { rank, factor, bias: statisticBias(estimator) }));
    }
    const statistic = noiseStatistic(method, training.subarray(0, cells), solution.rank);
    const threshold = solution.factor * statistic;
    if (data[index] > threshold) {
      const cell = [row, column].slice(0, shape.length);
      detections.push({ index, cell, power: data[index], noise: statistic / solution.bias, threshold });
    }
  }
  return detections;
}
