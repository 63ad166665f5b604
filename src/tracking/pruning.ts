import type { Branch, Tree } from './tree.js';

/** Over all trees. */
export const MAX_TOTAL_BRANCHES = 6000;

const byProbability = (a: Branch, b: Branch): number => b.probability - a.probability;

/** The probability that a tree is a target which is still there. */
export function existence({ branches }: Tree): number {
  let sum = 0;
  for (const { probability, alive } of branches) sum += probability * alive;
  return Math.min(sum, 1);
}

/** Drops improbable branches, and all but `maxBranches` of a tree. Leaves the most probable first. */
export function pruneImprobable(trees: readonly Tree[], maxBranches: number): void {
  for (const tree of trees) {
    const { branches, best, floor } = tree;
    // An ended target keeps its last detections from other tracks until they are settled.
    if (existence(tree) < floor && !best?.history.length) {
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
  for (const single of past) single.settled = true;
  tree.branches = tree.branches.filter(
    (branch) =>
      countUpTo(branch, scan) === past.length && past.every((single, i) => single === branch.history[i]),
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
