import { priceDetections, type Option } from './branch-prices.js';

export interface Hypothesis {
  /** Indices of its branches. */
  branches: number[];
  score: number;
}

/** A hypothesis takes at most one branch of each track, and uses no detection twice. */
export interface Cluster {
  /** The branches of each track. */
  tracks: readonly (readonly number[])[];
  /** By branch: the detections that it uses. */
  uses: readonly (readonly number[])[];
  /** By branch. */
  scores: ArrayLike<number>;
}

export interface SearchLimits {
  hypotheses: number;
  /** Whether to list only sets to which no branch can be added. */
  maximal: boolean;
  /** Hypotheses that score this much less than the best are not wanted. */
  margin: number;
  /** The search stops after trying this many options, once it has a hypothesis. */
  steps: number;
}

export interface SearchResult {
  /** Best first; ties in the order found, which the input fixes. */
  ranked: Hypothesis[];
  steps: number;
  /** False if the step limit ended the search. */
  complete: boolean;
}

/** Breadth first from the strongest track, so that rivals are settled close together. */
function searchOrder({ tracks, uses, scores }: Cluster): { order: number[]; users: Map<number, number[]> } {
  const users = new Map<number, number[]>();
  const strength = tracks.map((branches, track) => {
    let best = -Infinity;
    for (const branch of branches) {
      best = Math.max(best, scores[branch]);
      for (const detection of uses[branch]) {
        const list = users.get(detection);
        if (!list) users.set(detection, [track]);
        else if (list[list.length - 1] !== track) list.push(track);
      }
    }
    return best;
  });
  const stronger = (a: number, b: number): number => strength[b] - strength[a] || a - b;
  const placed = tracks.map(() => false);
  const order: number[] = [];
  for (const start of tracks.map((_, track) => track).sort(stronger)) {
    if (placed[start]) continue;
    placed[start] = true;
    for (let at = order.push(start) - 1; at < order.length; at++) {
      const rivals: number[] = [];
      for (const branch of tracks[order[at]]) {
        for (const detection of uses[branch]) {
          for (const rival of users.get(detection) ?? []) {
            if (!placed[rival]) rivals.push(rival);
            placed[rival] = true;
          }
        }
      }
      order.push(...rivals.sort(stronger));
    }
  }
  return { order, users };
}

/** Depth-first branch and bound, one track a level. */
class Search {
  readonly ranked: Hypothesis[] = [];
  steps = 0;
  complete = true;
  private readonly levels: Option[][];
  private readonly prices: number[];
  /** By detection: the last level that can use it, and whether it is in use. */
  private readonly lastLevel: number[];
  private readonly taken: boolean[];
  /** By level: the detections that no later level can use. */
  private readonly closing: number[][];
  /** By level: the last level that shares a detection with it or an earlier one. */
  private readonly reach: number[];
  /** By level: the sum of the best net scores from there on. */
  private readonly rest: number[];
  private readonly chosen: number[];
  private readonly tolerance: number;
  private threshold = -Infinity;

  constructor(
    cluster: Cluster,
    private readonly limits: SearchLimits,
  ) {
    const { order, users } = searchOrder(cluster);
    const levelOf = order.map(() => 0);
    order.forEach((track, level) => (levelOf[track] = level));
    const contested = new Map<number, number>();
    const bidders: number[][] = [];
    for (const [detection, tracks] of users) {
      if (tracks.length > 1) contested.set(detection, bidders.push(tracks.map((t) => levelOf[t])) - 1);
    }
    this.levels = order.map((track) => {
      const options = cluster.tracks[track].map((branch): Option => {
        const uses: number[] = [];
        for (const detection of cluster.uses[branch]) {
          const index = contested.get(detection);
          if (index !== undefined) uses.push(index);
        }
        return { branch, score: cluster.scores[branch], uses, net: cluster.scores[branch] };
      });
      const alwaysFits = limits.maximal && options.some(({ uses }) => uses.length === 0);
      if (!alwaysFits) options.push({ branch: -1, score: 0, uses: [], net: 0 });
      return options;
    });
    this.prices = priceDetections(this.levels, bidders, limits.maximal ? 50 : 4);
    for (const options of this.levels) options.sort((a, b) => b.net - a.net);

    this.taken = bidders.map(() => false);
    this.lastLevel = bidders.map((levels) => Math.max(...levels));
    this.closing = order.map(() => []);
    this.reach = order.map((_, level) => level);
    this.lastLevel.forEach((last, detection) => {
      this.closing[last].push(detection);
      for (const level of bidders[detection]) this.reach[level] = Math.max(this.reach[level], last);
    });
    for (let level = 1; level < order.length; level++) {
      this.reach[level] = Math.max(this.reach[level], this.reach[level - 1]);
    }
    this.rest = [...order.map(() => 0), 0];
    let size = 0;
    for (let level = order.length - 1; level >= 0; level--) {
      this.rest[level] = this.rest[level + 1] + this.levels[level][0].net;
      size += this.levels[level].reduce((most, { score }) => Math.max(most, Math.abs(score)), 0);
    }
    this.tolerance = size * 1e-13;
    this.chosen = order.map(() => -1);
    this.descend(
      0,
      0,
      this.prices.reduce((sum, price) => sum + price, 0),
    );
  }

  private fits({ uses }: Option): boolean {
    for (let i = 0; i < uses.length; i++) if (this.taken[uses[i]]) return false;
    return true;
  }

  /** `credit` is the net score so far, plus the prices of all detections that are or may yet be used. */
  private descend(level: number, score: number, credit: number): void {
    if (level === this.levels.length) return this.keep(score);
    for (const option of this.levels[level]) {
      if (credit + option.net + this.rest[level + 1] <= this.threshold) return;
      if (++this.steps > this.limits.steps && this.ranked.length > 0) {
        this.complete = false;
        return;
      }
      if (!this.fits(option)) continue;
      for (const detection of option.uses) this.taken[detection] = true;
      this.chosen[level] = option.branch;
      let next = credit + option.net;
      for (const detection of this.closing[level]) if (!this.taken[detection]) next -= this.prices[detection];
      if (this.promising(level, next) && (!this.limits.maximal || this.canBeMaximal(level))) {
        this.descend(level + 1, score + option.score, next);
      }
      for (const detection of option.uses) this.taken[detection] = false;
    }
  }

  /** Whether the best options that still fit the later levels could lift `credit` over the threshold. */
  private promising(level: number, credit: number): boolean {
    let bound = credit + this.rest[level + 1];
    if (this.threshold === -Infinity) return true;
    for (let later = level + 1; later <= this.reach[level] && bound > this.threshold; later++) {
      const options = this.levels[later];
      let first = 0;
      while (!this.fits(options[first])) first++;
      bound += options[first].net - options[0].net;
      this.steps += first;
    }
    return bound > this.threshold;
  }

  /** Every branch of a track that was left out must be blocked, now or by a later level. */
  private canBeMaximal(level: number): boolean {
    for (let earlier = level; earlier >= 0 && this.reach[earlier] >= level; earlier--) {
      if (this.chosen[earlier] >= 0) continue;
      for (const { branch, uses } of this.levels[earlier]) {
        if (branch >= 0 && !uses.some((d) => this.taken[d] || this.lastLevel[d] > level)) return false;
      }
    }
    return true;
  }

  private keep(score: number): void {
    const { ranked, limits, tolerance } = this;
    let at = ranked.length;
    while (at > 0 && ranked[at - 1].score + tolerance < score) at--;
    ranked.splice(at, 0, { branches: this.chosen.filter((branch) => branch >= 0), score });
    const least = ranked[0].score - limits.margin;
    while (ranked.length > limits.hypotheses || ranked[ranked.length - 1].score < least) ranked.pop();
    const full = ranked.length === limits.hypotheses;
    this.threshold = full ? ranked[ranked.length - 1].score + tolerance : least;
  }
}

/** A track with no rival needs only its branches sorted. */
function rankAlone({ tracks, scores }: Cluster, limits: SearchLimits): Hypothesis[] {
  const all = tracks[0].map((branch) => ({ branches: [branch], score: scores[branch] }));
  if (!limits.maximal) all.push({ branches: [], score: 0 });
  all.sort((a, b) => b.score - a.score);
  return all.filter(({ score }, rank) => rank < limits.hypotheses && score >= all[0].score - limits.margin);
}

/** The best hypotheses of one cluster. */
export function searchCluster(cluster: Cluster, limits: SearchLimits): SearchResult {
  if (cluster.tracks.length === 1) return { ranked: rankAlone(cluster, limits), steps: 0, complete: true };
  const { ranked, steps, complete } = new Search(cluster, limits);
  return { ranked, steps, complete };
}

/** A combination of the clusters' best hypotheses, but for a chain of exceptions. */
interface Departure {
  loss: number;
  cluster: number;
  rank: number;
  earlier?: Departure;
}

/** The `count` best ways to take one hypothesis from each cluster's ranked list. */
export function mergeRanked(lists: readonly (readonly Hypothesis[])[], count: number): Hypothesis[] {
  let best: Departure[] = [{ loss: 0, cluster: -1, rank: 0 }];
  lists.forEach((list, cluster) => {
    const worst = best.length < count ? Infinity : best[count - 1].loss;
    const added: Departure[] = [];
    for (let rank = 1; rank < list.length; rank++) {
      // The pair (i, rank) comes after (i + 1)(rank + 1) - 1 others that are at least as good.
      for (let i = 0; i < best.length && (i + 1) * (rank + 1) <= count; i++) {
        const loss = best[i].loss + Math.max(0, list[0].score - list[rank].score);
        if (loss >= worst) break;
        added.push({ loss, cluster, rank, earlier: best[i] });
      }
    }
    if (added.length > 0) best = [...best, ...added].sort((a, b) => a.loss - b.loss).slice(0, count);
  });
  return best.map((last) => {
    const picks = lists.map((list) => list[0]);
    for (let step = last; step.earlier; step = step.earlier)
      picks[step.cluster] = lists[step.cluster][step.rank];
    const merged: Hypothesis = { branches: [], score: 0 };
    for (const { branches, score } of picks) {
      for (const branch of branches) merged.branches.push(branch);
      merged.score += score;
    }
    return merged;
  });
}
