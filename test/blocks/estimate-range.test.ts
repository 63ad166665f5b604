import { describe, expect, test } from 'vitest';
import { cfar, createWindow, estimateRange, matchedFilter } from '../../src/blocks/index.js';
import { Random } from '../../src/math/random.js';
import { argMax, expectNear, list, magnitudes, matched, mean, noise, pack, phasor, sum } from './signals.js';

const grid = list(8, (i) => 100 + 2 * i);
const profile = [4, 1, 2, 6, 4, 1, 1, 3];
const rangesOf = (...args) => estimateRange(...args).map(({ range }) => range);

test('fits a parabola to magnitudes, and takes a centroid in an edge cell', () => {
  const response = pack(profile.map((magnitude, i) => phasor(i, magnitude)));
  expectNear(rangesOf(response, grid, [3, 0, 7]), [106 + 1 / 3, 100.4, 113.5], 1e-12);
  expect(estimateRange(response, grid, [[3]])[0].variance).toBeNull();
});

test('a cell that is no peak stays within a cell of itself', () => {
  rangesOf(
    profile,
    grid,
    list(8, (i) => i),
  ).forEach((range, i) => expectNear(range, grid[i], 2));
  expect(rangesOf([0, 0, 0], [1, 2, 3], [0, 1])).toEqual([1, 2]);
  expect(rangesOf([5], [7], [0])).toEqual([7]);
});

test('range is the last of two or three dimensions', () => {
  const rows = list(6, (row) => profile.map((magnitude) => [row === 5 ? magnitude : 1, 0]));
  expectNear(
    rangesOf(pack(rows), grid, [
      [5, 3],
      [4, 3],
    ]),
    [106 + 1 / 3, 106],
  );
  expectNear(rangesOf(pack([rows.slice(0, 3), rows.slice(3)]), grid, [[1, 2, 3]]), [106 + 1 / 3]);
});

test('a cluster gives one estimate, from its strongest cell and with that noise', () => {
  const options = { rmsResolution: 1, noisePower: [9, 0.01, 9, 0.02] };
  const all = estimateRange(profile, grid, [2, 3, 4, 7], options);
  expect(estimateRange(profile, grid, [2, 3, 4, 7], { ...options, clusterIds: [9, 9, 9, 2] })).toEqual([
    all[3],
    all[1],
  ]);
});

test('maxEstimates cuts the result or pads it with NaN', () => {
  expect(rangesOf(profile, grid, [7, 0], { maxEstimates: 1 })).toEqual([113.5]);
  expect(rangesOf(profile, grid, [7], { maxEstimates: 3 })).toEqual([113.5, NaN, NaN]);
  const nothing = estimateRange(profile, grid, [], {
    maxEstimates: 1,
    clusterIds: [],
    noisePower: [],
    rmsResolution: 1,
  });
  expect(nothing).toEqual([{ range: NaN, variance: NaN }]);
});

test("takes cfar's detections, with their noise", () => {
  const levels = list(64, (i) => (i === 30 ? 100 : 2));
  const found = cfar(levels.map((level) => level ** 2));
  const ranges = list(64, (i) => i);
  const [{ range, variance }] = estimateRange(levels, ranges, found, { rmsResolution: 3 });
  expectNear([range, variance / (9 / (8 * Math.PI ** 2 * 2500))], [30, 1], 1e-9);
});

test.each([
  ['none', 1, 0.23],
  ['none', 2, 0.013],
  ['hann', 1, 0.05],
  ['hann', 2, 0.006],
])(
  'with window %s and padding %i, the largest bias is the documented %f cells',
  (kind, padding, documented) => {
    const window = [...createWindow(kind, 64)];
    const cells = list(5, (i) => (i - 2) / padding);
    const errors = list(51, (i) => {
      const truth = i / 100 / padding;
      const spectrum = cells.map((cell) =>
        sum(window.map((w, n) => w * Math.cos((2 * Math.PI * (cell - truth) * (n - 31.5)) / 64))),
      );
      return Math.abs(rangesOf(spectrum, cells, [2])[0] - truth);
    });
    expectNear(Math.max(...errors) / documented, 1, 0.05);
  },
);

describe('variance', () => {
  test('falls steadily from the spread of a main lobe to the Cramér-Rao bound', () => {
    const at = (snr) =>
      estimateRange([0, 1, 0], [0, 1, 2], [1], { rmsResolution: 12, noisePower: 1 / snr })[0].variance;
    const curve = list(160, (i) => at(10 ** (i / 10 - 8)));
    expect(curve).toEqual(curve.toSorted((a, b) => b - a));
    expectNear([curve[0], at(1e4) * 8 * Math.PI ** 2 * 1e4], [4, 144], 1e-3);
  });

  // Real chain: a sweep with a fractional delay, white noise, the matched filter, and the strongest cell.
  test.each([
    [4, 15],
    [4, 20],
    [4, 30],
    [2, 20],
  ])('matches the errors at %i samples a resolution cell and %i dB', (oversampling, decibels) => {
    const [length, trials] = [128, 1500];
    const random = new Random(oversampling, decibels);
    const sweep = (t) =>
      t >= -0.5 && t < length - 0.5 ? phasor((Math.PI * t * (t / length - 1)) / oversampling) : [0, 0];
    const coefficients = pack(matched(list(length, sweep)));
    const power = length / 10 ** (decibels / 10);
    const options = { rmsResolution: Math.sqrt(12) * oversampling, noisePower: power * length };
    const cells = list(160, (i) => i);
    const results = list(trials, () => {
      const delay = random.uniform(10, 20);
      const x = noise(random, 160, power).map((value, n) =>
        sweep(n - delay).map((part, i) => part + value[i]),
      );
      const { output } = matchedFilter(pack(x), coefficients);
      const [{ range, variance }] = estimateRange(output, cells, [argMax(magnitudes(output))], options);
      return [(range - delay) ** 2, variance];
    });
    const ratio = mean(results.map(([error]) => error)) / mean(results.map(([, variance]) => variance));
    expect(ratio).toBeGreaterThan(0.8);
    expect(ratio).toBeLessThan(1.3);
  });
});

test('of equally strong cells in a cluster, the first counts', () => {
  const [{ range }] = estimateRange([0, 4, 0, 4, 0], [0, 1, 2, 3, 4], [1, 3], { clusterIds: [7, 7] });
  expect(range).toBe(1);
});
