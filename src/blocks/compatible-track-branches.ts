import { mergeRanked, searchCluster, type Cluster, type Hypothesis } from './branch-search.js';
import { DisjointSets } from './disjoint-sets.js';

type Flags = readonly ArrayLike<boolean | number>[];

/** Some seconds of search. */
const MAX_STEPS = 5e8;

function readScores(scores: ArrayLike<number> | readonly ArrayLike<number>[]): number[] {
  if (typeof scores?.length !== 'number')
    throw new RangeError('scores must be an array, one for each branch.');
  return Array.from(scores as ArrayLike<number | ArrayLike<number>>, (row, branch) => {
    const score = typeof row === 'object' && (row?.length === 1 || row?.length === 2) ? row[0] : row;
    if (typeof score === 'number' && Number.isFinite(score)) return score;
    throw new RangeError(
      `scores[${branch}] must be a finite number, or a row of one or two; got ${typeof row === 'number' ? row : JSON.stringify(row)}.`,
    );
  });
}

/** The cluster of each branch, from any of the three forms. */
function readClusters(clusters: ArrayLike<number> | Flags, count: number): number[] {
  const rows = Array.from((clusters ?? []) as ArrayLike<number | ArrayLike<boolean | number>>);
  if (rows.every((row) => typeof row === 'number')) {
    if (rows.length === count && rows.every(Number.isInteger)) return rows;
  } else {
    const lists = rows.map((row) => Array.from((row ?? []) as ArrayLike<boolean | number>));
    const labels = new Map(
      lists.flatMap((list, cluster) => list.map((branch) => [branch, cluster] as const)),
    );
    const listed = Array.from({ length: count }, (_, branch) => labels.get(branch) ?? -1);
    if (lists.flat().length === count && !listed.includes(-1)) return listed;
    const oneHot = (row: (boolean | number)[]): boolean =>
      row.length === lists[0].length &&
      row.filter(Boolean).length === 1 &&
      row.some((flag) => Number(flag) === 1);
    if (lists.length === count && lists.every(oneHot)) return lists.map((row) => row.findIndex(Boolean));
  }
  throw new RangeError(
    `clusters must place each of the ${count} scored branches once: as lists of branch indices from 0, as a cluster number for each branch, or as a [branch][cluster] matrix.`,
  );
}

/** Checks the conflicts against the clusters. A cluster that falls into unlinked parts is searched in parts. */
function linkedParts(incompatible: Flags, labels: number[]): number[][] {
  const count = labels.length;
  if (incompatible?.length !== count || incompatible.some((row) => row?.length !== count)) {
    throw new RangeError(`incompatible must be ${count} × ${count}, as there are ${count} scores.`);
  }
  const linked = new DisjointSets(count);
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < a; b++) {
      if (!incompatible[a][b] !== !incompatible[b][a]) {
        throw new RangeError(`incompatible must be symmetric, but [${a}][${b}] and [${b}][${a}] differ.`);
      }
      if (!incompatible[a][b]) continue;
      if (labels[a] !== labels[b]) {
        throw new RangeError(`Branches ${b} and ${a} are incompatible, so clusters must put them together.`);
      }
      linked.join(a, b);
    }
  }
  return linked.sets();
}

/**
 * Restates conflicts between pairs as the search wants them. Cliques that partition the branches serve as
 * tracks, and cliques that cover the remaining conflicts as shared detections.
 */
function asCluster(members: number[], incompatible: Flags, allScores: number[]): Cluster {
  const size = members.length;
  const scores = members.map((branch) => allScores[branch]);
  const conflict = (a: number, b: number): boolean => a !== b && !!incompatible[members[a]][members[b]];
  const rivals = members.map((_, a) => members.map((_, b) => b).filter((b) => conflict(a, b)));
  const covered = new Uint8Array(size * size);
  const grow = (clique: number[], candidates: number[]): number[] => {
    for (const next of candidates) if (clique.every((member) => conflict(member, next))) clique.push(next);
    for (const a of clique) for (const b of clique) covered[a * size + b] = 1;
    return clique;
  };
  const placed = new Set<number>();
  const tracks: number[][] = [];
  for (let branch = 0; branch < size; branch++) {
    if (placed.has(branch)) continue;
    const track = grow(
      [branch],
      rivals[branch].filter((rival) => !placed.has(rival)),
    );
    for (const member of track) placed.add(member);
    tracks.push(track);
  }
  const uses = members.map((): number[] => []);
  let detection = 0;
  rivals.forEach((list, a) => {
    for (const b of list) {
      if (covered[a * size + b]) continue;
      for (const member of grow([a, b], list)) uses[member].push(detection);
      detection++;
    }
  });
  return { tracks, uses, scores };
}

/**
 * The best global hypotheses: sets of compatible branches to which no branch can be added, by the sum of
 * their scores. Of two columns of scores only the first counts. Fewer come back when fewer exist.
 */
export function compatibleTrackBranches(
  clusters: ArrayLike<number> | Flags,
  incompatible: Flags,
  scores: ArrayLike<number> | readonly ArrayLike<number>[],
  maxHypotheses: number,
): Hypothesis[] {
  if (!Number.isInteger(maxHypotheses) || maxHypotheses < 1) {
    throw new RangeError(`maxHypotheses must be a whole number of 1 or more; got ${maxHypotheses}.`);
  }
  const values = readScores(scores);
  const limits = { hypotheses: maxHypotheses, maximal: true, margin: Infinity, steps: MAX_STEPS };
  const lists = linkedParts(incompatible, readClusters(clusters, values.length)).map((members) => {
    const { ranked, complete } = searchCluster(asCluster(members, incompatible, values), limits);
    if (!complete) {
      throw new RangeError(
        `A cluster of ${members.length} branches is too tangled to rank exactly in ${MAX_STEPS} steps. Prune it, or ask for fewer hypotheses.`,
      );
    }
    return ranked.map(({ branches, score }) => ({ branches: branches.map((i) => members[i]), score }));
  });
  const merged = mergeRanked(lists, maxHypotheses);
  for (const { branches } of merged) branches.sort((a, b) => a - b);
  // Sums that tie can differ in their last bit.
  return merged.sort((a, b) => b.score - a.score);
}
