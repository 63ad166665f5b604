// People abreast share range and speed, so their returns blend, and one person's angles can jump as widely.
// A bank of filters, one for each spacing and kind of jump, weighs which of these explains the azimuths.
import { DEGREE } from '../math/constants.js';
import { AZIMUTH, wrapAngle, powerOf, type Plot } from './plot.js';

/** m: the deviation of one person's returns across the beam. */
const BREADTH = 0.15;
/** m from the middle to each of two people. 0 is one person. */
const HALF_SPACINGS = [0, 0.68, 0.82, 1.03, 1.3];
/** Degrees of error beyond the stated one, for each return and for a frame's together; and the prior of each kind. */
const JUMPS = [
  [1.5, 0, 0.5],
  [3.5, 0, 0.15],
  [6, 0, 0.12],
  [10, 0, 0.03],
  [2, 6, 0.15],
  [5, 8, 0.05],
];
const PAIR_PRIOR = 0.25;
/** The chance in a frame that the account is drawn afresh. */
const CHANGE = 0.0003;
/** The chance that a return blends two people: the least, and what the whole of a frame's amplitude adds. */
const BLENDED = 0.3;
const BLENDED_IF_LOUD = 0.6;
/** A blend's deviation about the middle, in half spacings. */
const BLEND_WIDTH = 0.8;
/** The share of returns that fall anywhere within STRAY_SPAN m. */
const STRAYS = 0.04;
const STRAY_SPAN = 5;
/** Across the beam: the deviation of a new row's speed in m/s, and white acceleration in m²/s³. */
const CROSSING_SPEED = 0.7;
const AGILITY = 0.2;
/** m from the likeliest filter beyond which another has lost the row. */
const LOST = 1.5;
/** A blend widens its stated variance, and so would hide itself. This many times what noise explains is believed. */
const BELIEVED = 2;
const MAX_RETURNS = 12;
/** Deviations at which the integral over a frame's middle is sampled, and their weights. */
const NODES = Array.from({ length: 13 }, (_, i) => (i - 6) / 2);
const NODE_WEIGHTS = NODES.map((node) => Math.exp((-node * node) / 2) / 2 / Math.sqrt(2 * Math.PI));

const normal = (offset: number, variance: number): number =>
  Math.exp((-offset * offset) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);

/** An azimuth's variance from noise is in inverse proportion to this. */
const sharpness = (plot: Plot): number => powerOf(plot) * Math.max(Math.cos(plot.value[AZIMUTH]) ** 2, 0.25);

interface Bearing {
  azimuth: number;
  variance: number;
  /** The chance that it is a blend, if there are two people. */
  blended: number;
}

/** One spacing and kind of jump, with a Kalman filter on the middle's azimuth and its rate. */
class Account {
  weight: number;
  private drift = 0;
  /** The covariance of `azimuth` and `drift`. */
  private aa: number;
  private ad = 0;
  private dd: number;

  constructor(
    readonly half: number,
    readonly ownJump: number,
    readonly sharedJump: number,
    readonly prior: number,
    public azimuth: number,
    range: number,
  ) {
    this.weight = prior;
    this.aa = (0.5 / range) ** 2 + (3 * DEGREE) ** 2;
    this.dd = (CROSSING_SPEED / range) ** 2;
  }

  predict(dt: number, range: number, lastRange: number): void {
    // On a straight path, range² × drift is constant.
    const keep = Math.min((lastRange / range) ** 2, 2);
    const gained = (AGILITY * dt) / range ** 2;
    this.azimuth = wrapAngle(this.azimuth + dt * this.drift);
    this.drift *= keep;
    this.aa += dt * (2 * this.ad + dt * this.dd) + (gained * dt * dt) / 3;
    this.ad = keep * (this.ad + dt * this.dd) + (gained * dt) / 2;
    this.dd = keep * keep * this.dd + gained;
  }

  /** Gives the likelihood of the returns' azimuths. */
  correct(returns: readonly Bearing[], range: number): number {
    const side = Math.atan(this.half / range);
    const spread = this.aa + this.sharedJump;
    const sigma = Math.sqrt(spread);
    const stray = (STRAYS * range) / STRAY_SPAN;
    const weights = NODE_WEIGHTS.slice();
    for (const { azimuth, variance, blended } of returns) {
      const error = variance + this.ownJump + (BREADTH / range) ** 2;
      const fromMiddle = wrapAngle(azimuth - this.azimuth);
      for (let i = 0; i < NODES.length; i++) {
        const offset = fromMiddle - sigma * NODES[i];
        let density = normal(offset, error + (BLEND_WIDTH * side) ** 2);
        if (side > 0) {
          const apart = (normal(offset - side, error) + normal(offset + side, error)) / 2;
          density = blended * density + (1 - blended) * apart;
        }
        weights[i] *= density + stray;
      }
    }
    let [total, mean, square] = [0, 0, 0];
    weights.forEach((weight, i) => {
      total += weight;
      mean += weight * NODES[i];
      square += weight * NODES[i] ** 2;
    });
    mean /= total;
    const learned = (1 - Math.min(square / total - mean * mean, 1.5)) / spread;
    const { aa, ad } = this;
    this.azimuth += (aa * mean) / sigma;
    this.drift += (ad * mean) / sigma;
    this.aa -= learned * aa * aa;
    this.ad -= learned * aa * ad;
    this.dd -= learned * ad * ad;
    return total;
  }

  follow({ azimuth, drift, aa, ad, dd }: Account): void {
    Object.assign(this, { azimuth, drift, aa, ad, dd });
  }
}

/** The returns at one range and speed, as one person or as two abreast. */
export class Row {
  private readonly accounts: Account[];
  /** The least product of an azimuth's variance and its sharpness so far. */
  private noise = Infinity;

  constructor(
    azimuth: number,
    private range: number,
  ) {
    this.accounts = HALF_SPACINGS.flatMap((half) => {
      const prior = half === 0 ? 1 - PAIR_PRIOR : PAIR_PRIOR / (HALF_SPACINGS.length - 1);
      return JUMPS.map(
        ([own, shared, share]) =>
          new Account(half, (own * DEGREE) ** 2, (shared * DEGREE) ** 2, prior * share, azimuth, range),
      );
    });
  }

  /** The probability that it is two people. */
  get paired(): number {
    return this.accounts.reduce((sum, { half, weight }) => sum + (half > 0 ? weight : 0), 0);
  }

  update(plots: readonly Plot[], range: number, dt: number): void {
    const { accounts } = this;
    const returns = this.bearingsOf(plots);
    let total = 0;
    for (const account of accounts) {
      account.predict(dt, range, this.range);
      account.weight += CHANGE * (account.prior - account.weight);
      if (returns.length > 0) account.weight *= account.correct(returns, range);
      total += account.weight;
    }
    this.range = range;
    const best = this.likeliest(accounts);
    for (const account of accounts) {
      account.weight /= total;
      if (range * Math.abs(wrapAngle(account.azimuth - best.azimuth)) > LOST) account.follow(best);
    }
  }

  /** Given the number of people: in rad, the middle and each one's angle from it; and the jumps' variances. */
  layout(people: number): { middle: number; side: number; ownJump: number; sharedJump: number } {
    const accounts = this.accounts.filter(({ half }) => half > 0 === people > 1);
    const { azimuth } = this.likeliest(accounts);
    const total = accounts.reduce((sum, { weight }) => sum + weight, 0);
    const mean = (of: (account: Account) => number): number =>
      accounts.reduce((sum, account) => sum + account.weight * of(account), 0) / total;
    return {
      middle: azimuth + mean((account) => wrapAngle(account.azimuth - azimuth)),
      side: Math.atan(mean(({ half }) => half) / this.range),
      ownJump: mean(({ ownJump }) => ownJump),
      sharedJump: mean(({ sharedJump }) => sharedJump),
    };
  }

  private bearingsOf(plots: readonly Plot[]): Bearing[] {
    const seen = plots.filter(({ value }) => !Number.isNaN(value[AZIMUTH])).slice(0, MAX_RETURNS);
    for (const plot of seen) this.noise = Math.min(this.noise, plot.variance[AZIMUTH] * sharpness(plot));
    const power = seen.reduce((sum, plot) => sum + powerOf(plot), 0);
    return seen.map((plot) => ({
      azimuth: plot.value[AZIMUTH],
      variance: Math.min(plot.variance[AZIMUTH], (BELIEVED * this.noise) / sharpness(plot)),
      blended: BLENDED + BLENDED_IF_LOUD * Math.sqrt(powerOf(plot) / power),
    }));
  }

  private likeliest(accounts: Account[]): Account {
    return accounts.reduce((best, account) => (account.weight > best.weight ? account : best));
  }
}
