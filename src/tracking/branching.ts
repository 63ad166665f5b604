import type { TrackingSettings } from '../model/tracks.js';
import { usualSpeed } from './birth.js';
import { addVariance, COVARIANCE, WEIGHT, type Gaussian } from './gaussian.js';
import type { Motion } from './motion.js';
import { AZIMUTH, ELEVATION, type Plot } from './plot.js';
import { PlotIndex } from './plot-index.js';
import type { Freedom } from './pose.js';
import { Projection } from './projection.js';
import { alternativeFloor } from './pruning.js';
import type { Branch, Scan, Tree } from './tree.js';

/** Mahalanobis distance squared. A true detection in four dimensions is outside once in 20,000 frames. */
const GATE = 25;
/** For a track's second hit. Nearly all such tracks are clutter, and they are most of the work. */
const FIRST_GATE = 12;
/** s: the mean life of a target. */
const LIFETIME = 10;
/** Even a radar that claims never to miss is allowed to. */
export const MAX_DETECTION_PROBABILITY = 0.99;
/** The stated or learned view may be wrong, so a hit outside it is unlikely and not impossible. */
const LEAST_IN_VIEW = 0.2;
/** A hit that scores this much less than a miss is not worth a branch. */
const HIT_MARGIN = 6;
const SPARE = 1;
const MAX_HITS = 4;
/** Likelihoods in a frame, shared among the branches; and for each point track before grouping. */
const FRAME_TRIES = 40_000;
const POINT_TRIES = 16;
/** Hits that show a target to be a point. */
const POINT_HITS = 3;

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
  /** Plots that one branch may try. */
  private tries = 0;
  private readonly hits: Branch[] = [];
  private index = new PlotIndex([], Infinity);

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

  /** The plots that continue the tracks of points, which grouping must leave alone. */
  pointOwners(trees: readonly Tree[], scan: Scan): Map<Plot, Tree> {
    const { projections } = this;
    const index = new PlotIndex(scan.plots, scan.sensor.view.ratePeriod);
    const owners = new Map<Plot, Tree>();
    for (const tree of trees) {
      const { best } = tree;
      if (!best || best.hits < POINT_HITS || best.history.some(({ body }) => body)) continue;
      this.locate(best, scan);
      let [owned, most]: [Plot | undefined, number] = [undefined, 0];
      for (let at = index.search(projections, GATE, POINT_TRIES) - 1; at >= 0; at--) {
        const plot = scan.plots[index.found[at]];
        const likelihood = owners.has(plot) ? 0 : this.likelihood(best, plot, GATE);
        if (likelihood > most) [owned, most] = [plot, likelihood];
      }
      if (owned) owners.set(owned, tree);
    }
    return owners;
  }

  grow(trees: readonly Tree[], scan: Scan): void {
    this.index = new PlotIndex(scan.plots, scan.sensor.view.ratePeriod);
    const solid = scan.plots.some((plot) => anglesIn(plot) === 2);
    // The best child may lose its plot to another track, so more are grown than will be kept.
    const margin = SPARE - Math.log(alternativeFloor(trees));
    const parents = trees.reduce((sum, { branches }) => sum + branches.length, 0);
    this.tries = Math.max(Math.floor(FRAME_TRIES / parents), MAX_HITS);
    for (const tree of trees) this.growTree(tree, scan, solid, margin);
  }

  /** `solid` is whether the scan measures height. A child's promise is ln of its parent's probability, plus its gain. */
  private growTree(tree: Tree, scan: Scan, solid: boolean, margin: number): void {
    const { hits, detectionProbability } = this;
    const floor = Math.log(tree.floor);
    const children: Branch[] = [];
    let top = -Infinity;
    for (const branch of tree.branches) {
      let inView = this.locate(branch, scan);
      if (solid && branch.freedom.unseen.length === 1 && inView > 0.5) inView = this.release(branch, scan);
      // Clutter that drifted out of view would otherwise wait there, unrefuted, for a target's lifetime.
      if (branch.score < 0 && branch.hits < 4 && tree.sensor === scan.sensor) inView = 1;
      const miss = 1 - branch.alive * detectionProbability * inView;
      const detected = branch.alive * detectionProbability * Math.max(inView, LEAST_IN_VIEW);
      const missed = branch.score + Math.log(miss);
      const toPromise = Math.log(branch.probability + 1e-30) - branch.score;
      this.findHits(branch, scan, detected, Math.max(missed - HIT_MARGIN, floor, top - margin - toPromise));
      if (hits.length > MAX_HITS) hits.sort(byScore).length = MAX_HITS;
      for (let hit = hits.pop(); hit; hit = hits.pop()) {
        top = Math.max(top, hit.score + toPromise);
        children.push(hit);
      }

      // The branch itself goes on as the miss. The best one always does, so that its hypothesis can go on.
      if (missed + toPromise < top - margin && branch !== tree.best) continue;
      top = Math.max(top, missed + toPromise);
      branch.parent = branch.id;
      branch.score = missed;
      branch.alive *= (1 - detectionProbability * inView) / miss;
      if (inView > 0.5) branch.misses++;
      children.push(branch);
    }
    const limit = 4 * this.settings.maxBranches;
    tree.branches =
      children.length > limit
        ? children.sort(byScore).filter((branch, rank) => rank < limit || branch === tree.best)
        : children;
  }

  /** Updates a surviving branch's filter with its hit. */
  correct(branch: Branch, { sensor }: Scan): void {
    const plot = branch.pending;
    if (!plot) return;
    branch.pending = undefined;
    const projection = this.projections[0];
    const several = branch.states.length > 1;
    let total = 0;
    const states = branch.states.map((prior) => {
      projection.locate(prior, sensor.pose, sensor.view.ratePeriod);
      const state = projection.correct(plot);
      if (several) state[WEIGHT] *= projection.likelihood(plot, Infinity) + 1e-30;
      total += state[WEIGHT];
      return state;
    });
    for (const state of states) state[WEIGHT] /= total;
    // Absurd variances can overflow. The prediction, which other branches may share, then stands.
    const sound = states.every((state) => Number.isFinite(state[0] + state[COVARIANCE] + state[WEIGHT]));
    branch.states = sound ? states : branch.states.map((state) => state.slice());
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

  /** Over the modes of the branch last located. */
  private likelihood({ states }: Branch, plot: Plot, gate: number): number {
    let sum = 0;
    for (let mode = 0; mode < states.length; mode++) {
      sum += states[mode][WEIGHT] * this.projections[mode].likelihood(plot, gate);
    }
    return sum;
  }

  /** Frees a track from its plane, now that a radar can measure its height. */
  private release(branch: Branch, scan: Scan): number {
    for (const state of branch.states) addUnseenVariance(state, branch.freedom, this.motion.noise);
    branch.freedom = scan.sensor.pose.unconfined;
    return this.locate(branch, scan);
  }

  /** Adds to `hits` those that score more than `least`. `prior` is the probability of a detection. */
  private findHits(branch: Branch, scan: Scan, prior: number, least: number): void {
    const { projections, index } = this;
    const { states } = branch;
    const gate = branch.hits === 1 ? FIRST_GATE : GATE;
    const count = index.search(projections, gate, this.tries);
    this.limited ||= index.crowded;
    for (let at = 0; at < count; at++) {
      const plot = scan.plots[index.found[at]];
      // A track known only by its range has no direction to compare: the plot starts a better one.
      if (branch.freedom.unseen.length === 2 && anglesIn(plot) > 0) continue;
      const likelihood = this.likelihood(branch, plot, gate);
      if (likelihood === 0) continue;
      const score = branch.score + Math.log(prior * likelihood) + plot.gain;
      if (!(score > least && score < Infinity)) continue;
      this.hits.push({
        id: 0,
        parent: branch.id,
        score,
        alive: 1,
        probability: 0,
        states,
        pending: plot,
        freedom: branch.freedom,
        history: [...branch.history, plot],
        hits: branch.hits + 1,
        misses: 0,
        lastHit: scan.time,
      });
    }
  }
}
