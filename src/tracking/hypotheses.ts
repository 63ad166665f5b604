import { searchCluster, type Hypothesis } from '../blocks/branch-search.js';
import { DisjointSets } from '../blocks/disjoint-sets.js';
import type { Branch, Tree } from './tree.js';

/** Hypotheses that score this much less than their cluster's best are not listed. */
const MARGIN = 12;
/** Steps of search for one cluster, and for all the clusters of a frame. */
const CLUSTER_STEPS = 10_000;
const FRAME_STEPS = 100_000;

/** The ranked hypotheses of each cluster, as indices into `branches`, whose trees are in `owners`. */
export interface Ranking {
  branches: Branch[];
  owners: Tree[];
  clusters: Hypothesis[][];
  /** False if a limit ended a search. */
  complete: boolean;
}

function claim(branch: Branch, amount: number): void {
  for (const plot of branch.history) plot.claimed += amount;
}

/** Finds the best global hypotheses, and from them each tree's `best` and each branch's probability. */
export class HypothesisRanker {
  private stamp = 0;

  constructor(private readonly maxHypotheses: number) {}

  rank(trees: readonly Tree[]): Ranking {
    const ranking: Ranking = { branches: [], owners: [], clusters: [], complete: true };
    const { branches, owners } = ranking;
    // A branch with a negative score is in no best hypothesis, so the search leaves it out.
    const tracks: number[][] = [];
    for (const tree of trees) {
      tree.best = undefined;
      const first = branches.length;
      for (const branch of tree.branches) {
        branch.probability = 0;
        for (const plot of branch.history) plot.claimed = 0;
        if (branch.score <= 0) continue;
        if (branches.length === first) tracks.push([]);
        tracks[tracks.length - 1].push(branches.push(branch) - 1);
        owners.push(tree);
      }
    }
    const scores = branches.map(({ score }) => score);
    const uses = branches.map(({ history }) => history.map(({ serial }) => serial));
    let steps = FRAME_STEPS;
    for (const members of this.linked(tracks, branches)) {
      const cluster = members.map((track) => tracks[track]);
      const limit = Math.min(steps, CLUSTER_STEPS);
      const found = searchCluster(
        { tracks: cluster, uses, scores },
        { hypotheses: this.maxHypotheses, maximal: false, margin: MARGIN, steps: limit },
      );
      steps -= found.steps;
      ranking.complete &&= found.complete;
      ranking.clusters.push(found.ranked);
      for (const index of found.ranked[0].branches) owners[index].best = branches[index];
      this.weigh(cluster, cluster.length === 1 ? found.ranked.slice(0, 1) : found.ranked, branches);
    }
    for (const branch of branches) claim(branch, branch.probability);
    for (const tree of trees) this.weighNegative(tree);
    return ranking;
  }

  /** The clusters: tracks linked by the plots that they share. */
  private linked(tracks: number[][], branches: Branch[]): number[][] {
    const sets = new DisjointSets(tracks.length);
    const stamp = this.nextStamp();
    tracks.forEach((members, track) => {
      for (const index of members) {
        for (const plot of branches[index].history) {
          if (plot.stamp === stamp && plot.owner !== track) sets.join(plot.owner, track);
          plot.stamp = stamp;
          plot.owner = track;
        }
      }
    });
    return sets.sets();
  }

  /**
   * P(branch) = Σ P(hypothesis) · P(branch | the other tracks' branches in that hypothesis). Unlike a count
   * of the hypotheses that hold it, this also credits a branch that just missed the list.
   */
  private weigh(cluster: number[][], ranked: Hypothesis[], branches: Branch[]): void {
    const total = ranked.reduce((sum, { score }) => sum + Math.exp(score - ranked[0].score), 0);
    const trackOf = new Map<number, number>();
    const odds = cluster.map((members, track) => {
      const top = members.reduce((most, index) => Math.max(most, branches[index].score), 0);
      for (const index of members) trackOf.set(index, track);
      // The last is for the track being false.
      return [...members.map((index) => Math.exp(branches[index].score - top)), Math.exp(-top) + 1e-300];
    });
    const open: number[] = [];
    for (const hypothesis of ranked) {
      const stamp = this.nextStamp();
      for (const index of hypothesis.branches) {
        const track = trackOf.get(index) ?? -1;
        for (const plot of branches[index].history) {
          plot.stamp = stamp;
          plot.owner = track;
        }
      }
      const weight = Math.exp(hypothesis.score - ranked[0].score) / total;
      for (let track = 0; track < cluster.length; track++) {
        const members = cluster[track];
        let sum = odds[track][members.length];
        for (let i = 0; i < members.length; i++) {
          const { history } = branches[members[i]];
          let at = history.length - 1;
          while (at >= 0 && (history[at].stamp !== stamp || history[at].owner === track)) at--;
          sum += open[i] = at < 0 ? odds[track][i] : 0;
        }
        for (let i = 0; i < members.length; i++) branches[members[i]].probability += (weight * open[i]) / sum;
      }
    }
  }

  /** The branches left out of the search share what probability their tree has left, if their plots are free. */
  private weighNegative({ branches }: Tree): void {
    let spare = 1;
    for (const branch of branches) spare -= branch.probability;
    if (spare < 1e-9) return;
    for (const branch of branches) if (branch.score > 0) claim(branch, -branch.probability);
    let total = 1;
    for (const branch of branches) {
      if (branch.score > 0) continue;
      let taken = 0;
      for (const { claimed } of branch.history) taken = Math.max(taken, claimed);
      total += branch.probability = spare * Math.exp(branch.score) * Math.max(0, 1 - taken);
    }
    for (const branch of branches) {
      if (branch.score > 0) claim(branch, branch.probability);
      branch.probability /= total;
    }
  }

  private nextStamp(): number {
    return (this.stamp = (this.stamp + 1) & 0x3fffffff);
  }
}
