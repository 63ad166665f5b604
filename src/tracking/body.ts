import { DEGREE } from '../math/constants.js';
import { AZIMUTH, powerOf, RANGE, RATE, totalPower, wrap, type Plot } from './plot.js';
import type { Row } from './row.js';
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
/** By axis: the share of an error that a frame corrects. */
const GAIN = [0.4, 0.3, 0.3, 0.4];
/** Frames over which power is averaged, and the number of returns. */
const POWER_MEMORY = 5;
const RETURNS_MEMORY = 10;
/** The azimuth term of a distance at which a part counts half toward the centre. */
const OUTLYING = 9;

type Measured = Record<'value' | 'variance', ArrayLike<number>>;

/** The variance of a body's returns on one axis, before the radar's own errors. */
export function extent(axis: number, range: number, jump = GLINT * GLINT): number {
  const size = SIZE[axis] * SIZE[axis];
  return axis === RANGE || axis === RATE ? size : size / (range * range) + jump;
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
  /** The mean number of its returns in a frame. */
  returns = 0;
  /** Once it is proven: the row that follows its azimuth, and the other body in that row. */
  row: Row | undefined = undefined;
  partner: Body | undefined = undefined;
  /** rad²: by how much each return's azimuth errs beyond what is stated, and a whole frame's. */
  ownJump = GLINT * GLINT;
  sharedJump = 0;
  /** Whether it has split from another body, and has yet to give a plot. */
  newborn = false;
  /** Whether its last returns were taken for another's echoes. */
  echo = false;
  /** Whether it has proved to be part of another body. */
  absorbed = false;
  /** Frames for which it has seemed one with an older body. */
  overlap = 0;
  private frames = 0;

  constructor(
    value: readonly number[],
    private readonly ratePeriod: number,
  ) {
    this.value = value.slice();
  }

  get ended(): boolean {
    return this.evidence < 0;
  }

  /** Tracks' histories still refer to it, and must not hold a chain of dead tracks or bodies through it. */
  end(): void {
    this.evidence = -1;
    this.tree = this.row = this.partner = undefined;
  }

  predict(dt: number): void {
    if (this.parts.length > 0) this.newborn = false;
    const { value } = this;
    value[RANGE] = Math.max(value[RANGE] + dt * (value[RATE] || 0), 0.01);
    this.parts = [];
  }

  /** From the centre on one axis; 0 if the radar does not measure it. */
  offset({ value }: Pick<Measured, 'value'>, axis: number): number {
    const period = axis === RATE ? this.ratePeriod : axis === AZIMUTH ? 2 * Math.PI : Infinity;
    return wrap(value[axis] - this.value[axis], period) || 0;
  }

  /** Mahalanobis distance squared, over the axes from `first` on. A young body's centre is itself in doubt. */
  distance(other: Measured, first = RANGE): number {
    let sum = 0;
    for (let axis = first; axis <= RATE; axis++) sum += this.term(other, axis);
    return sum;
  }

  /** What one axis adds to `distance`. */
  term(other: Measured, axis: number): number {
    const offset = this.offset(other, axis);
    if (offset === 0) return 0;
    const doubt = 1 + 1 / (1 + this.frames);
    const jump = axis === AZIMUTH ? this.sharedJump : 0;
    const term = (offset * offset) / (doubt * this.extent(axis) + jump + other.variance[axis]);
    const reversed =
      axis === RATE && this.proven && Math.abs(offset) < 2 * Math.abs(this.value[RATE]) + LIMB_SPEED;
    return reversed ? Math.min(term, REVERSAL_COST) : term;
  }

  private extent(axis: number): number {
    return extent(axis, this.value[RANGE], axis === AZIMUTH ? this.ownJump : undefined);
  }

  /** Its parts as one plot. Their scatter, or what is usual for a person if that is more, gives the variance. */
  centre(): Plot {
    const { parts } = this;
    const value = this.value.slice();
    const variance = value.map((_, axis) => {
      const usual = this.extent(axis);
      // Its returns are drawn toward its partner's, which the row allows for.
      if (axis === AZIMUTH && this.partner) return usual;
      let [total, squares, mean, scatter, error] = [0, 0, 0, 0, 0];
      for (const part of parts) {
        if (Number.isNaN(part.value[axis])) continue;
        const outlying = axis === AZIMUTH ? 1 + (this.term(part, axis) / OUTLYING) ** 2 : 1;
        const weight = powerOf(part) ** LOUDNESS[axis] / (usual + part.variance[axis]) / outlying;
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
      return (spread * (1 + squares / (total * total))) / 2 + (axis === AZIMUTH ? this.sharedJump : 0);
    });
    const snr = 10 * Math.log10(totalPower(parts));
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
  correct(centre: Plot | undefined): void {
    const frames = ++this.frames;
    this.power += ((centre ? powerOf(centre) : 0) - this.power) / Math.min(frames, POWER_MEMORY);
    this.returns += (this.parts.length - this.returns) / Math.min(frames, RETURNS_MEMORY);
    if (!centre) return;
    GAIN.forEach((gain, axis) => {
      if (axis === AZIMUTH && this.row) return;
      this.value[axis] += Math.max(gain, 1 / frames) * this.offset(centre, axis);
    });
  }

  /** Gives half of its power to a second body in the same place. */
  twin(): Body {
    this.power /= 2;
    const own = { value: this.value.slice(), tree: undefined, newborn: true };
    return Object.assign(new Body([], this.ratePeriod), this, own);
  }

  absorb(other: Body): void {
    this.parts.push(...other.parts.splice(0));
    this.power += other.power;
    other.absorbed = true;
    other.end();
  }
}
