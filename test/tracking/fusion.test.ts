import { expect, test } from 'vitest';
import { detect } from '../../scripts/bench/tracking-scenes.js';
import { Random } from '../../src/math/random.js';
import { CLEAN, mean, normalisedError, run, straight, timesOf } from './run.js';

const mountAt = (position, yaw, pitch = 0) => ({ position, yaw, pitch, roll: 0 });
const COVERAGE = { range: [2, 25], rangeRate: [-8, 8], azimuth: [-60, 60], elevation: null };
const RADARS = [mountAt([0, 0, 0], 0), mountAt([30, -12, 0], 90), mountAt([60, 0, 0], 180)].map(
  (mount, i) => ({
    ...CLEAN,
    sensor: `radar${i}`,
    mount,
    maxRange: 25,
    falseAlarms: 5,
  }),
);
const crossing = straight([5, 2, 0], [2.5, 0, 0]);

/** The radars take turns, each every 0.1 s. `edit` may change a message, or return false to lose it. */
function site(radars, path, seconds, edit = (message) => Object.assign(message, { coverage: COVERAGE })) {
  const random = new Random(1);
  return timesOf(10 * seconds).flatMap((start, frame) =>
    radars.flatMap((radar, i) => {
      const time = start + 0.03 * i;
      const detections = detect(radar, [path(time)], frame, random, time);
      return edit(detections) === false ? [] : [{ detections, targets: [path(time)] }];
    }),
  );
}

test('one id crosses three radars, with honest covariances and a lower GOSPA than any alone', () => {
  const fused = run(site(RADARS, crossing, 20));
  expect(fused.ids).toHaveLength(1);
  expect(fused.missed).toBeLessThan(0.25);
  for (const radar of RADARS) expect(fused.gospa).toBeLessThan(run(site([radar], crossing, 20)).gospa / 2);
  expect(
    mean(fused.outputs.flatMap(({ pairs }) => pairs.map((pair) => normalisedError(pair, [0, 1])))),
  ).toBeLessThan(2.6);
});

test('views are learned when the messages do not state them', () => {
  const { ids, missed } = run(site(RADARS, crossing, 20, () => true));
  expect(ids).toHaveLength(1);
  expect(missed).toBeLessThan(0.35);
});

test('a radar that cannot see the target does not count against it', () => {
  const still = straight([10, 2, 0], [0.2, 0, 0]);
  const blind = Array.from({ length: 3 }, (_, i) => ({ ...RADARS[2], sensor: `blind${i}` }));
  const { ids, outputs } = run(site([RADARS[0], ...blind], still, 5));
  expect(ids).toHaveLength(1);
  expect(outputs.slice(20).every(({ confirmed }) => confirmed[0]?.probability > 0.7)).toBe(true);
});

test('the id outlasts a radar that falls silent and returns with new frame numbers', () => {
  const { ids, missed } = run(
    site(RADARS.slice(0, 2), straight([20, 0, 0], [0.3, 0, 0]), 12, (message) => {
      if (message.sensor === 'radar0' && message.time > 8) message.frame -= 80;
      return message.sensor !== 'radar0' || message.time < 3 || message.time > 8;
    }),
  );
  expect(ids).toHaveLength(1);
  expect(missed).toBeLessThan(0.25);
});

test('a tilted radar with elevation gives height to a track that a flat one began', () => {
  const high = { ...RADARS[1], mount: mountAt([30, -12, 6], 90, 20), errors: { elevation: 1 } };
  const { ids, last } = run(site([RADARS[0], high], straight([5, 2, 1.5], [2.5, 0, 0]), 10, () => true));
  expect(ids).toHaveLength(1);
  expect(last[0].position[2]).toBeCloseTo(1.5, 0);
});

test('precise radars whose mounts are wrong by 0.3 m and 1° still give one track', () => {
  const precise = RADARS.map((radar) => ({
    ...radar,
    falseAlarms: 0.1,
    errors: { range: 0.01, rangeRate: 0.01, azimuth: 0.2 },
  }));
  const frames = site(precise, crossing, 20, (message) => {
    message.coverage = COVERAGE;
    if (message.sensor === 'radar1') message.mount = mountAt([30.2, -12.22, 0], 91);
  });
  expect(run(frames).ids).toHaveLength(1);
});
