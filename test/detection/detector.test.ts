import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DamagedFrameError } from '../../src/detection/errors.js';
import { ConfigError } from '../../src/model/errors.js';
import { line, mean, RADIAN, RAISED_MIDDLE, rig, scatter, survey, unit } from './planted.js';

const small = ({ radar = {}, detection = {}, ...settings } = {}) =>
  rig({
    radar: { chirpsPerTx: 16, ...radar },
    detection: { falseAlarmRate: 1e-9, ...detection },
    ...settings,
  });
const TARGET = { range: 12, rangeRate: 3, azimuth: 20, snr: 40 };
const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

test('a message names its frame, and is the same off the event loop and on two threads', async () => {
  const bench = small({ id: 'door' });
  const frame = { number: 7, time: 1.5, data: bench.frame(scatter(bench)).data.slice() };
  const message = bench.detector.processSync(frame);
  expect(message).toMatchObject({ type: 'detections', version: 1, sensor: 'door', frame: 7, time: 1.5 });
  expect(message).not.toHaveProperty('mount');
  bench.detect([TARGET]);
  expect(await bench.detector.process(frame)).toEqual(message);
  expect(await small({ id: 'door', detection: { threads: 2 } }).detector.process(frame)).toEqual(message);
});

test('what one channel and one chirp cannot observe is null, and shows in the covariance', () => {
  const { detect, detector } = small({ radar: { tx: line(1), rx: line(1), chirpsPerTx: 1 } });
  const [found] = detect([{ range: 12, azimuth: 20, snr: 40 }]);
  const unseen = { rangeRate: null, azimuth: null, elevation: null };
  expect(found).toMatchObject({ ...unseen, variance: unseen, position: closeTo([12, 0, 0], 2) });
  expect(detector.coverage).toMatchObject(unseen);
  const deviations = [0, 1, 2].map((i) => Math.sqrt(found.covariance[i][i]));
  expect(deviations).toEqual(closeTo([0, 12 * 30 * RADIAN, 12 * 10 * RADIAN], 2));
});

test("positions are in the site's axes, and scatter as their covariances say", () => {
  const mount = { position: [1, 2, 3], yaw: 90 };
  const bench = small({ radar: RAISED_MIDDLE, mount });
  const squares = [];
  for (let i = 0; i < 20; i++) {
    const targets = scatter(bench, [30, 36]);
    const message = bench.detector.processSync(bench.frame(targets));
    expect(message.mount).toMatchObject(mount);
    for (const { range, azimuth, elevation } of targets) {
      const [x, y, z] = unit(azimuth, elevation).map((part) => part * range);
      const { position, covariance } = message.detections.find(
        (found) => Math.abs(found.range - range) < 0.1,
      );
      squares.push([1 - y, 2 + x, 3 + z].map((truth, k) => (position[k] - truth) ** 2 / covariance[k][k]));
    }
  }
  for (const k of [0, 1, 2]) expect(mean(squares.map((row) => row[k]))).toBeCloseTo(1, 0.3);
});

test('all of the complex band is searched, unless limits are set', () => {
  const targets = [0.9, 12, 30, 49].map((range, i) => ({ ...TARGET, range, snr: 40 - 2 * i }));
  const ranges = (detection, extra = []) =>
    small({ detection })
      .detect([...targets, ...extra])
      .map(({ range }) => range);
  expect(ranges({})).toEqual(closeTo([0.9, 12, 30, 49], 1));
  expect(ranges({ minRange: 11.9, maxRange: 30.1 })).toEqual(closeTo([12, 30], 1));
  expect(small({ detection: { minRange: 0 } }).detect([{ ...TARGET, range: 0.3 }])).toMatchObject([
    { range: expect.closeTo(0.3, 1) },
  ]);
});

test('beyond maxDetections the strongest are kept, and the rest counted', () => {
  const { detect, detector } = small({ detection: { maxDetections: 2 } });
  const detections = detect([30, 50, 35, 45].map((snr, i) => ({ ...TARGET, range: 5 + 8 * i, snr })));
  expect(detections.map(({ range }) => Math.round(range))).toEqual([13, 29]);
  expect(detector.counts).toMatchObject({ detections: 2, overflow: 2 });
});

test.each([
  [{ detection: { minRange: 80 } }, /detection.minRange: .* 80 m, but this chirp reaches only 49.67 m/],
  [{ detection: { maxRange: 0.5 } }, /detection.maxRange: 0.5 m .* leakage/],
  [{ radar: { chirpsPerTx: 1 }, detection: { removeStatic: true } }, /detection.removeStatic: .* one chirp/],
])('settings that could find nothing are refused: %j', (settings, message) => {
  expect(() => small(settings)).toThrow(ConfigError);
  expect(() => small(settings)).toThrow(message);
});

test('a frame of the wrong size or with NaN is refused, and the next is right', async () => {
  const { detector, detect, frame, matches } = small();
  const short = { number: 3, time: 0, data: new Uint8Array(10) };
  await expect(detector.process(short)).rejects.toThrow(/Frame 3 has 10 bytes, but 32 chirps × 4 RX × 256/);
  expect(() => detector.processSync(frame([], { spoil: (cube) => (cube[99] = NaN) }))).toThrow(
    DamagedFrameError,
  );
  expect(detect([TARGET]).map((found) => matches(found, TARGET))).toEqual([true]);
});

test('silence gives nothing, and targets with no noise give one detection each', () => {
  const bench = rig();
  expect(bench.detect([], { noise: 0 })).toEqual([]);
  expect(survey(bench, 10, undefined, { noise: 0 })).toMatchObject({ found: 1, extra: 0 });
});

test('any shape, array and scene gives finite values and positive variances', () => {
  const antennas = (most) =>
    fc.array(fc.tuple(...[1, 6, 2].map((max) => fc.integer({ min: 0, max }).map((n) => n * 0.002))), {
      minLength: 1,
      maxLength: most,
    });
  const settings = fc.record({
    radar: fc.record({
      samplesPerChirp: fc.integer({ min: 8, max: 48 }),
      chirpsPerTx: fc.constantFrom(4, 6, 8, 18),
      slope: fc.constantFrom(30e12, -30e12),
      sweep: fc.constantFrom('sawtooth', 'triangle'),
      tx: antennas(3),
      rx: antennas(4),
    }),
    detection: fc.record({
      removeStatic: fc.boolean(),
      extendSpeed: fc.boolean(),
      falseAlarmRate: fc.constant(0.05),
      minRange: fc.constant(0),
    }),
    real: fc.boolean(),
  });
  const property = fc.property(settings, fc.constantFrom(0, 1), (given, noise) => {
    const { detect, detector, random } = rig(given);
    const targets = [20, 50, 100].map((snr) => ({
      range: random.uniform(0, detector.coverage.range[1]),
      rangeRate: random.uniform(-30, 30),
      azimuth: random.uniform(-90, 90),
      snr,
    }));
    for (const { variance, position, covariance, flags, ...values } of detect(targets, { noise })) {
      const numbers = [...Object.values(values), ...position, ...covariance.flat()];
      expect(
        numbers.every((value) => value === null || Number.isFinite(value)),
        String(flags),
      ).toBe(true);
      expect(
        Object.values(variance).every((value) => value === null || (value > 0 && value < Infinity)),
      ).toBe(true);
    }
  });
  fc.assert(property, { numRuns: 60, seed: 1 });
});
