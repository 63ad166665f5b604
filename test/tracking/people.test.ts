import { expect, test } from 'vitest';
import { room, WALKS } from '../../scripts/bench/tracking-people.js';
import { scene } from '../../scripts/bench/tracking-scenes.js';
import { mean, normalisedError, run } from './run.js';

/** The share of frames with just one confirmed track for each target, and that within the cutoff. */
const rightShare = (outputs) =>
  mean(
    outputs.map(({ confirmed, pairs, targets }) =>
      Number(confirmed.length === targets.length && pairs.length === targets.length),
    ),
  );

test.each(['away', 'across', 'there and back'])('a person walking %s is one track', (walk) => {
  const frames = room(WALKS[walk]);
  expect(mean(frames.map(({ detections }) => detections.detections.length))).toBeGreaterThan(3);
  const { outputs, ids, counts } = run(frames, {}, 1);
  expect(rightShare(outputs)).toBeGreaterThanOrEqual(0.9);
  expect(ids).toHaveLength(1);
  expect(counts.echoesDropped).toBeGreaterThan(0);
  expect(
    mean(outputs.flatMap(({ pairs }) => pairs.map((pair) => normalisedError(pair, [0, 1])))),
  ).toBeLessThan(3);
  expect(rightShare(run(frames, { grouping: false }, 1).outputs)).toBeLessThan(0.5);
});

test.each(['two in file', 'two passing'])('%s, 1.5 m apart, are two tracks', (walk) => {
  expect(rightShare(run(room(WALKS[walk]), {}, 1).outputs)).toBeGreaterThanOrEqual(0.9);
});

// A known limit: at one range and speed their returns blend, and it takes many frames to tell them from one.
test('two abreast, 1.5 m apart, are two tracks for most of the walk', () => {
  const outputs = [1, 2, 3].flatMap((seed) => run(room(WALKS['two abreast'], { seed }), {}, 1).outputs);
  expect(rightShare(outputs)).toBeGreaterThan(0.75);
});

test('an empty room with flickering leakage has no track', () => {
  expect(run(room(WALKS.nobody)).ids).toEqual([]);
});

test('point targets that cross, or travel 0.8 m apart, are tracked as without grouping', () => {
  const paths = [
    [2, -2, 8, 2],
    [8, -1.6, 2, 2.4],
    [3, -3, 8, -3],
    [3.8, -3, 8.8, -3],
  ];
  const frames = room(paths, { snr: 32, points: true });
  const [grouped, plain] = [true, false].map((grouping) => run(frames, { grouping }, 1));
  expect(grouped.ids).toHaveLength(4);
  expect(grouped.gospa).toBeLessThanOrEqual(1.02 * plain.gospa);
});

test.each(['pairs', 'crossing'])('grouping changes nothing in the %s scenes', (kind) => {
  const settings = { detectionProbability: 0.8, processNoise: 0.3 };
  const [grouped, plain] = [true, false].map((grouping) => run(scene(kind, 1), { ...settings, grouping }));
  expect(grouped.gospa).toBeCloseTo(plain.gospa, 2);
});
