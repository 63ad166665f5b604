import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { activeKernel } from '../../src/kernels/addon.js';
import { lacksShared, sharedPath } from '../support/needs.js';
import {
  eitherWay,
  expectHonest,
  line,
  RAISED_MIDDLE,
  rig,
  scatter,
  survey,
  THREE_IN_LINE,
} from './planted.js';

const CAPTURE = 'captures/ti-movers/frame.bin';

test.skipIf(lacksShared(CAPTURE))('a real TI frame gives the returns that NumPy found in it', () => {
  const chirp = { startFrequency: 77.4201e9, slope: 60e12, sampleRate: 2.5e6, samplesPerChirp: 128 };
  const antennas = { tx: line(2, 4 * 0.001936), rx: line(4, 0.001936) };
  const radar = { ...chirp, ...antennas, chirpsPerTx: 128, chirpInterval: 92e-6 };
  const { detector } = rig({ radar, samples: { format: 'ci16_le' } });
  const { detections } = detector.processSync({
    number: 0,
    time: 0,
    data: readFileSync(sharedPath(CAPTURE)),
  });
  expect(detector.kernel).toBe(activeKernel());
  for (const [range, rangeRate, azimuth] of [
    [2.94, 0.59, -6.6],
    [3.0, -0.47, 15.6],
    [5.21, 0, -2.4],
  ]) {
    const near = detections.filter(
      (d) => Math.abs(d.range - range) < 0.05 && Math.abs(d.rangeRate - rangeRate) < 0.08,
    );
    expect(near).toHaveLength(1);
    expect(Math.abs(near[0].azimuth - azimuth)).toBeLessThan(2);
  }
  // The strongest cell of all is leakage, at 0.05 m.
  expect(Math.min(...detections.map(({ range }) => range))).toBeGreaterThan(0.15);
});

describe('targets at 24 to 30 dB', () => {
  test.each([
    ['2 × 4', {}],
    ['3 × 4 in line', { radar: THREE_IN_LINE }],
    ['3 × 4 with height', { radar: RAISED_MIDDLE }],
    ['a down sweep', { radar: { slope: -30e12 } }],
    ['real samples', { real: true }],
    ['200 samples × 48 chirps', { radar: { samplesPerChirp: 200, chirpsPerTx: 48 } }],
    ['an odd shape', { radar: { samplesPerChirp: 135, chirpsPerTx: 5 } }],
    ['two chirps', { radar: { chirpsPerTx: 2 } }],
    ['one chirp', { radar: { chirpsPerTx: 1 } }],
    ['a triangle', { radar: { sweep: 'triangle' } }],
  ])('%s: found, near the Cramér-Rao bound, with honest variances', (_, settings) => {
    const result = survey(rig({ ...settings, detection: { falseAlarmRate: 1e-9 } }), 25);
    expect(result.found).toBeGreaterThanOrEqual(0.99);
    expect(result.extra).toBe(0);
    expect(Math.abs(result.snrBias)).toBeLessThan(1);
    for (const [key, ratio] of Object.entries(result.overBound)) {
      expect(ratio, key).toBeGreaterThan(0.9);
      expect(ratio, key).toBeLessThan(key.startsWith('range') ? 1.8 : 1.4);
    }
    expectHonest(result);
  });
});

test.each([40, 55, 70])('variances stay honest at %i dB', (snr) => {
  const bench = rig();
  expectHonest(survey(bench, 10, () => scatter(bench, [snr, snr + 5])));
});

describe('targets that cross range cells during the frame', () => {
  const wide = { slope: 150e12, chirpsPerTx: 128 };

  test.each([
    ['24 to 30 dB', [24, 30], {}],
    ['50 dB', [48, 52], {}],
    ['a down sweep', [40, 50], { slope: -150e12 }],
    ['a triangle', [40, 50], { sweep: 'triangle' }],
  ])('%s: near the Cramér-Rao bound, with their whole SNR and honest variances', (_, snr, changes) => {
    const bench = rig({ radar: { ...wide, ...changes } });
    const result = survey(bench, 10, () => scatter(bench, snr));
    expect(result.found).toBeGreaterThanOrEqual(0.99);
    expect(Math.abs(result.snrBias)).toBeLessThan(0.3);
    expect(Math.max(result.overBound.range, result.overBound.rangeRate)).toBeLessThan(1.8);
    expectHonest(result);
  });

  test('beyond the unambiguous speed, they are found and not flagged', () => {
    const bench = rig({ radar: wide, detection: { extendSpeed: true } });
    const speed = () => eitherWay(bench) * bench.random.uniform(1.1, 1.8) * bench.topSpeed;
    const result = survey(bench, 10, () =>
      scatter(bench, [30, 40]).map((target) => ({ ...target, rangeRate: speed() })),
    );
    expect(result.found).toBeGreaterThanOrEqual(0.99);
    expect(result.flagged).toBeLessThan(0.05);
    expect(Math.abs(result.snrBias)).toBeLessThan(0.3);
    expectHonest(result);
  });
});

test.each([3, 4, 5])('a neighbour 15 dB stronger and %i cells away leaves the variances honest', (gap) => {
  const bench = rig();
  const pairs = () =>
    scatter(bench, [45, 45]).flatMap((target) => [
      target,
      {
        ...target,
        range: target.range + gap * bench.rangeCell,
        azimuth: bench.random.uniform(-50, 50),
        snr: 30,
      },
    ]);
  const result = survey(bench, 6, pairs);
  // Three cells out, the weaker one is sometimes only a shoulder on the stronger one's main lobe.
  expect(result.found).toBeGreaterThanOrEqual(gap === 3 ? 0.9 : 0.99);
  expectHonest(result);
});

test('removeStatic drops still returns, and leaves slow ones unbiased', () => {
  const bench = rig({ detection: { removeStatic: true, falseAlarmRate: 1e-9 } });
  expect(bench.detect([{ range: 10, snr: 70 }])).toEqual([]);
  const slow = (target) => ({ ...target, rangeRate: bench.random.uniform(0.4, 2) * bench.speedCell });
  const result = survey(bench, 12, () => scatter(bench, [32, 40]).map(slow));
  expect(result).toMatchObject({ found: 1, extra: 0 });
  expectHonest(result);
});

test.each([
  ['1 channel', { tx: line(1), rx: line(1) }],
  ['2 channels', { tx: line(1), rx: line(2) }],
  ['8 channels', {}],
])('noise in %s gives the false-alarm rate that was set, at the edges too', (_, radar) => {
  const [rate, frames] = [1e-3, 120];
  const { detect, detector, rangeCell, speedCell } = rig({ radar, detection: { falseAlarmRate: rate } });
  const alarms = Array.from({ length: frames }, () => detect([])).flat();
  const [first, last] = detector.coverage.range.map((range) => range / rangeCell);
  const regions = [
    [(last - first) * 64, () => true],
    [8 * 64, ({ range }) => range / rangeCell < first + 8],
    [8 * 64, ({ range }) => range / rangeCell > last - 8],
    [(last - first) * 4, ({ rangeRate }) => Math.abs(rangeRate / speedCell) > 30],
  ];
  for (const [cells, holds] of regions) {
    const ratio = alarms.filter(holds).length / (cells * frames * rate);
    expect(ratio).toBeGreaterThan(0.5);
    expect(ratio).toBeLessThan(2);
  }
});
