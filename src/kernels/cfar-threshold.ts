/** CFAR threshold factors for power summed over channels, which is gamma-distributed in noise. */
import { spectrumOf } from '../math/fft.js';
import { incompleteBeta, logGamma, lowerGamma } from '../math/special.js';
import type { CfarMethod } from './chain-plan.js';

export interface NoiseEstimator {
  method: CfarMethod;
  /** Independent square-law samples summed in each cell. */
  channels: number;
  /** Training cells. Greatest-of and smallest-of split them after the first ⌊cells / 2⌋. */
  cells: number;
  /** For ordered-statistic: 1 is the smallest cell. */
  rank: number;
  /** The variance of the training cells' mean, over what independent cells would give. */
  inflation: number;
}

/** |ρ|² between DFT cells of windowed white noise, by their distance. */
export function cellCorrelation(window: ArrayLike<number>): Float64Array {
  const spectrum = spectrumOf(Float64Array.from(window, (weight) => weight * weight));
  return Float64Array.from(
    window,
    (_, lag) => (spectrum[2 * lag] ** 2 + spectrum[2 * lag + 1] ** 2) / (spectrum[0] ** 2 || 1),
  );
}

/** The least distance at which cells are nearly independent. */
export function independentSpacing(correlation: Float64Array): number {
  let spacing = Math.floor(correlation.length / 2) + 1;
  while (spacing > 1 && correlation[spacing - 1] < 0.05) spacing--;
  return spacing;
}

/** The noise statistic of training cells: a mean, the greater or smaller of two means, or the cell of a rank. */
export function noiseStatistic(method: CfarMethod, cells: Float64Array, rank: number): number {
  if (method === 'ordered-statistic') return cells.sort()[rank - 1];
  const half = cells.length >> 1;
  let near = 0;
  let far = 0;
  for (let i = 0; i < half; i++) near += cells[i];
  for (let i = half; i < cells.length; i++) far += cells[i];
  if (method === 'cell-averaging' || half === 0) return (near + far) / cells.length;
  return (method === 'greatest-of' ? Math.max : Math.min)(near / half, far / (cells.length - half));
}

function gammaCdf(shape: number, x: number): number {
  // Far in the upper tail the continued fraction only wastes time.
  return x > shape + 10 * Math.sqrt(shape) + 40 ? 1 : lowerGamma(shape, x);
}

/** P(statistic < y), with one channel's noise power as the unit. */
function statisticCdf({ method, channels, cells, rank, inflation }: NoiseEstimator): (y: number) => number {
  const mean = (count: number, y: number): number =>
    gammaCdf((count * channels) / inflation, (count * y) / inflation);
  const half = cells >> 1;
  if (method === 'ordered-statistic') {
    return (y) => incompleteBeta(gammaCdf(channels, y), rank / inflation, (cells - rank + 1) / inflation);
  }
  if (method === 'cell-averaging' || half === 0) return (y) => mean(cells, y);
  return (y) => {
    const near = mean(half, y);
    const far = cells === 2 * half ? near : mean(cells - half, y);
    return method === 'greatest-of' ? near * far : near + far - near * far;
  };
}

/** Levels, evenly spaced in the logarithm, that cover a cell's distribution and resolve the statistic's. */
function levelsOf({ channels, cells }: NoiseEstimator): { levels: Float64Array; step: number } {
  const low = channels * Math.exp(-8 / Math.sqrt(channels));
  const high = channels + 12 * Math.sqrt(channels) + 60;
  const step = Math.max(Math.min(0.04, 1 / Math.sqrt(cells * channels)), Math.log(high / low) / 2000);
  const length = Math.ceil(Math.log(high / low) / step);
  return { levels: Float64Array.from({ length }, (_, i) => low * Math.exp(i * step)), step };
}

/**
 * The chance that a cell of power x tops its neighbours. Each neighbour is then noncentral gamma, taken here
 * as the gamma of the same mean and variance, and as independent of the others.
 */
function peakChance(x: number, channels: number, neighbours: readonly number[]): number {
  let chance = 1;
  for (const shared of neighbours) {
    const own = Math.max(1 - shared, 1e-3);
    const mean = shared * x + channels * own;
    const variance = channels * own * own + 2 * shared * x * own;
    chance *= gammaCdf((mean * mean) / variance, (x * mean) / variance);
  }
  return chance;
}

/**
 * The factor α for which P(cell > α · statistic) is the false-alarm rate. With `neighbours`, the |ρ|² of each
 * cell that a peak must top, it is the rate of peaks that is held.
 */
export function thresholdFactor(
  estimator: NoiseEstimator,
  falseAlarmRate: number,
  neighbours: readonly number[] = [],
): number {
  const { channels } = estimator;
  const cdf = statisticCdf(estimator);
  const { levels, step } = levelsOf(estimator);
  const weights = levels.map(
    (x) =>
      step * Math.exp(channels * Math.log(x) - x - logGamma(channels)) * peakChance(x, channels, neighbours),
  );
  const excess = (logFactor: number): number => {
    const scale = Math.exp(-logFactor);
    let rate = 1e-300;
    for (let i = 0; i < levels.length; i++) {
      if (weights[i] > 1e-10 * falseAlarmRate) rate += weights[i] * cdf(levels[i] * scale);
    }
    return Math.log(rate / falseAlarmRate);
  };

  // Noise has only so many peaks: a higher rate than that gets a threshold which passes nearly all of them.
  let low = neighbours.length > 0 ? 0 : -8;
  let above = excess(low);
  if (above <= 0) return Math.exp(low);
  let high = 1;
  let below = excess(high);
  while (below > 0) {
    [low, above] = [high, below];
    below = excess((high *= 2));
  }
  // False position, Illinois variant.
  for (let i = 0; i < 100 && Math.abs(below) > 1e-9; i++) {
    const next = high - (below * (high - low)) / (below - above);
    const value = excess(next);
    if (value * below < 0) [low, above] = [high, below];
    else above /= 2;
    [high, below] = [next, value];
  }
  return Math.exp(high);
}

/** The statistic's mean in noise, over a cell's mean. Dividing by it gives an unbiased noise power. */
export function statisticBias(estimator: NoiseEstimator): number {
  if (estimator.method === 'cell-averaging') return 1;
  const cdf = statisticCdf(estimator);
  const { levels, step } = levelsOf(estimator);
  let mean = levels[0] * Math.exp(-step / 2);
  for (const y of levels) mean += (1 - cdf(y)) * y * step;
  return mean / estimator.channels;
}
