// People abreast share range and speed, so their returns blend, and one person's angles can jump as widely.
// A bank of filters, one for each spacing and kind of jump, weighs which of these explains the azimuths.
import { DEGREE } from '../math/constants.js';
import type { ArrayError } from './array-error.js';
import { bearingsOf, densitiesOf, NODE_STEP, NODES, withAzimuth, type Bearing } from './bearings.js';
import { Crowding } from './crowding.js';
import { wrapAngle, type Plot } from './plot.js';

/** m from the middle to each of two people. 0 is one person. */
const HALF_SPACINGS = [0, 0.68, 0.82, 1.03, 1.3];
/** Degrees: the most that each part jumps, and the deviation of a frame's together; and the prior of each kind. */
const JUMPS = [
  [0, 0, 0.4],
  [5, 0, 0.1],
  [10, 0, 0.23],
  [16, 0, 0.01],
  [0, 6, 0.22],
  [8, 8, 0.04],
];
const PAIR_PRIOR = 0.27;
/** rad²: the least jump that a body's gate allows for. */
const LEAST_JUMP = (1.5 * DEGREE) ** 2;
/** The chance in a frame that the account is drawn afresh. */
const CHANGE = 0.0004;
/** The chance that a row's jumps are not like the others'. */
const UNLIKE = 0.1;
/** Across the beam: the deviation of a new row's speed in m/s, and white acceleration in m²/s³. */
const CROSSING_SPEED = 0.9;
const AGILITY = 0.23;
/** m from the likeliest filter beyond which another has lost the row. */
const LOST = 1.5;
const NODE_WEIGHTS = NODES.map((node) => (Math.exp((-node * node) / 2) * NODE_STEP) / Math.sqrt(2 * Math.PI));

/** One spacing and kind of jump, with a Kalman filter on the middle's azimuth and its rate. */
class Account {
  /** The most rad that a part jumps, and the variance of the middle's jump. */
  readonly reach: number;
  readonly sharedJump: number;
  readonly prior: number;
  /** Its probability from its own row's returns, and with what other rows have shown. */
  weight: number;
  belief = 0;
  private drift = 0;
  /** The covariance of `azimuth` and `drift`. */
  private aa: number;
  private ad = 0;
  private dd: number;

  /** `kind` is its place in JUMPS. */
  constructor(
    readonly half: number,
    readonly kind: number,
    public azimuth: number,
    range: number,
  ) {
    const [own, shared, share] = JUMPS[kind];
    // Two people jump independently: half of that variance moves their middle, and half each from it.
    const apart = half > 0 ? shared ** 2 / 2 : 0;
    this.reach = Math.sqrt(own ** 2 + 3 * apart) * DEGREE;
    this.sharedJump = (shared ** 2 - apart) * DEGREE ** 2;
    this.prior = share * (half === 0 ? 1 - PAIR_PRIOR : PAIR_PRIOR / (HALF_SPACINGS.length - 1));
    this.weight = this.prior;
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
    const spread = this.aa + this.sharedJump;
    const sigma = Math.sqrt(spread);
    let [total, mean, square] = [0, 0, 0];
    densitiesOf(returns, Math.atan(this.half / range), this.reach, range, this.azimuth, sigma).forEach(
      (density, i) => {
        const weight = density * NODE_WEIGHTS[i];
        total += weight;
        mean += weight * NODES[i];
        square += weight * NODES[i] ** 2;
      },
    );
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

const likeliest = (accounts: Account[], by: 'weight' | 'belief'): Account =>
  accounts.reduce((best, account) => (account[by] > best[by] ? account : best));

/** The returns at one range and speed, as one person or as two abreast. */
export class Row {
  private readonly accounts: Account[];
  /** By kind of jump: its probability from this row's returns, over its prior. */
  private readonly support = JUMPS.map(() => 1);
  private readonly crowding = new Crowding();
  /** The crowding's odds that the weights hold already. They sum up many frames, so only a change is news. */
  private odds = 1;

  constructor(
    azimuth: number,
    private range: number,
    private readonly array: ArrayError,
  ) {
    this.accounts = HALF_SPACINGS.flatMap((half) =>
      JUMPS.map((_, kind) => new Account(half, kind, azimuth, range)),
    );
  }

  /** The probability that it is two people. */
  get paired(): number {
    return this.accounts.reduce((sum, { half, belief }) => sum + (half > 0 ? belief : 0), 0);
  }

  update(plots: readonly Plot[], range: number, dt: number): void {
    const { accounts } = this;
    const returns = bearingsOf(withAzimuth(plots), this.array);
    this.crowding.add(plots);
    // A poor array flags every return.
    const odds = this.crowding.odds ** this.array.trust;
    const news = odds / this.odds;
    this.odds = odds;
    let total = 0;
    for (const account of accounts) {
      account.predict(dt, range, this.range);
      account.weight += CHANGE * (account.prior - account.weight);
      if (returns.length > 0) account.weight *= account.correct(returns, range);
      if (account.half > 0) account.weight *= news;
      total += account.weight;
    }
    this.range = range;
    const best = likeliest(accounts, 'weight');
    this.support.fill(CHANGE);
    for (const account of accounts) {
      account.weight /= total;
      this.support[account.kind] += account.weight / JUMPS[account.kind][2];
      if (range * Math.abs(wrapAngle(account.azimuth - best.azimuth)) > LOST) account.follow(best);
    }
  }

  /** Sets the beliefs. Jumps come of the radar and its room, so other rows show which kind to expect. */
  consult(rows: readonly Row[]): void {
    const shown = JUMPS.map((_, kind) =>
      rows.reduce((product, row) => (row === this ? product : product * row.support[kind]), 1),
    );
    const mean = shown.reduce((sum, value, kind) => sum + value * JUMPS[kind][2], 0);
    let total = 0;
    for (const account of this.accounts) {
      account.belief = account.weight * (UNLIKE + ((1 - UNLIKE) * shown[account.kind]) / mean);
      total += account.belief;
    }
    for (const account of this.accounts) account.belief /= total;
  }

  /** Given the number of people: in rad, the middle and each one's angle from it; and the jumps' variances. */
  layout(people: number): { middle: number; side: number; ownJump: number; sharedJump: number } {
    const accounts = this.accounts.filter(({ half }) => half > 0 === people > 1);
    const { azimuth } = likeliest(accounts, 'belief');
    const total = accounts.reduce((sum, { belief }) => sum + belief, 0);
    const mean = (of: (account: Account) => number): number =>
      accounts.reduce((sum, account) => sum + account.belief * of(account), 0) / total;
    return {
      middle: azimuth + mean((account) => wrapAngle(account.azimuth - azimuth)),
      side: Math.atan(mean(({ half }) => half) / this.range),
      ownJump: mean(({ reach }) => (reach * reach) / 3) + LEAST_JUMP,
      sharedJump: mean(({ sharedJump }) => sharedJump),
    };
  }
}
