/** Where the chain's CFAR trains, and its thresholds. Made once, and read by the addon and its twin alike. */
import { spectrumOf } from '../math/fft.js';
import { cellCorrelation, independentSpacing, statisticBias, thresholdFactor } from './cfar-threshold.js';
import { type ChainPlan, rangeCellsOf } from './chain-plan.js';

/**
 * Training cells lie on a lattice, spaced so that the window leaves them nearly independent: the same
 * information as a full block of cells, for a quarter of the work. These count lattice steps.
 */
const REACH = 4;
const GUARD = 1;
/** With few Doppler cells, the lattice grows along range to hold this many cells on each side. */
const LEAST_PER_SIDE = 16;
/** The ordered statistic still measures noise when targets cover over a third of the training cells. */
const RANK_FRACTION = 0.6;

export interface CfarPlan {
  /** [cell][range offset, Doppler offset], by rising range offset. */
  offsets: Int32Array;
  /** [range cell][first offset, count, rank]: the lattice is cut short at the ends of the range axis. */
  spans: Int32Array;
  /** Per range cell: the threshold, and the unbiased noise power, over the statistic. */
  factors: Float32Array;
  noiseScales: Float32Array;
  /**
   * Removing static returns also removes noise around zero Doppler. For training, Doppler cell d is read from
   * cell `trainingColumns[d]` and multiplied by `trainingGains[d]`, which restores the level.
   */
  trainingColumns: Int32Array;
  trainingGains: Float32Array;
  /** [cell][previous, next] along each axis of the DFT. An emptied cell is stepped over, and holds −1. */
  rangeNeighbours: Int32Array;
  dopplerNeighbours: Int32Array;
}

/** The share of white noise's power that each DFT cell keeps when the weighted mean is removed. */
function notchGains(window: Float32Array): Float64Array {
  const w = spectrumOf(window);
  const squared = spectrumOf(Float64Array.from(window, (weight) => weight * weight));
  return Float64Array.from(window, (_, k) => {
    const [re, im] = [w[2 * k] / w[0], w[2 * k + 1] / w[0]];
    return 1 + re * re + im * im - (2 * (re * squared[2 * k] + im * squared[2 * k + 1])) / squared[0];
  });
}

function neighboursOf(length: number, emptied: boolean): Int32Array {
  const neighbours = new Int32Array(2 * length).fill(-1);
  const first = emptied ? 1 : 0;
  for (let cell = first; cell < length; cell++) {
    neighbours[2 * cell] = cell > first ? cell - 1 : length - 1;
    neighbours[2 * cell + 1] = cell < length - 1 ? cell + 1 : first;
  }
  return neighbours;
}

function latticeOf(rangeStep: number, dopplerStep: number, loops: number): [number, number][] {
  const across = Math.max(0, Math.min(REACH, Math.floor((loops / dopplerStep - 1) / 2)));
  const along = Math.max(REACH, GUARD + Math.ceil(LEAST_PER_SIDE / (2 * across + 1)));
  const lattice: [number, number][] = [];
  for (let i = -along; i <= along; i++) {
    for (let j = -across; j <= across; j++) {
      if (Math.abs(i) > GUARD || Math.abs(j) > GUARD) lattice.push([i * rangeStep, j * dopplerStep]);
    }
  }
  return lattice;
}

export function planCfar(plan: ChainPlan): CfarPlan {
  const { samples, loops, cfar } = plan;
  const rangeCells = rangeCellsOf(plan);
  const inRange = cellCorrelation(plan.rangeWindow);
  const inDoppler = cellCorrelation(plan.dopplerWindow);
  const [rangeStep, dopplerStep] = [inRange, inDoppler].map((c) => Math.max(2, independentSpacing(c)));
  const lattice = latticeOf(rangeStep, dopplerStep, loops);

  const correlation = (dr: number, dd: number): number =>
    inRange[Math.abs(dr) % samples] * inDoppler[Math.abs(dd) % loops];
  const dopplerSides = [0, 1, -1].slice(0, loops);
  const neighbours = [0, 1, -1].flatMap((dr) => dopplerSides.map((dd) => correlation(dr, dd))).slice(1);

  // Range cells that lose noise along with the DC offset would pull the estimate down.
  const rangeGains = plan.reference ? new Float64Array(samples).fill(1) : notchGains(plan.rangeWindow);
  let [firstRow, lastRow] = [0, rangeCells - 1];
  while (firstRow < rangeCells && rangeGains[firstRow] < 0.9) firstRow++;
  while (lastRow >= 0 && rangeGains[lastRow] < 0.9) lastRow--;

  const spans = new Int32Array(3 * rangeCells);
  const factors = new Float32Array(rangeCells);
  const noiseScales = new Float32Array(rangeCells);
  const solved = new Map<number, [number, number]>();
  for (let row = 0; row < rangeCells; row++) {
    const used = lattice.filter(([dr]) => row + dr >= firstRow && row + dr <= lastRow);
    const cells = used.length;
    if (cells === 0) continue;
    const rank = Math.ceil(RANK_FRACTION * cells);
    let solution = solved.get(cells);
    if (!solution) {
      let sum = 0;
      for (const a of used) for (const b of used) sum += correlation(a[0] - b[0], a[1] - b[1]);
      const channels = plan.slotCount * plan.receivers;
      const estimator = { method: cfar.method, channels, cells, rank, inflation: sum / cells };
      solution = [thresholdFactor(estimator, cfar.falseAlarmRate, neighbours), 1 / statisticBias(estimator)];
      solved.set(cells, solution);
    }
    spans.set([lattice.indexOf(used[0]), cells, rank], 3 * row);
    [factors[row], noiseScales[row]] = solution;
  }

  const dopplerGains = plan.removeStatic ? notchGains(plan.dopplerWindow) : new Float64Array(loops).fill(1);
  const trainingColumns = Int32Array.from(dopplerGains, (_, d) =>
    plan.removeStatic && d === 0 ? 1 % loops : d,
  );
  return {
    offsets: Int32Array.from(lattice.flat()),
    spans,
    factors,
    noiseScales,
    trainingColumns,
    trainingGains: Float32Array.from(trainingColumns, (d) =>
      Math.abs(dopplerGains[d] - 1) > 0.01 ? 1 / Math.max(dopplerGains[d], 1e-3) : 1,
    ),
    rangeNeighbours: neighboursOf(samples, !plan.reference),
    dopplerNeighbours: neighboursOf(loops, plan.removeStatic),
  };
}
