// Unequal channel gains spoil every return's fit to a plane wave by the same share, and so widen its azimuth's variance
// as a blend's is widened. Blends differ from return to return, which tells the two apart.
import { DEGREE } from '../math/constants.js';
import { AZIMUTH, powerOf, type Plot } from './plot.js';

/** rad: the deviations that the array alone may give a return straight ahead. */
const LEVELS = [0, 2.8, 3.6, 4.6, 6, 7.7, 10].map((level) => level * DEGREE);
/** The prior of the first, and the level from which points are flagged as poor fits. */
const GOOD = 0.6;
const TRUSTED = 4 * DEGREE;
/** The share of returns that are no blend, and the median rad that the others add. */
const PURE = 0.55;
const BLEND = 2.6 * DEGREE;
/** A variance of more than this many times the noise's has been widened. */
export const WIDENED = 8;
/** Half of the step between levels, as a share. */
const COARSENESS = 0.1;
/** The chance in a frame that the array has changed, and the rise in a frame of the noise that was learned. */
const CHANGE = 1e-4;
const FORGETTING = 1.005;

const prior = (level: number): number => (level === 0 ? GOOD : (1 - GOOD) / (LEVELS.length - 1));

/** An azimuth's variance is in inverse proportion to this. */
const aperture = ({ value }: Plot): number => Math.max(Math.cos(value[AZIMUTH]) ** 2, 0.25);

/** What one radar's azimuth variances would be if each return were one point. */
export class ArrayError {
  /** The probability that the array is too good to make a point fit poorly. */
  trust = 1;
  private readonly weights = LEVELS.map(prior);
  private level = 0;
  /** The least of late of variance × power × aperture. */
  private noise = Infinity;

  /** The variance that noise gives a return. */
  noiseOf(plot: Plot): number {
    return this.noise / (powerOf(plot) * aperture(plot));
  }

  /** The variance that the array adds. */
  floorOf(plot: Plot): number {
    return this.level ** 2 / aperture(plot);
  }

  learn(plots: readonly Plot[]): void {
    if (plots.length === 0) return;
    const { weights } = this;
    this.noise *= FORGETTING;
    for (const plot of plots)
      this.noise = Math.min(this.noise, plot.variance[AZIMUTH] * powerOf(plot) * aperture(plot));
    LEVELS.forEach((level, i) => {
      weights[i] += CHANGE * (prior(level) - weights[i]);
      for (const plot of plots) weights[i] *= this.likelihood(plot, level);
    });
    const total = weights.reduce((sum, weight) => sum + weight);
    this.level = this.trust = 0;
    LEVELS.forEach((level, i) => {
      weights[i] /= total;
      this.level += weights[i] * level;
      if (level < TRUSTED) this.trust += weights[i];
    });
  }

  /** Of the logarithm of a widened deviation, or else the chance that it is not widened. All are logistic. */
  private likelihood(plot: Plot, level: number): number {
    const noise = this.noise / powerOf(plot);
    const limit = Math.sqrt(WIDENED * noise);
    const stated = Math.sqrt(plot.variance[AZIMUTH] * aperture(plot));
    const at = Math.max(stated, limit);
    // A logistic of deviation σ has a scale of 0.55 σ.
    const scale = 0.55 * Math.sqrt(noise / 2 + (COARSENESS * level) ** 2);
    const pure = 1 / (1 + Math.exp((level - at) / scale));
    const blend = 1 / (1 + (level ** 2 + BLEND ** 2) / at ** 2);
    if (stated <= limit) return PURE * pure + (1 - PURE) * blend;
    return (PURE * pure * (1 - pure) * at) / scale + (1 - PURE) * 2 * blend * (1 - blend);
  }
}
