import { expect, test } from 'vitest';
import { FrameClock } from '../../src/frontends/frame-clock.js';
import { Random } from '../../src/math/random.js';

const EPOCH = 1.8e9;

function stampAll(count, timing, offset = () => EPOCH) {
  const warnings = [];
  let now = 0;
  const clock = new FrameClock(
    0.05,
    (message) => warnings.push(message),
    () => offset(now),
  );
  const times = Array.from(
    { length: count },
    (_, i) => clock.stamp({ number: (now = i), ...timing(i) }) - EPOCH,
  );
  return { times, steps: times.slice(1).map((time, i) => time - times[i]), warnings };
}

const worst = (values, expected) => Math.max(...values.map((value, i) => Math.abs(value - expected(i))));

test('bunched and jittered arrivals give even times near the true ones', () => {
  const random = new Random(1);
  const { times, steps, warnings } = stampAll(2000, (i) => ({
    latest: Math.ceil(i / 4) * 0.2 + random.uniform(0, 0.01),
  }));
  expect(worst(steps, () => 0.05)).toBeLessThan(0.00051);
  expect(worst(times, (i) => 0.05 * i)).toBeLessThan(0.012);
  expect(warnings).toEqual([]);
});

test('a gap in the numbers is a gap in time', () => {
  const { steps } = stampAll(3, (i) => ({ number: 3 * i, latest: 0.15 * i }));
  expect(worst(steps, () => 0.15)).toBeLessThan(1e-6);
});

test("a sender's clock that drifts by 500 ppm does not carry the times away", () => {
  const { times } = stampAll(20_000, (i) => ({ latest: 0.05 * i, timestamp: 7 + 0.05 * i * 1.0005 }));
  expect(worst(times, (i) => 0.05 * i)).toBeLessThan(0.002);
});

test("a sender's Unix time is kept as it is", () => {
  const { times } = stampAll(100, (i) => ({ latest: 0.3 + 0.05 * i, timestamp: EPOCH + 0.05 * i }));
  expect(worst(times, (i) => 0.05 * i)).toBeLessThan(1e-6);
});

test.each([
  ['restarts', (i) => ({ number: i % 50, timestamp: 0.05 * (i % 50) })],
  ['has a clock that leaps', (i) => ({ timestamp: 0.05 * i + (i >= 50 ? 3600 : 0) })],
  ['has a clock that stands still', () => ({ timestamp: 5 })],
])('times stay even when the sender %s', (_, timing) => {
  expect(worst(stampAll(100, (i) => ({ latest: 0.05 * i, ...timing(i) })).steps, () => 0.05)).toBeLessThan(
    0.001,
  );
});

test('a wrong frameInterval is noticed, and the real one followed', () => {
  const { times, steps, warnings } = stampAll(300, (i) => ({ latest: 0.08 * i }));
  expect(warnings).toEqual([expect.stringContaining('every 0.0800 s')]);
  expect(worst(steps.slice(-100), () => 0.08)).toBeLessThan(0.001);
  expect(times.at(-1)).toBeCloseTo(0.08 * 299, 2);
});

test('a step of the wall clock is followed once, with a warning', () => {
  const { steps, warnings } = stampAll(
    100,
    (i) => ({ latest: 0.05 * i }),
    (i) => EPOCH + (i >= 50 ? 600 : 0),
  );
  expect(worst(steps, (i) => (i === 49 ? 600.05 : 0.05))).toBeLessThan(0.001);
  expect(warnings).toHaveLength(1);
});
