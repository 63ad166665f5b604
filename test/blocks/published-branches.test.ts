import { expect, test } from 'vitest';
import { clusterTrackBranches, compatibleTrackBranches } from '../../src/blocks/index.js';
import { expectNear } from './signals.js';

/** Rows of history, each ending in its score. */
function branchesOf(table) {
  const rows = table
    .trim()
    .split(/[;\n]/)
    .map((row) => row.trim().split(/ +/).map(Number));
  return {
    ...clusterTrackBranches(rows.map((row) => row.slice(0, -1))),
    scores: rows.map((row) => row.at(-1)),
  };
}

test('P-1, the six best hypotheses of twelve branches', () => {
  const { clusters, incompatible, scores } = branchesOf(`
    4  9  9  0 0 1 0 0 0 0 0  81.4;  5 10 10  0 0 0 2 0 0 0 0  90.5;  6 11 11  0 0 3 0 0 0 0 0  12.7
    1 12 12  0 0 1 0 1 0 0 0  91.3;  1 13 13  0 0 0 2 1 0 0 0  63.2;  1 14 14  0 0 1 2 1 0 0 0   9.7
    2 15 15  0 0 3 0 3 0 0 0  27.8;  3 16 16  0 0 0 4 0 4 0 0  54.6;  7  0 17  1 0 0 0 0 0 0 0  95.7
    1  5 18  1 0 0 0 0 2 0 0  96.4;  1  5 19  0 2 0 0 0 2 0 0  15.7;  1  5 20  1 2 0 0 0 2 0 0  97.1`);
  const best = compatibleTrackBranches(clusters, incompatible, scores, 6);
  expect(clusters).toHaveLength(3);
  expectNear(
    best.map(({ score }) => score),
    [365.7, 359.9, 351.4, 350.7, 350.6, 344.8],
  );
  expect(best.map(({ branches }) => branches.map((row) => row + 1).join(' '))).toEqual([
    '1 2 7 8 9 11',
    '2 4 7 8 9',
    '1 2 7 8 12',
    '1 2 7 8 10',
    '1 2 3 8 9 11',
    '2 3 4 8 9',
  ]);
});

test('P-2, two clusters among twenty branches', () => {
  const { clusters } = branchesOf(`
     8 14 14  0 0 2 0   4.5;   1 23 23  0 0 2 1  44.9;  2 24 24  0 0 1 2  47.4;   9 25 25  0 1 0 0   6.8
    10 26 26  0 2 0 0   6.8;   1 28 28  0 1 0 1  43.5;  4 33 33  0 1 2 1  50.5;   1 34 34  0 1 2 1  61.9
     2 35 35  0 2 1 2  64.7;  11  0 36  1 0 0 0   9.1; 12  0 37  2 0 0 0   9.1;   8 14 38  2 0 2 0  19.0
     1 23 39  2 0 2 1  61.7;   2 24 40  1 0 1 2  63.5;  9 25 41  2 1 0 0  21.2;  10 26 42  1 2 0 0  20.5
     1 28 43  2 1 0 1  60.7;   4 33 44  2 1 2 1  67.3;  1 34 45  2 1 2 1  79.2;   2 35 46  1 2 1 2  81.5`);
  expect(clusters).toHaveLength(2);
  expect(clusters[1].map((row) => row + 1)).toEqual([3, 5, 9, 10, 14, 16, 20]);
});
