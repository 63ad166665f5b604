import { describe, expect, test } from 'vitest';
import {
  anywhere,
  channelErrors,
  eitherWay,
  expectHonest,
  flickerNoise,
  interference,
  line,
  RAISED_MIDDLE,
  rig,
  scatter,
  shareRight,
  survey,
  THREE_IN_LINE,
} from './planted.js';

const quiet = { falseAlarmRate: 1e-10 };

describe('targets in one cell', () => {
  const pair = (bench) => {
    const target = { ...anywhere(bench, 34), azimuth: bench.random.uniform(-50, 22) };
    return [target, { ...target, azimuth: target.azimuth + 28, snr: 32 }];
  };

  test.each([
    ['by default', {}],
    ['with extendSpeed', { detection: { extendSpeed: true } }],
    ['on a down sweep', { radar: { slope: -30e12 } }],
    ['on a triangle', { radar: { sweep: 'triangle', chirpsPerTx: 32 } }],
  ])('two that are 28° apart are two detections %s', (_, settings) => {
    const bench = rig(settings);
    expect(shareRight(bench, 30, () => pair(bench))).toBeGreaterThanOrEqual(0.9);
  });

  test('each has its own range and speed, with honest variances', () => {
    const bench = rig();
    const nudge = (cell) => bench.random.uniform(-0.4, 0.4) * cell;
    const pairs = () =>
      scatter(bench, [34, 34]).flatMap(({ range, rangeRate }) => {
        const azimuth = bench.random.uniform(-50, 22);
        const other = {
          range: range + nudge(bench.rangeCell),
          rangeRate: rangeRate + nudge(bench.speedCell),
        };
        return [
          { range, rangeRate, azimuth, snr: 34 },
          { ...other, azimuth: azimuth + 28, snr: 32 },
        ];
      });
    const result = survey(bench, 8, pairs);
    expect(result.found).toBeGreaterThan(0.98);
    expect(result.overBound.range).toBeLessThan(2);
    expectHonest(result);
  });

  test('three are three', () => {
    const bench = rig();
    const trio = (target) => [-35, 0, 30].map((azimuth) => ({ ...target, azimuth }));
    expect(shareRight(bench, 20, () => trio(anywhere(bench, 34)))).toBeGreaterThanOrEqual(0.9);
  });

  test('one never becomes two, however strong, and on an uncalibrated array too', () => {
    const bench = rig({ detection: quiet });
    expect(survey(bench, 10, () => scatter(bench, [24, 65])).extra).toBe(0);
    for (let i = 0; i < 20; i++) {
      expect(survey(bench, 1, () => scatter(bench, [24, 60]), { errors: channelErrors(bench) }).extra).toBe(
        0,
      );
    }
  });
});

describe('beyond the unambiguous speed', () => {
  const fast = (bench) => ({
    ...anywhere(bench, 32),
    rangeRate: eitherWay(bench) * bench.random.uniform(1.1, 1.8) * bench.topSpeed,
  });

  test.each([
    ['2 × 4', {}],
    ['3 × 4', THREE_IN_LINE],
    ['3 × 4 with height', RAISED_MIDDLE],
    ['a down sweep', { slope: -30e12 }],
  ])('extendSpeed gives the right speed and angle on %s', (_, radar) => {
    const bench = rig({ radar, detection: { extendSpeed: true } });
    expect(shareRight(bench, 30, () => [fast(bench)])).toBeGreaterThanOrEqual(0.9);
    expect(shareRight(bench, 10, () => [anywhere(bench, 32)])).toBeGreaterThanOrEqual(0.9);
  });

  test('without extendSpeed the speed is folded and flagged, and the angle is right', () => {
    const bench = rig({ detection: quiet });
    const target = fast(bench);
    const [found, ...others] = bench.detect([target]);
    expect(others).toEqual([]);
    expect(found.flags).toEqual(['ambiguous-speed']);
    expect(Math.abs(found.rangeRate - target.rangeRate)).toBeCloseTo(2 * bench.topSpeed, 1);
    expect(Math.sqrt(found.variance.rangeRate)).toBeGreaterThan(bench.topSpeed);
    expect(Math.abs(found.azimuth - target.azimuth)).toBeLessThan(1.5);
  });

  test('an array that cannot tell the folds apart says so', () => {
    const bench = rig({ radar: { tx: line(2), rx: line(1) }, detection: { extendSpeed: true } });
    expect(bench.detect([{ range: 10, rangeRate: 3, snr: 35 }])[0].flags).toContain('ambiguous-speed');
  });

  test.each([false, true])(
    'a target across the Doppler wrap is one detection (extendSpeed: %s)',
    (extendSpeed) => {
      const bench = rig({ detection: { ...quiet, extendSpeed } });
      const edge = () =>
        eitherWay(bench) * bench.topSpeed * bench.random.uniform(0.98, extendSpeed ? 1.02 : 0.9995);
      const result = survey(bench, 4, () =>
        scatter(bench, [32, 32]).map((t) => ({ ...t, rangeRate: edge() })),
      );
      expect(result).toMatchObject({ found: 1, extra: 0 });
      expect(result.overBound.azimuth).toBeLessThan(1.6);
    },
  );
});

describe('a strong target', () => {
  test.each([75, 90])('of %i dB hides no 32 dB one 9 cells away, and shows no sidelobe', (snr) => {
    const bench = rig({ detection: quiet });
    const scene = () => {
      const strong = anywhere(bench, snr);
      const range = strong.range + 9 * eitherWay(bench) * bench.rangeCell;
      return [strong, { ...strong, range, azimuth: bench.random.uniform(-50, 50), snr: 32 }];
    };
    expect(survey(bench, 20, scene)).toMatchObject({ found: 1, extra: 0 });
    if (snr === 75) expect(shareRight(bench, 20, scene)).toBeGreaterThanOrEqual(0.9);
  });

  test('shows no sidelobe in one channel, or from beyond maxRange', () => {
    const bench = rig({ radar: { tx: line(1), rx: line(1) }, detection: { ...quiet, maxRange: 20 } });
    for (let i = 0; i < 60; i++) {
      const target = {
        ...anywhere(bench, bench.random.uniform(50, 100)),
        range: bench.random.uniform(17, 22),
      };
      expect(bench.detect([target])).toHaveLength(target.range < 20 ? 1 : 0);
    }
  });

  test('that jitters from chirp to chirp is one detection, and movers at its range still show', () => {
    const bench = rig({ detection: quiet });
    const scene = () => {
      const still = { ...anywhere(bench, 70), rangeRate: 0, flicker: 0.05 };
      return [still, { ...anywhere(bench, 55), range: still.range, rangeRate: 5 }];
    };
    expect(shareRight(bench, 20, scene)).toBeGreaterThanOrEqual(0.9);
    const abreast = [-9, -6, -3, 0, 3, 6, 9].map((rangeRate, i) => ({
      range: 20,
      rangeRate,
      snr: 50 - 4 * i,
    }));
    expect(survey(bench, 10, () => abreast)).toMatchObject({ found: 1, extra: 0 });
  });

  test('leaves no image when I and Q are unequal', () => {
    const bench = rig({ detection: quiet });
    const spoil = (cube) => cube.forEach((value, i) => (cube[i] = i % 2 ? 1.06 * value : value));
    expect(survey(bench, 5, () => [anywhere(bench, 60)], { spoil })).toMatchObject({ found: 1, extra: 0 });
    expect(bench.detector.counts.ghosts).toBe(5);
  });

  test.each([false, true])(
    'that clips the ADC is flagged, and its harmonics are dropped (real: %s)',
    (real) => {
      const bench = rig({ real, detection: quiet });
      const spoil = (cube) =>
        cube.forEach((value, i) => (cube[i] = Math.max(-2048, Math.min(2047, 75 * value))));
      const target = anywhere(bench, real ? 77 : 80);
      const detections = bench.detect([target], { spoil });
      expect(detections).toHaveLength(1);
      expect(bench.matches(detections[0], target)).toBe(true);
      expect(detections[0].flags).toContain('clipped');
      expect(bench.detector.counts.clippedFrames).toBe(1);
      expect(bench.detector.counts.ghosts).toBeGreaterThan(2);
    },
  );
});

test("another radar's bursts are counted, and hide no 28 dB target", () => {
  const bench = rig();
  expect(shareRight(bench, 10, () => [anywhere(bench, 28)])).toBeGreaterThanOrEqual(0.9);
  expect(bench.detector.counts.bursts).toBe(0);
  const tally = { bursts: 0 };
  const spoil = interference(bench, tally);
  expect(shareRight(bench, 30, () => [anywhere(bench, 28)], { spoil })).toBeGreaterThanOrEqual(0.9);
  expect(bench.detector.counts.bursts / tally.bursts).toBeCloseTo(1, 1);
});

test.each([0, 0.1])(
  'a DC offset and leakage that flickers by %d are not reported, and cell 12 is',
  (flicker) => {
    const bench = rig({ detection: quiet });
    for (let i = 0; i < 15; i++) {
      const target = { ...anywhere(bench, 30), range: 12 * bench.rangeCell };
      const leakage = { range: bench.random.uniform(0.3, 3) * bench.rangeCell, snr: 80, flicker };
      const spoil = (cube) => cube.forEach((value, n) => (cube[n] = value + (n % 2 ? 300 : -500)));
      const detections = bench.detect([target, leakage], { spoil });
      expect(detections.map((found) => bench.matches(found, target))).toEqual([true]);
    }
  },
);

test('an uncalibrated array is flagged, with wider variances', () => {
  const bench = rig({ detection: quiet });
  const results = Array.from({ length: 30 }, () =>
    survey(bench, 1, () => [anywhere(bench, 40)], { errors: channelErrors(bench) }),
  );
  const rootMean = (pick) =>
    Math.sqrt(results.reduce((sum, result) => sum + pick(result) ** 2, 0) / results.length);
  expect(rootMean(({ flagged }) => flagged)).toBeGreaterThan(0.95);
  expect(rootMean(({ overBound }) => overBound.azimuth)).toBeGreaterThan(5);
  expect(rootMean(({ overStated }) => overStated.azimuth)).toBeLessThan(2);
});

describe('noise that rises toward 0 Hz', () => {
  test.each([false, true])(
    'is reported at neither end, and hides no target at cell 12 (real: %s)',
    (real) => {
      const bench = rig({ real });
      const scene = () => [{ ...anywhere(bench, 28), range: 12 * bench.rangeCell }];
      const { found, extra } = survey(bench, 30, scene, { spoil: flickerNoise(bench) });
      expect(found).toBe(1);
      // White noise gives 0.5 in these frames.
      expect(extra).toBeLessThanOrEqual(3);
    },
  );
});

test('bursts in an echo are counted, and hide no 28 dB target', () => {
  const bench = rig({ radar: { signal: 'echo' } });
  const { slope, sampleRate, samplesPerChirp } = bench.config.radar;
  const tally = { bursts: 0 };
  const jam = interference(bench, tally);
  const spoil = (cube) => {
    jam(cube);
    // Received = transmitted × conj(beat).
    for (let at = 0; at < cube.length; at += 2) {
      const phase = Math.PI * slope * (((at / 2) % samplesPerChirp) / sampleRate) ** 2;
      const [cos, sin, re, im] = [Math.cos(phase), Math.sin(phase), cube[at], cube[at + 1]];
      cube[at] = cos * re + sin * im;
      cube[at + 1] = sin * re - cos * im;
    }
  };
  expect(shareRight(bench, 20, () => [anywhere(bench, 28)], { spoil })).toBeGreaterThanOrEqual(0.9);
  expect(bench.detector.counts.bursts / tally.bursts).toBeCloseTo(1, 1);
});
