import { addVariance, zeroGaussian, type Gaussian } from './gaussian.js';
import type { Motion } from './motion.js';
import { AZIMUTH, ELEVATION, RANGE, RATE, type Plot } from './plot.js';
import type { Pose } from './pose.js';
import type { Sensor } from './sensor.js';
import type { Branch, Scan, Tree } from './tree.js';

/** Most new targets are slow. These shares are vehicles, and targets whose range rate has wrapped. */
const FAST_SHARE = 0.05;
const FAST_SPEED = 15;
/** m/s, at a process noise of 1 m²/s³. */
const SPEED = 2.6;
/** A new track is given up when it has become this much less probable than it began. */
const PATIENCE = 0.3;
const LEAST_PROBABILITY = 1e-3;
/** A fast guess this probable has one frame in which to find a second hit, even below its tree's floor. */
export const FIRST_CHANCE = 2e-5;
/** The score with which half of a group that has split begins: it is known to be a target already. */
const SPLIT_SCORE = 5;

/** m/s, the deviation of each component of a new target's velocity. Agile targets are also faster. */
export const usualSpeed = (processNoise: number): number => Math.max(1, SPEED * processNoise ** 0.3);

const scratch = [0, 1, 2].map(() => [0.5, 0.5, 0.5]);

/** The state given one plot, its range rate taken as `rate`, and a prior velocity of 0 ± `speed`. */
function firstState({ value, variance }: Plot, pose: Pose, rate: number, speed: number): Gaussian {
  const range = value[RANGE];
  const cosAzimuth = Math.cos(value[AZIMUTH] || 0);
  const sinAzimuth = Math.sin(value[AZIMUTH] || 0);
  const cosElevation = Math.cos(value[ELEVATION] || 0);
  const sinElevation = Math.sin(value[ELEVATION] || 0);
  const along = pose.toSite(
    cosElevation * cosAzimuth,
    cosElevation * sinAzimuth,
    sinElevation,
    scratch[RANGE],
  );
  pose.toSite(-sinAzimuth, cosAzimuth, 0, scratch[AZIMUTH]);
  pose.toSite(-sinElevation * cosAzimuth, -sinElevation * sinAzimuth, cosElevation, scratch[ELEVATION]);
  const state = zeroGaussian();
  let angleVariance = 0;
  for (let axis = AZIMUTH; axis <= ELEVATION; axis++) {
    if (Number.isNaN(value[axis])) continue;
    const arm = axis === AZIMUTH ? range * cosElevation : range;
    addVariance(state, 0, scratch[axis], variance[axis] * arm ** 2);
    addVariance(state, 3, scratch[axis], speed ** 2);
    angleVariance += variance[axis];
  }
  // The arc of possible positions curves, and an error of angle mixes crossing speed into range rate.
  addVariance(state, 0, along, variance[RANGE] + 0.75 * (range * angleVariance) ** 2);
  const trust = Number.isNaN(rate) ? 0 : 1 / (1 + variance[RATE] / speed ** 2 + angleVariance);
  addVariance(state, 3, along, (1 - trust) * speed ** 2);
  for (let i = 0; i < 3; i++) {
    state[i] = pose.origin[i] + range * along[i];
    state[3 + i] = trust * (rate || 0) * along[i];
  }
  return state;
}

/** One guess at a new target's velocity: its range rate, and the deviation of each component before that. */
interface Guess {
  score: number;
  rate: number;
  speed: number;
}

function guesses(plot: Plot, { view, births }: Sensor, noise: number): Guess[] {
  let density = births;
  for (let axis = RANGE; axis <= ELEVATION; axis++) {
    if (!Number.isNaN(plot.value[axis])) density /= view.span[axis];
  }
  const guess = (share: number, rate: number, speed: number): Guess => {
    const spread = speed ** 2 + plot.variance[RATE];
    if (Number.isNaN(rate)) return { score: Math.log(share * density) + plot.gain, rate, speed };
    const score = Math.log((share * density) / Math.sqrt(2 * Math.PI * spread)) - rate ** 2 / spread / 2;
    return { score: score + plot.gain, rate, speed };
  };
  const rate = plot.value[RATE];
  const slow = usualSpeed(noise);
  const fast = Math.max(FAST_SPEED, 3 * slow, Math.abs(rate) || 0);
  const all = [guess(1 - FAST_SHARE, rate, slow), guess(FAST_SHARE, rate, fast)];
  if (Number.isNaN(rate) || view.ratePeriod === Infinity) return all;
  for (const unwrapped of [rate - view.ratePeriod, rate + view.ratePeriod]) {
    if (Math.abs(unwrapped) < 2 * slow) all.push(guess(1 - FAST_SHARE, unwrapped, slow));
    else all.push(guess(FAST_SHARE, unwrapped, Math.max(fast, Math.abs(unwrapped))));
  }
  return all;
}

/** Every plot may be a new target. */
export function newTree(plot: Plot, { sensor, time }: Scan, motion: Motion): Tree {
  const all = guesses(plot, sensor, motion.noise);
  const top = all.reduce((most, { score }) => Math.max(most, score), -Infinity);
  const inherited = plot.body?.newborn ? Math.max(SPLIT_SCORE - top, 0) : 0;
  const floor = Math.min(LEAST_PROBABILITY, PATIENCE * Math.exp(top));
  const slow = usualSpeed(motion.noise);
  const least = Math.min(floor, FIRST_CHANCE);
  const branches: Branch[] = [];
  for (const { score, rate, speed } of all) {
    if (Math.exp(score) < (speed > slow ? least : floor)) continue;
    branches.push({
      id: 0,
      parent: null,
      score: score + inherited,
      alive: 1,
      probability: 0,
      states: motion.start(firstState(plot, sensor.pose, rate, speed)),
      pending: undefined,
      freedom: sensor.pose.freedomOf(plot),
      history: [plot],
      hits: 1,
      misses: 0,
      lastHit: time,
    });
  }
  return { branches, best: undefined, floor, born: time, sensor, id: 0, confirmed: false };
}
