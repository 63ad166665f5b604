import { DEGREE } from '../math/constants.js';
import type { Coverage } from '../model/detections.js';
import { AZIMUTH, ELEVATION, RANGE, RATE, wrapAngle, type Plot } from './plot.js';
import type { Projection } from './projection.js';

/** By axis. A few detections close together say little about how much a radar searches. */
const LEAST_LEARNED_SPAN = [10, 60 * DEGREE, 30 * DEGREE, 4];
const LEAST_STATED_SPAN = [0.1, DEGREE, DEGREE, 0.1];
/** False alarms remembered, and how many of them are enough to show an edge. */
const SAMPLES = 2048;
const ENOUGH_SAMPLES = 50;

/** The normal distribution function, within 0.01. */
const below = (z: number): number => (z > 5 ? 1 : z < -5 ? 0 : 1 / (1 + Math.exp(-1.702 * z)));

/** What a radar searches: as its messages state, or else as its detections show. */
export class FieldOfView {
  /** By axis: the width over which false alarms and new targets are spread. */
  readonly span = [...LEAST_LEARNED_SPAN];
  /** m/s after which range rate wraps; infinite when not stated. */
  ratePeriod = Infinity;
  /** By axis: the edges, beyond which no miss is counted. */
  private readonly low = [-Infinity, -Infinity, -Infinity];
  private readonly high = [Infinity, Infinity, Infinity];
  private stated = false;
  /** By axis: the extremes of all detections, and those less their errors. */
  private readonly least = [Infinity, Infinity, Infinity, Infinity];
  private readonly greatest = [-Infinity, -Infinity, -Infinity, -Infinity];
  private readonly surelyLeast = [...this.least];
  private readonly surelyGreatest = [...this.greatest];
  private readonly samples: number[][] = [];
  private sampled = 0;
  private nextReview = ENOUGH_SAMPLES;

  observe(coverage: Coverage | undefined, plots: readonly Plot[]): void {
    const { least, greatest, surelyLeast, surelyGreatest, low, high, span } = this;
    for (const { value, variance } of plots) {
      for (let axis = 0; axis < 4; axis++) {
        if (!(value[axis] < least[axis] || value[axis] > greatest[axis])) continue;
        const error = 4 * Math.sqrt(variance[axis]);
        least[axis] = Math.min(least[axis], value[axis]);
        greatest[axis] = Math.max(greatest[axis], value[axis]);
        surelyLeast[axis] = Math.min(surelyLeast[axis], value[axis] + error);
        surelyGreatest[axis] = Math.max(surelyGreatest[axis], value[axis] - error);
      }
    }
    this.stated = coverage !== undefined;
    this.ratePeriod = Infinity;
    [coverage?.range, coverage?.azimuth, coverage?.elevation, coverage?.rangeRate].forEach((limits, axis) => {
      const unit = axis === AZIMUTH || axis === ELEVATION ? DEGREE : 1;
      if (limits) span[axis] = Math.max((limits[1] - limits[0]) * unit, LEAST_STATED_SPAN[axis]);
      else if (this.sampled < ENOUGH_SAMPLES || coverage) {
        span[axis] = Math.max(greatest[axis] - least[axis], LEAST_LEARNED_SPAN[axis]);
      }
      if (axis === RATE) {
        if (limits) this.ratePeriod = span[RATE];
      } else if (coverage) {
        low[axis] = limits ? limits[0] * unit : -Infinity;
        high[axis] = limits ? limits[1] * unit : Infinity;
      } else {
        // Something was seen well beyond the false alarms, so they do not show where the view ends.
        if (surelyLeast[axis] < low[axis] - 0.02 * span[axis]) low[axis] = -Infinity;
        if (surelyGreatest[axis] > high[axis] + 0.02 * span[axis]) high[axis] = Infinity;
      }
    });
    // A radar that sees all round has no edge in azimuth.
    if (high[AZIMUTH] - low[AZIMUTH] > 350 * DEGREE && Number.isFinite(high[AZIMUTH] - low[AZIMUTH])) {
      low[AZIMUTH] = -Infinity;
      high[AZIMUTH] = Infinity;
    }
  }

  /** False alarms fill the view evenly, so their quantiles give its edges, whatever the outliers. */
  learn(plots: readonly Plot[]): void {
    if (this.stated) return;
    for (const { value, claimed } of plots) if (claimed < 0.5) this.samples[this.sampled++ % SAMPLES] = value;
    if (this.sampled < this.nextReview) return;
    this.nextReview = this.sampled + Math.min(this.sampled / 2, 4 * SAMPLES);
    for (let axis = 0; axis < 4; axis++) {
      const sorted = new Float64Array(
        this.samples.map((value) => value[axis]).filter(Number.isFinite),
      ).sort();
      if (sorted.length < ENOUGH_SAMPLES) continue;
      const skip = Math.ceil(sorted.length / 100);
      const [first, last] = [sorted[skip], sorted[sorted.length - 1 - skip]];
      const beyond = ((last - first) * (skip + 1)) / (sorted.length - 1 - 2 * skip);
      this.span[axis] = Math.max(last - first + 2 * beyond, LEAST_LEARNED_SPAN[axis]);
      if (axis === RATE) continue;
      const filled = last - first > LEAST_LEARNED_SPAN[axis] / 4;
      this.low[axis] = filled ? first - beyond : -Infinity;
      this.high[axis] = filled ? last + beyond : Infinity;
    }
  }

  /** The probability that a state is inside. */
  contains({ value, variance }: Projection): number {
    const { low, high } = this;
    let inside = 1;
    for (let axis = RANGE; axis <= ELEVATION; axis++) {
      const middle = (low[axis] + high[axis]) / 2;
      const at =
        axis === AZIMUTH && Number.isFinite(middle) ? middle + wrapAngle(value[axis] - middle) : value[axis];
      const sigma = Math.sqrt(variance[axis]) + 1e-9;
      inside *= below((high[axis] - at) / sigma) - below((low[axis] - at) / sigma);
    }
    if (this.stated) return inside;
    // Until it shows otherwise, a radar does not see behind itself, nor anywhere before its first detection.
    const behind = Math.abs(value[AZIMUTH]) > Math.PI / 2;
    const seesBehind = this.least[AZIMUTH] < -Math.PI / 2 || this.greatest[AZIMUTH] > Math.PI / 2;
    return (behind && !seesBehind) || this.least[RANGE] === Infinity ? 0 : inside;
  }
}
