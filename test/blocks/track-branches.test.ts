import fc from 'fast-check';
import { expect, test } from 'vitest';
import { searchCluster } from '../../src/blocks/branch-search.js';
import { clusterTrackBranches, compatibleTrackBranches } from '../../src/blocks/index.js';
import { Random } from '../../src/math/random.js';

/** Every compatible set, best first. */
function exhaustive(incompatible, scores, maximal) {
  const all = scores.map((_, i) => i);
  const sets = [];
  for (let mask = 0; mask < 2 ** scores.length; mask++) {
    const branches = all.filter((i) => mask & (1 << i));
    const fits = (a) => branches.every((b) => !incompatible[a][b]);
    if (!branches.every(fits) || (maximal && all.some((i) => !(mask & (1 << i)) && fits(i)))) continue;
    sets.push({ branches, score: branches.reduce((sum, i) => sum + scores[i], 0) });
  }
  return sets.sort((a, b) => b.score - a.score);
}

function expectBest(found, all, count) {
  expect(found.map(({ score }) => score)).toEqual(all.slice(0, count).map(({ score }) => score));
  const names = found.map(({ branches }) => String(branches.toSorted((a, b) => a - b)));
  const scoreOf = new Map(all.map(({ branches, score }) => [String(branches), score]));
  expect(new Set(names).size).toBe(found.length);
  expect(names.map((name) => scoreOf.get(name))).toEqual(found.map(({ score }) => score));
}

// Whole scores, so that ties are common and sums exact.
const score = fc.integer({ min: -6, max: 12 });
const row = fc.tuple(fc.integer({ min: 1, max: 6 }), fc.nat(4), fc.nat(4), fc.nat(4), score);
const tables = fc.array(row, { minLength: 1, maxLength: 11, size: 'max' });
const counts = fc.integer({ min: 1, max: 12 });
const historyOf = (rows) => rows.map(([track, a, b, c], i) => [track, 0, i + 1, a, b, c]);

test('the ranking equals exhaustive search, the same for each form of clusters and scores', () => {
  fc.assert(
    fc.property(tables, counts, (rows, count) => {
      const scores = rows.map((row) => row[4]);
      const { clusters, incompatible } = clusterTrackBranches(historyOf(rows));
      const found = compatibleTrackBranches(clusters, incompatible, scores, count);
      expectBest(found, exhaustive(incompatible, scores, true), count);
      for (const form of ['vector', 'matrix']) {
        const other = clusterTrackBranches(historyOf(rows), { form }).clusters;
        const twoColumns = scores.map((score) => [score, 99]);
        expect(compatibleTrackBranches(other, incompatible, twoColumns, count)).toEqual(found);
      }
    }),
    { numRuns: 300 },
  );
});

test('conflicts that come from no history are ranked exactly too', () => {
  const edges = fc.array(fc.tuple(fc.nat(9), fc.nat(9)), { maxLength: 25, size: 'max' });
  fc.assert(
    fc.property(edges, fc.array(score, { minLength: 10, maxLength: 10 }), counts, (pairs, scores, count) => {
      const incompatible = scores.map(() => scores.map(() => false));
      for (const [a, b] of pairs) incompatible[a][b] = incompatible[b][a] = a !== b;
      const found = compatibleTrackBranches(new Array(10).fill(0), incompatible, scores, count);
      expectBest(found, exhaustive(incompatible, scores, true), count);
    }),
    { numRuns: 300 },
  );
});

test("the tracker's search, in which any track may be left out, equals exhaustive search", () => {
  fc.assert(
    fc.property(tables, counts, (rows, hypotheses) => {
      const scores = rows.map((row) => row[4]);
      const tracks = [1, 2, 3, 4, 5, 6]
        .map((track) => rows.flatMap((row, i) => (row[0] === track ? [i] : [])))
        .filter(({ length }) => length > 0);
      const uses = rows.map((row) =>
        [1, 2, 3].filter((scan) => row[scan]).map((scan) => 10 * scan + row[scan]),
      );
      const limits = { hypotheses, maximal: false, margin: Infinity, steps: Infinity };
      const { incompatible } = clusterTrackBranches(historyOf(rows));
      const { ranked } = searchCluster({ tracks, uses, scores }, limits);
      expectBest(ranked, exhaustive(incompatible, scores, false), hypotheses);
    }),
    { numRuns: 300 },
  );
});

test('it ranks 3^60 hypotheses of separate clusters', () => {
  const history = Array.from({ length: 180 }, (_, i) => [1 + Math.floor(i / 3), 0, i + 1, i + 1]);
  const scores = history.map(([track], i) => 200 - (i % 3) * (track + 100));
  const { clusters, incompatible } = clusterTrackBranches(history);
  const found = compatibleTrackBranches(clusters, incompatible, scores, 4);
  expect(found.map(({ score }) => 12_000 - score)).toEqual([0, 101, 102, 103]);
});

test('it finds the planted best of one cluster of 30 tracks and 150 branches', () => {
  const random = new Random(1);
  const history = Array.from({ length: 150 }, (_, i) => {
    const track = Math.floor(i / 5);
    const pick = () => 1 + (i % 5 === 0 ? track : (track + random.integer(3)) % 30);
    return [track + 1, 0, i + 1, pick(), pick(), pick()];
  });
  const scores = history.map((_, i) => (i % 5 === 0 ? 20 : random.uniform(5, 19.9)));
  const { clusters, incompatible } = clusterTrackBranches(history);
  expect(clusters).toHaveLength(1);
  expect(compatibleTrackBranches(clusters, incompatible, scores, 10)[0].score).toBe(600);
});

test('wrong arguments are named', () => {
  const conflict = [
    [false, true],
    [true, false],
  ];
  expect(() => clusterTrackBranches([[1, 0, 1, -1]])).toThrow(/history\[0\]\[3\]/);
  expect(() => clusterTrackBranches([[1, 0, 1], [2]])).toThrow(/history\[1\] has 1 columns/);
  expect(() => compatibleTrackBranches([[0, 1]], conflict, [1, NaN], 1)).toThrow(/scores\[1\]/);
  expect(() => compatibleTrackBranches([[0], [1]], conflict, [1, 2], 1)).toThrow(/put them together/);
  expect(() => compatibleTrackBranches([[0, 1]], [[false]], [1, 2], 1)).toThrow(/2 × 2/);
  expect(() => compatibleTrackBranches([[0, 1]], conflict, [1, 2], 0)).toThrow(/maxHypotheses/);
});
