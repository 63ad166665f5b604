import { expect, test } from 'vitest';
import { gaitRoom } from '../../scripts/bench/tracking-gait.js';
import { earlier, room, WALKS } from '../../scripts/bench/tracking-people.js';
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

test('two abreast, 1.5 m apart, are two tracks', () => {
  const outputs = [1, 2, 3].flatMap((seed) => run(room(WALKS['two abreast'], { seed }), {}, 1).outputs);
  expect(rightShare(outputs)).toBeGreaterThanOrEqual(0.9);
});

test.each(['away', 'across', 'turning', 'two in file', 'two passing', 'two abreast'])(
  'swinging limbs and lasting echoes give one track for each walker: %s',
  (walk) => {
    expect(rightShare(run(gaitRoom(WALKS[walk]), {}, 1).outputs)).toBeGreaterThanOrEqual(0.9);
  },
);

test.each([
  ['away', 'partJump'],
  ['away', 'bodyJump'],
  ['across', 'partJump'],
  ['across', 'bodyJump'],
  ['two abreast', 'partJump'],
  ['two passing', 'partJump'],
])('angles that jump by 10° leave one track for each walker: %s, %s', (walk, jump) => {
  const { outputs } = run(gaitRoom(WALKS[walk], { [jump]: 10 }), {}, 1);
  expect(rightShare(outputs)).toBeGreaterThanOrEqual(0.9);
});

test('two abreast whose angles jump by 10° as whole bodies are two tracks', () => {
  const { outputs } = run(gaitRoom(WALKS['two abreast'], { bodyJump: 10 }), {}, 1);
  expect(rightShare(outputs)).toBeGreaterThanOrEqual(0.9);
});

const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);

// Each of these can be made to pass at the other's cost. Walks differ by about 10%, so it takes many.
test('two abreast who are first seen at 6 m and 28 dB are two tracks', () => {
  const walk = (seed) => run(room(WALKS['two abreast, toward'], { seed, snr: 28 }), {}, 1).outputs;
  expect(rightShare(seeds(40).flatMap(walk))).toBeGreaterThanOrEqual(0.9);
});

test('one whose limbs jump by 10°, first seen at 7 m and 28 dB, is one track', () => {
  const walk = (seed) => run(gaitRoom(WALKS.toward, { seed, snr: 28, partJump: 10 }), {}, 1).outputs;
  expect(rightShare(seeds(40).flatMap(walk))).toBeGreaterThanOrEqual(0.9);
});

test.each(['toward', 'two abreast, toward'])(
  'gain errors of ±3 dB leave one track for each walker: %s',
  (walk) => {
    const outputs = (seed) => run(gaitRoom(WALKS[walk], { seed, gainError: 3 }), {}, 1).outputs;
    expect(rightShare(seeds(10).flatMap(outputs))).toBeGreaterThanOrEqual(0.9);
  },
);

test('two abreast at 6 m and 28 dB are two tracks, once a walker has shown that angles do not jump', () => {
  const walk = (seed) => {
    const past = earlier(room(WALKS.away, { seed: seed + 5, snr: 28 }));
    const frames = room(WALKS['two abreast, toward'], { seed, snr: 28 });
    return run([...past, ...frames], {}, 1).outputs.slice(past.length);
  };
  expect(rightShare([1, 2, 3].flatMap(walk))).toBeGreaterThanOrEqual(0.9);
});

test('a far walker whose limbs jump is one track, while a near one shows that they do', () => {
  const { outputs } = run(gaitRoom(WALKS['two passing'], { snr: 42, partJump: 10 }), {}, 1);
  expect(rightShare(outputs)).toBeGreaterThanOrEqual(0.9);
});

test('two abreast who part keep their ids, and no detection serves both', () => {
  const paths = [
    [2, -0.75, 4, -0.75, 5, -3],
    [2, 0.75, 4, 0.75, 7, 1],
  ];
  const { outputs, last } = run(room(paths), {}, 1);
  expect(last).toHaveLength(2);
  expect(last.map(({ id }) => id)).toEqual(outputs[10].confirmed.map(({ id }) => id));
  for (const { hypotheses } of outputs) {
    const used = hypotheses.branches
      .filter(({ id }) => hypotheses.hypotheses[0].branches.includes(id))
      .flatMap(({ history }) => history.map(({ frame, detection }) => `${frame} ${detection}`));
    expect(new Set(used).size).toBe(used.length);
  }
});

test('an empty room with flickering leakage has no track', () => {
  expect(run(gaitRoom(WALKS.nobody)).ids).toEqual([]);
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
