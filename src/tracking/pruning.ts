import { FIRST_CHANCE } from './birth.js';
import type { Branch, Tree } from './tree.js';

/** Over all trees. */
const MAX_TOTAL_BRANCHES = 6000;

/** The least probability of a track's alternative: this for each track held, between the two limits. */
const FLOOR_PER_TRACK = 2e-4;
const FLOOR_LIMITS = [1e-3, 0.04];

/** The alternatives that are worth keeping grow with the square of a crowd, so the bar rises with it. */
export function alternativeFloor(trees: readonly Tree[]): number {
  let tracks = 0;
  for (const { best } of trees) if (best) tracks++;
  return Math.min(Math.max(FLOOR_PER_TRACK * tracks, FLOOR_LIMITS[0]), FLOOR_LIMITS[1]);
}

const byProbability = (a: Branch, b: Branch): number => b.probability - a.probability;

/** The probability that a tree is a target which is still there. */
export function existence({ branches }: Tree): number {
  let sum = 0;
  for (const { probability, alive } of branches) sum += probability * alive;
  return Math.min(sum, 1);
}

/** Drops improbable branches, and all but `maxBranches` of a tree. Leaves the most probable first. */
export function pruneImprobable(trees: readonly Tree[], maxBranches: number, time: number): void {
  const alternative = alternativeFloor(trees);
  for (const tree of trees) {
    const { branches, best } = tree;
    const floor = tree.born === time ? Math.min(tree.floor, FIRST_CHANCE) : best ? alternative : tree.floor;
    // An ended target keeps its last detections from other tracks until they are settled.
    if (existence(tree) < tree.floor && !best?.history.length) {
      tree.branches = [];
      continue;
    }
    if (branches.length === 1) continue;
    let room = best ? maxBranches - 1 : maxBranches;
    tree.branches = branches
      .filter((branch) => branch === best || branch.probability * (best ? 1 : branch.alive) >= floor)
      .sort(byProbability)
      .filter((branch) => branch === best || room-- > 0);
  }
}

function countUpTo({ history }: Branch, scan: number): number {
  let count = 0;
  while (count < history.length && history[count].scan <= scan) count++;
  return count;
}

function settleTree(tree: Tree, scan: number): void {
  if (tree.branches.every((branch) => countUpTo(branch, scan) === 0)) return;
  const leader = tree.best ?? tree.branches.find(({ history }) => !history.some(({ settled }) => settled));
  if (!leader) {
    tree.branches = [];
    return;
  }
  const past = leader.history.slice(0, countUpTo(leader, scan));
  for (const plot of past) plot.settled = true;
  tree.branches = tree.branches.filter(
    (branch) =>
      countUpTo(branch, scan) === past.length && past.every((plot, i) => plot === branch.history[i]),
  );
  for (const branch of tree.branches) branch.history = branch.history.slice(past.length);
}

/**
 * N-scan pruning: makes the associations up to `scan` final. Each tree keeps the branches that agree on
 * them with its best one; the trees of the best hypothesis choose first.
 */
export function settle(trees: readonly Tree[], scan: number): void {
  for (const tree of trees) if (tree.best) settleTree(tree, scan);
  for (const tree of trees) if (!tree.best) settleTree(tree, scan);
}

/** Keeps the most probable branches of all, those of the best hypothesis first. Gives how many it dropped. */
export function pruneToTotal(trees: readonly Tree[]): number {
  const excess = trees.reduce((sum, { branches }) => sum + branches.length, 0) - MAX_TOTAL_BRANCHES;
  if (excess <= 0) return 0;
  const worth = (branch: Branch, { best }: Tree): number =>
    branch.probability * branch.alive + Number(branch === best);
  const sorted = new Float64Array(trees.flatMap((tree) => tree.branches.map((b) => worth(b, tree)))).sort();
  const cut = sorted[excess - 1];
  let ties = excess - sorted.indexOf(cut);
  for (const tree of trees) {
    tree.branches = tree.branches.filter(
      (b) => worth(b, tree) > cut || (worth(b, tree) === cut && ties-- <= 0),
    );
  }
  return excess;
}
