import { DEGREE } from '../math/constants.js';
import { AZIMUTH, RANGE, RATE, wrap, wrapAngle, type Plot } from './plot.js';
import type { Tree } from './tree.js';

/** By axis: the deviation of a person's returns about the centre, in m, m, m and m/s. */
const SIZE = [0.17, 0.17, 0.35, 0.55];
/** Parts that share a cell pull each other's angles about, by more than the detector can know. */
const GLINT = 2 * DEGREE;
/** People turn on their heel, so a reversed range rate adds at most this to a distance. */
const REVERSAL_COST = 6;
/** m/s */
const LIMB_SPEED = 1;
/** By axis: a part's weight is its power to this exponent. Strong returns blend two walkers' azimuths most. */
const LOUDNESS = [0.5, 0.2, 0.5, 0.5];
/** By axis, and for the drift in azimuth: the share of an error that a frame corrects. */
const GAIN = [0.4, 0.3, 0.3, 0.4];
const DRIFT_GAIN = 0.02;
const DRIFT_KEPT = 0.95;
/** Frames over which power is averaged, and returns over which width is. */
const POWER_MEMORY = 5;
const WIDTH_MEMORY = 30;
/** m across the beam. A return with a greater error says little of the width. */
const VAGUE = 0.5;

type Measured = Record<'value' | 'variance', ArrayLike<number>>;

const powerOf = ({ snr }: Plot): number => 10 ** (snr / 10);

/** The variance of a body's returns on one axis, before the radar's own errors. */
export function extent(axis: number, range: number): number {
  const size = SIZE[axis] * SIZE[axis];
  return axis === RANGE || axis === RATE ? size : size / (range * range) + GLINT * GLINT;
}

/** Something of a person's size that gives one radar several returns, followed in that radar's own axes. */
export class Body {
  /** As in Plot. */
  readonly value: number[];
  /** This frame's returns, and those of the last frame that had just two. */
  parts: Plot[] = [];
  lastPair: Plot[] = [];
  /** ln of the odds that it is a body, and not points and clutter. Below 0 it has ended. */
  evidence = 0;
  proven = false;
  /** The track that it had while it was taken for a point. */
  tree: Tree | undefined = undefined;
  /** The mean of its returns' summed SNR. */
  power = 0;
  /** m²: the variance of its returns across the beam that their errors do not explain; and their number. */
  width = 0;
  samples = 0;
  /** Frames for which it has seemed one with an older body. */
  overlap = 0;
  /** rad/s */
  private drift = 0;
  private frames = 0;

  constructor(
    value: readonly number[],
    private readonly ratePeriod: number,
  ) {
    this.value = value.slice();
  }

  predict(dt: number): void {
    const { value } = this;
    value[RANGE] = Math.max(value[RANGE] + dt * (value[RATE] || 0), 0.01);
    value[AZIMUTH] = wrapAngle(value[AZIMUTH] + dt * this.drift);
    this.drift *= DRIFT_KEPT;
    this.parts = [];
  }

  /** From the centre on one axis; 0 if the radar does not measure it. */
  offset({ value }: Pick<Measured, 'value'>, axis: number): number {
    const period = axis === RATE ? this.ratePeriod : axis === AZIMUTH ? 2 * Math.PI : Infinity;
    return wrap(value[axis] - this.value[axis], period) || 0;
  }

  /** Mahalanobis distance squared, over the axes from `first` on. A young body's centre is itself in doubt. */
  distance(other: Measured, first = RANGE): number {
    const { value } = this;
    const doubt = 1 + 1 / (1 + this.frames);
    let sum = 0;
    for (let axis = first; axis <= RATE; axis++) {
      const offset = this.offset(other, axis);
      if (offset === 0) continue;
      const term = (offset * offset) / (doubt * extent(axis, value[RANGE]) + other.variance[axis]);
      const reversed =
        axis === RATE && this.proven && Math.abs(offset) < 2 * Math.abs(value[RATE]) + LIMB_SPEED;
      sum += reversed ? Math.min(term, REVERSAL_COST) : term;
    }
    return sum;
  }

  /** Its parts as one plot. Their scatter, or what is usual for a person if that is more, gives the variance. */
  centre(): Plot {
    const { parts } = this;
    const value = this.value.slice();
    const variance = value.map((_, axis) => {
      const usual = extent(axis, this.value[RANGE]);
      let [total, squares, mean, scatter, error] = [0, 0, 0, 0, 0];
      for (const part of parts) {
        if (Number.isNaN(part.value[axis])) continue;
        const weight = powerOf(part) ** LOUDNESS[axis] / (usual + part.variance[axis]);
        const offset = this.offset(part, axis);
        total += weight;
        squares += weight * weight;
        mean += weight * offset;
        scatter += weight * offset * offset;
        error += weight * part.variance[axis];
      }
      mean /= total;
      value[axis] += mean;
      const spread = Math.max(usual + error / total, scatter / total - mean * mean);
      // The parts' errors are not independent: half of the variance does not average away.
      return (spread * (1 + squares / (total * total))) / 2;
    });
    const snr = 10 * Math.log10(parts.reduce((sum, part) => sum + powerOf(part), 0));
    return {
      ...parts[0],
      value,
      variance,
      snr,
      references: parts.flatMap((part) => part.references),
      body: this,
    };
  }

  /** Follows this frame's parts, which `centre` stands for. */
  correct(centre: Plot | undefined, dt: number): void {
    const frames = ++this.frames;
    this.power += ((centre ? powerOf(centre) : 0) - this.power) / Math.min(frames, POWER_MEMORY);
    if (!centre) return;
    if (frames > 3) this.drift += (DRIFT_GAIN * this.offset(centre, AZIMUTH)) / Math.max(dt, 0.05);
    GAIN.forEach(
      (gain, axis) => (this.value[axis] += Math.max(gain, 1 / frames) * this.offset(centre, axis)),
    );
    const rangeSquared = this.value[RANGE] ** 2;
    for (const part of this.parts) {
      const error = rangeSquared * part.variance[AZIMUTH];
      const weight = 1 / (1 + error / VAGUE ** 2) ** 2;
      if (!(weight > 0)) continue;
      const excess = rangeSquared * this.offset(part, AZIMUTH) ** 2 - error;
      this.samples = Math.min(this.samples + weight, WIDTH_MEMORY);
      this.width += (weight * (excess - this.width)) / Math.max(this.samples, 1);
    }
  }

  /** Becomes the left of two bodies abreast, and gives the right one. */
  split(): Body {
    const angle = Math.sqrt(this.width) / this.value[RANGE];
    this.width = this.samples = 0;
    this.power /= 2;
    const other = Object.assign(new Body([], this.ratePeriod), this, { value: this.value.slice() });
    this.value[AZIMUTH] += angle;
    other.value[AZIMUTH] -= angle;
    return other;
  }
}
