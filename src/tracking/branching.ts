import type { TrackingSettings } from '../model/tracks.js';
import { usualSpeed } from './birth.js';
import { addVariance, WEIGHT, type Gaussian } from './gaussian.js';
import type { Motion } from './motion.js';
import { AZIMUTH, ELEVATION, firstFrom, RANGE, type Plot } from './plot.js';
import type { Freedom } from './pose.js';
import { GATE, Projection } from './projection.js';
import type { Branch, Scan, Tree } from './tree.js';

/** s: the mean life of a target. */
const LIFETIME = 10;
/** Even a radar that claims never to miss is allowed to. */
export const MAX_DETECTION_PROBABILITY = 0.99;
/** The stated or learned view may be wrong, so a hit outside it is unlikely and not impossible. */
const LEAST_IN_VIEW = 0.2;
/** A hit that scores this much less than a miss is not worth a branch. */
const HIT_MARGIN = 6;
const MAX_HITS = 4;
/** Plots tried for one branch, nearest in range first. */
const MAX_CANDIDATES = 256;

const byScore = (a: Branch, b: Branch): number => b.score - a.score;

/** Adds what is not known of a confined track in the directions left out. */
export function addUnseenVariance(state: Gaussian, { unseen, origin }: Freedom, processNoise: number): void {
  const rangeSquared =
    (state[0] - origin[0]) ** 2 + (state[1] - origin[1]) ** 2 + (state[2] - origin[2]) ** 2;
  for (const { direction, angle } of unseen) {
    addVariance(state, 0, direction, rangeSquared * angle ** 2);
    addVariance(state, 3, direction, usualSpeed(processNoise) ** 2);
  }
}

const anglesIn = ({ value }: Plot): number =>
  Number(!Number.isNaN(value[AZIMUTH])) + Number(!Number.isNaN(value[ELEVATION]));

/** Grows each branch into a miss and its likely hits. */
export class Brancher {
  /** Whether a limit left out a candidate since this was last cleared. */
  limited = false;
  private readonly projections: Projection[];
  private readonly detectionProbability: number;
  private readonly hits: Branch[] = [];

  constructor(
    private readonly settings: TrackingSettings,
    private readonly motion: Motion,
  ) {
    this.projections = motion.modes.map(() => new Projection());
    this.detectionProbability = Math.min(settings.detectionProbability, MAX_DETECTION_PROBABILITY);
  }

  predict(trees: readonly Tree[], dt: number): void {
    const survival = Math.exp(-Math.max(dt, 0) / LIFETIME);
    for (const { branches } of trees) {
      for (const branch of branches) {
        this.motion.predict(branch.states, dt, branch.freedom);
        branch.alive *= survival;
      }
    }
  }

  grow(trees: readonly Tree[], scan: Scan): void {
    const widest = (plots: Plot[]): number => plots.reduce((most, p) => Math.max(most, p.variance[RANGE]), 0);
    const pointVariance = widest(scan.returns);
    const solid = scan.returns.some((plot) => anglesIn(plot) === 2);
    const limit = 4 * this.settings.maxBranches;
    for (const tree of trees) {
      const { branches } = tree;
      for (let i = 0, parents = branches.length; i < parents; i++) {
        const branch = branches[i];
        let inView = this.locate(branch, scan);
        if (solid && branch.freedom.unseen.length === 1 && inView > 0.5) inView = this.release(branch, scan);
        const miss = 1 - branch.alive * this.detectionProbability * inView;
        const detected = branch.alive * this.detectionProbability * Math.max(inView, LEAST_IN_VIEW);
        const least = branch.score + Math.log(miss) - HIT_MARGIN;
        this.findHits(branch, scan, scan.returns, pointVariance, detected, least);
        if (this.hits.length > MAX_HITS) this.hits.sort(byScore).length = MAX_HITS;
        for (let hit = this.hits.pop(); hit; hit = this.hits.pop()) branches.push(hit);

        // The branch itself goes on as the miss.
        branch.parent = branch.id;
        branch.score += Math.log(miss);
        branch.alive *= (1 - this.detectionProbability * inView) / miss;
        if (inView > 0.5) branch.misses++;
      }
      // The best branch's miss stays, so that the last best hypothesis can always go on.
      if (branches.length > limit) {
        tree.branches = branches.sort(byScore).filter((branch, rank) => rank < limit || branch === tree.best);
      }
    }
  }

  /** Updates a surviving branch's filter with its hit. */
  correct(branch: Branch, { sensor }: Scan): void {
    const plot = branch.pending;
    if (!plot) return;
    branch.pending = undefined;
    const projection = this.projections[0];
    const several = branch.states.length > 1;
    let total = 0;
    branch.states = branch.states.map((prior) => {
      projection.locate(prior, sensor.pose, sensor.view.ratePeriod);
      const state = projection.correct(plot);
      if (several) state[WEIGHT] *= projection.likelihood(plot) + 1e-30;
      total += state[WEIGHT];
      return state;
    });
    for (const state of branch.states) state[WEIGHT] /= total;
  }

  /** Sets the projections, and gives the probability that the radar can see the branch. */
  private locate({ states }: Branch, { sensor: { pose, view } }: Scan): number {
    let inView = 0;
    for (let mode = 0; mode < states.length; mode++) {
      inView +=
        states[mode][WEIGHT] *
        view.contains(this.projections[mode].locate(states[mode], pose, view.ratePeriod));
    }
    return Math.min(inView, 1);
  }

  /** Frees a track from its plane, now that a radar can measure its height. */
  private release(branch: Branch, scan: Scan): number {
    for (const state of branch.states) addUnseenVariance(state, branch.freedom, this.motion.noise);
    branch.freedom = scan.sensor.pose.unconfined;
    return this.locate(branch, scan);
  }

  private findHits(
    branch: Branch,
    scan: Scan,
    plots: Plot[],
    variance: number,
    prior: number,
    least: number,
  ): void {
    const { projections } = this;
    const { states } = branch;
    let near = Infinity;
    let far = -Infinity;
    for (const { value, variance: own } of projections) {
      const reach = Math.sqrt(GATE * (own[RANGE] + variance));
      near = Math.min(near, value[RANGE] - reach);
      far = Math.max(far, value[RANGE] + reach);
    }
    let first = firstFrom(plots, near);
    if (plots[first + MAX_CANDIDATES]?.value[RANGE] <= far) {
      this.limited = true;
      first = Math.max(first, firstFrom(plots, projections[0].value[RANGE]) - MAX_CANDIDATES / 2);
    }
    const end = Math.min(plots.length, first + MAX_CANDIDATES);
    for (let at = first; at < end && plots[at].value[RANGE] <= far; at++) {
      const plot = plots[at];
      // A track known only by its range has no direction to compare: the plot starts a better one.
      if (branch.freedom.unseen.length === 2 && anglesIn(plot) > 0) continue;
      let likelihood = 0;
      for (let mode = 0; mode < states.length; mode++) {
        likelihood += states[mode][WEIGHT] * projections[mode].likelihood(plot);
      }
      if (likelihood === 0) continue;
      const score = branch.score + Math.log(prior * likelihood) + plot.gain;
      if (!(score > least)) continue;
      this.hits.push({
        id: 0,
        parent: branch.id,
        score,
        alive: 1,
        probability: 0,
        states,
        pending: plot,
        freedom: branch.freedom,
        history: branch.history.concat(plot.returns),
        hits: branch.hits + 1,
        misses: 0,
        lastHit: scan.time,
        body: 0,
      });
    }
  }
}
