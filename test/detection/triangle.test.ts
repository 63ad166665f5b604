import { expect, test } from 'vitest';
import { pairUp } from '../../src/detection/pairing.js';
import { anywhere, expectHonest, MODULE, rig, shareRight, survey } from './planted.js';

const near = (range, rangeRate) => ({
  range: expect.closeTo(range, 0.7),
  rangeRate: expect.closeTo(rangeRate, 0.7),
});

test.each([
  ['up first', {}],
  ['down first', { radar: { slope: -3e10 } }],
  ['real samples', { real: true }],
])('one triangle gives range and range rate, with honest variances: %s', (_, { radar, real }) => {
  const bench = rig({ real, radar: { ...MODULE, ...radar } });
  const { random } = bench;
  const result = survey(bench, 300, () => [
    { range: random.uniform(10, 50), rangeRate: random.uniform(-8, 8), snr: random.uniform(26, 40) },
  ]);
  expect(result.found).toBeGreaterThanOrEqual(0.99);
  expectHonest(result);
});

test('a beat that speed takes below 0 Hz is still paired', () => {
  const { detect } = rig({ radar: MODULE });
  expect(detect([{ range: 4, rangeRate: -12, snr: 35 }])).toMatchObject([{ ...near(4, -12), azimuth: null }]);
});

test('targets whose beats cross are paired by their strength, and leakage is left out', () => {
  const targets = [
    { range: 20, rangeRate: 6, snr: 42 },
    { range: 24, rangeRate: -5, snr: 32 },
  ];
  const detections = rig({ radar: MODULE }).detect([...targets, { range: 0.6, snr: 60 }]);
  expect(detections).toMatchObject([near(20, 6), near(24, -5)]);
  expect(detections.map(({ flags }) => flags)).toEqual([undefined, undefined]);
});

test('where equal targets leave the pairing open, it is flagged and the variances cover the other choice', () => {
  const targets = [
    { range: 20, rangeRate: 6, snr: 35 },
    { range: 24, rangeRate: -5, snr: 35 },
  ];
  const detections = rig({ radar: MODULE }).detect(targets);
  expect(detections).toHaveLength(2);
  for (const { flags, variance } of detections) {
    expect(flags).toEqual(['ambiguous-pairing']);
    expect(variance.rangeRate).toBeGreaterThan(1);
  }
});

test('removeStatic drops the pairs that stand still', () => {
  const { detect } = rig({ radar: MODULE, detection: { removeStatic: true } });
  const targets = [
    { range: 10, snr: 50 },
    { range: 30, rangeRate: 1, snr: 35 },
  ];
  expect(detect(targets)).toMatchObject([near(30, 1)]);
});

test('a beat with no partner is counted, and not reported', () => {
  const { detect, detector } = rig({ radar: MODULE });
  const spoil = (cube) => cube.fill(0, cube.length / 2);
  expect(detect([{ range: 20, snr: 40 }], { spoil })).toEqual([]);
  expect(detector.counts.unpaired).toBe(1);
});

test('with many triangles, the beats unfold the speed and so keep the angle right', () => {
  const bench = rig({ radar: { sweep: 'triangle', chirpsPerTx: 32 } });
  const fast = () => [{ ...anywhere(bench, 36), rangeRate: bench.random.uniform(-40, 40) }];
  expect(shareRight(bench, 30, fast)).toBeGreaterThanOrEqual(0.9);
});

test('pairing gives up the cheapest pair when the whole is better without it', () => {
  const costs = [
    [1, 2],
    [2, 20],
  ];
  expect(pairUp(2, 2, (i, j) => costs[i][j], 30)).toEqual([
    { first: 0, second: 1 },
    { first: 1, second: 0 },
  ]);
});
