import { addVariance, zeroGaussian, type Gaussian } from './gaussian.js';
import type { Motion } from './motion.js';
import { AZIMUTH, ELEVATION, RANGE, RATE, type Plot } from './plot.js';
import type { Pose } from './pose.js';
import type { Branch, Scan, Tree } from './tree.js';

/** Most new targets are slow. These shares are vehicles, and targets whose range rate has wrapped. */
const FAST_SHARE = 0.05;
const FAST_SPEED = 15;
/** A new track is given up when it has become this much less probable than it began. */
const PATIENCE = 0.01;
const LEAST_PROBABILITY = 3e-4;

/** m/s, the deviation of each component of a new target's velocity. Agile targets are also faster. */
export const usualSpeed = (processNoise: number): number => Math.max(1, 2.6 * processNoise ** 0.3);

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

/** Adds the branches in which `plot` is a target's first detection. `body` is as in Branch. */
function addFirstBranches(branches: Branch[], plot: Plot, body: number, scan: Scan, motion: Motion): void {
  const { pose, view, births } = scan.sensor;
  let density = births;
  for (let axis = RANGE; axis <= ELEVATION; axis++)
    if (!Number.isNaN(plot.value[axis])) density /= view.span[axis];
  const add = (share: number, rate: number, speed: number): void => {
    const spread = speed ** 2 + plot.variance[RATE];
    const ofRate = Number.isNaN(rate) ? 0 : -(rate ** 2 / spread + Math.log(2 * Math.PI * spread)) / 2;
    const score = Math.log(share * density) + ofRate + plot.gain;
    if (branches.length > 0 && score < branches[0].score + Math.log(PATIENCE / 2) && body === 0) return;
    branches.push({
      id: 0,
      parent: null,
      score,
      alive: 1,
      probability: 0,
      states: motion.start(firstState(plot, pose, rate, speed)),
      pending: undefined,
      freedom: pose.freedomOf(plot),
      history: plot.returns,
      hits: 1,
      misses: 0,
      lastHit: scan.time,
      body,
    });
  };
  const rate = plot.value[RATE];
  const slow = usualSpeed(motion.noise);
  add(1 - FAST_SHARE, rate, slow);
  if (body > 0) return;
  const fast = Math.max(FAST_SPEED, 3 * slow, Math.abs(rate) || 0);
  add(FAST_SHARE, rate, fast);
  if (Number.isNaN(rate) || view.ratePeriod === Infinity) return;
  for (const wraps of [-1, 1]) {
    const unwrapped = rate + wraps * view.ratePeriod;
    const likelier = Math.abs(unwrapped) < 2 * slow;
    add(
      likelier ? 1 - FAST_SHARE : FAST_SHARE,
      unwrapped,
      likelier ? slow : Math.max(fast, Math.abs(unwrapped)),
    );
  }
}

/** Every return may be a new point target, and every group of several a new body. */
export function newTrees(scan: Scan, motion: Motion): Tree[] {
  return [...scan.returns, ...scan.groups.filter(({ returns }) => returns.length > 1)].map((plot) => {
    const branches: Branch[] = [];
    addFirstBranches(branches, plot, plot.returns.length > 1 ? plot.returns.length : 0, scan, motion);
    const score = branches.reduce((most, branch) => Math.max(most, branch.score), -Infinity);
    const floor = Math.min(LEAST_PROBABILITY, PATIENCE * Math.exp(score));
    return { branches, best: undefined, floor, born: scan.time, id: 0, confirmed: false };
  });
}
