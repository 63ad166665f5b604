import { checkKeys } from '../math/arguments.js';
import { DisjointSets } from './disjoint-sets.js';

export interface ClusterForms {
  /** The branches of each cluster. */
  lists: number[][];
  /** The cluster of each branch. */
  vector: number[];
  /** [branch][cluster] */
  matrix: boolean[][];
}

export interface BranchClusters<Form extends keyof ClusterForms = 'lists'> {
  /** Numbered in order of their first branches. */
  clusters: ClusterForms[Form];
  /** [branch][branch]: symmetric, and false on the diagonal. */
  incompatible: boolean[][];
}

/** The matrix of conflicts grows with the square of this. */
const MAX_BRANCHES = 8192;
const FIRST_SCAN_COLUMN = 3;

function checkHistory(history: readonly ArrayLike<number>[]): void {
  if (history.length > MAX_BRANCHES) {
    throw new RangeError(`history has ${history.length} rows; the limit is ${MAX_BRANCHES}. Prune first.`);
  }
  history.forEach((row, branch) => {
    if (!(row?.length >= FIRST_SCAN_COLUMN) || row.length !== history[0].length) {
      throw new RangeError(
        `history[${branch}] has ${row?.length ?? 'no'} columns. Every row needs the same number: track, parent, branch, then the scans.`,
      );
    }
    const column = Array.from(row).findIndex((value) => !Number.isInteger(value) || value < 0);
    if (column >= 0) {
      throw new RangeError(
        `history[${branch}][${column}] must be a whole number of 0 or more; got ${row[column]}.`,
      );
    }
  });
}

/**
 * Finds the branches that cannot both be true, and the clusters that such conflicts link. A row of
 * `history` is a track id, a parent id and a branch id, then a detection number for each scan and sensor,
 * with 0 for none. Branches conflict when they share a track, or a detection in the same column.
 */
export function clusterTrackBranches<Form extends keyof ClusterForms = 'lists'>(
  history: readonly ArrayLike<number>[],
  options: { form?: Form } = {},
): BranchClusters<Form> {
  if (!Array.isArray(history satisfies unknown)) {
    throw new RangeError('history must be an array with a row for each branch.');
  }
  checkHistory(history);
  checkKeys('options', options, ['form']);
  const incompatible = history.map(() => new Array<boolean>(history.length).fill(false));
  const linked = new DisjointSets(history.length);
  for (let column = 0; column < (history[0]?.length ?? 0); column = Math.max(column + 1, FIRST_SCAN_COLUMN)) {
    const holders = new Map<number, number[]>();
    history.forEach((row, branch) => {
      if (column > 0 && row[column] === 0) return;
      const others = holders.get(row[column]) ?? [];
      for (const other of others) incompatible[branch][other] = incompatible[other][branch] = true;
      others.push(branch);
      linked.join(branch, others[0]);
      holders.set(row[column], others);
    });
  }
  const lists = linked.sets();
  const vector = history.map(() => 0);
  lists.forEach((members, cluster) => members.forEach((branch) => (vector[branch] = cluster)));
  const forms: { [Name in keyof ClusterForms]: () => ClusterForms[Name] } = {
    lists: () => lists,
    vector: () => vector,
    matrix: () => vector.map((own) => lists.map((_, cluster) => cluster === own)),
  };
  const form = options.form ?? ('lists' as Form);
  if (!Object.hasOwn(forms, form)) throw new RangeError(`form must be lists, vector or matrix; got ${form}.`);
  return { clusters: forms[form](), incompatible };
}
