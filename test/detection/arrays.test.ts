import { expect, test } from 'vitest';
import { anywhere, expectHonest, line, rig, scatter, survey, THREE_IN_LINE } from './planted.js';

const D = 0.00195;
const single = line(1);
const short = (radar) => rig({ radar: { chirpsPerTx: 16, ...radar }, detection: { falseAlarmRate: 1e-9 } });
const ring = Array.from({ length: 8 }, (_, i) =>
  [Math.cos, Math.sin].map((f) => 1.3 * D * f((i * Math.PI) / 4)).concat(0),
);

test.each([
  ['a pair', { tx: single, rx: line(2) }],
  [
    'an L of three',
    {
      tx: single,
      rx: [
        [0, 0, 0],
        [0, D, 0],
        [0, 0, D],
      ],
    },
  ],
  ['a 4 × 4 square', { tx: single, rx: [0, 1, 2, 3].flatMap((z) => line(4).map(([, y]) => [0, y, z * D])) }],
  ['a sparse line', { tx: single, rx: [0, 1, 4, 6].map((i) => [0, i * D, 0]) }],
  ['a line numbered from the left', { tx: line(2, -4 * D), rx: line(4, -D) }],
  ['transmitters 3 cm from the receivers', { tx: line(2, 4 * D).map(([, y]) => [0, y + 0.03, 0.01]) }],
  ['overlapping virtual elements', { tx: line(2, 2 * D) }],
  ['an array model', { tx: single, rx: { geometry: 'ula', elements: 8, spacing: D } }],
])('%s measures angles near the bound', (_, radar) => {
  const result = survey(short(radar), 20);
  expect(result.found).toBeGreaterThanOrEqual(0.99);
  expect(result.extra).toBe(0);
  expect(result.overBound.azimuth).toBeLessThan(1.4);
  expectHonest(result);
});

test('a ring sees all round', () => {
  const bench = short({ tx: single, rx: ring });
  const around = (target) => ({ ...target, azimuth: bench.random.uniform(-175, 175) });
  const result = survey(bench, 15, () => scatter(bench).map(around));
  expect(bench.detector.coverage).toMatchObject({ azimuth: [-180, 180], elevation: null });
  expect(result.overBound.azimuth).toBeLessThan(1.4);
  expectHonest(result);
});

test('an upright line measures elevation alone', () => {
  const bench = short({ tx: single, rx: line(4).map(([, y]) => [0, 0, y]) });
  const [found] = bench.detect([{ range: 10, elevation: 20, snr: 40 }]);
  expect(found).toMatchObject({
    azimuth: null,
    elevation: expect.closeTo(20, 0),
    variance: { azimuth: null },
  });
  expect(found.position[2]).toBeCloseTo(3.42, 0);
});

test('a curved wavefront, 0.2 to 0.6 m from a wide array, is still one sharp target', () => {
  const bench = short({ ...THREE_IN_LINE, slope: 150e12 });
  const near = () => [{ ...anywhere(bench, 45), range: bench.random.uniform(0.2, 0.6), rangeRate: 0.4 }];
  const result = survey(bench, 100, near);
  expect(result).toMatchObject({ found: 1, extra: 0, flagged: 0 });
  expect(result.overBound.azimuth).toBeLessThan(1.6);
  expectHonest(result);
});

test('of grating lobes the one nearest boresight is given, and flagged', () => {
  const [found] = short({ tx: single, rx: line(4, 2 * D) }).detect([{ range: 10, azimuth: 12, snr: 40 }]);
  expect(found).toMatchObject({ azimuth: expect.closeTo(12, 0), flags: ['ambiguous-angle'] });
  expect(found.variance.azimuth).toBeLessThan(0.1);
});

test('near endfire, where left and right look alike, no angle is confidently wrong', () => {
  const bench = short({});
  const aside = (target) => ({ ...target, azimuth: bench.random.uniform(60, 89) });
  expect(survey(bench, 20, () => scatter(bench).map(aside)).overStated.azimuth).toBeLessThan(1.5);
});

test('an array with more lobes than can be weighed says so, and is not confidently wrong', () => {
  const bench = short({
    tx: [
      [0, 0, 0],
      [0, 0.04, 0.06],
    ],
  });
  const result = survey(bench, 3);
  expect(result.flagged).toBe(1);
  expect(result.overStated.azimuth).toBeLessThan(1.5);
  expect(result.overStated.elevation).toBeLessThan(1.5);
});

test.each([
  ['azimuth', [0, D, -D], 10],
  ['elevation', [0, 0.3 * D, D], 30],
])("a slanted pair's %s has the unmeasured angle's spread in its variance", (measured, second, spread) => {
  const bench = short({ tx: single, rx: [[0, 0, 0], second.map((metres) => 0.7 * metres)] });
  const unmeasured = measured === 'azimuth' ? 'elevation' : 'azimuth';
  const place = (target) => ({
    ...target,
    [measured]: bench.random.uniform(-25, 25),
    [unmeasured]: spread * bench.random.gaussian(),
  });
  const result = survey(bench, 20, () =>
    scatter(bench, [35, 40])
      .map((target) => place(target))
      .filter(({ azimuth }) => Math.abs(azimuth) < 85),
  );
  expect(bench.detector.coverage[unmeasured]).toBeNull();
  expect(result.overBound[measured]).toBeGreaterThan(3);
  expectHonest(result);
});
