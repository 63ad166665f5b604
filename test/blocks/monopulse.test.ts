import { expect, test } from 'vitest';
import { conformalArray, replicatedArray, steeringVector, uca, ula, ura } from '../../src/antenna/index.js';
import { createWindow, monopulse } from '../../src/blocks/index.js';
import { Random } from '../../src/math/random.js';
import {
  arrivals,
  C,
  expectNear,
  list,
  mean,
  noise,
  pack,
  pairs,
  phasor,
  radians,
  times,
} from './signals.js';

/** [element, snapshot] from one list of channels for each snapshot. */
const snapshots = (waves, Data?) =>
  pack(
    list(waves[0].length, (n) => waves.map((wave) => wave[n])),
    Data,
  );
const run = (estimator, waves, steer) => estimator.estimate(estimator.feed(snapshots(waves), steer), steer);
const line = ula({ elements: 8 });
const onLine = (azimuth) => arrivals(line.positions, 1, azimuth);

test.each([0, 35, -60])(
  'a line steered to %i° is unbiased across its main lobe, whatever the signal',
  (steer) => {
    const estimator = monopulse({ array: line, frequency: C, coverage: 'azimuth', squint: 6 });
    const offsets = list(21, (i) => i - 10);
    const waves = offsets.map((offset, i) =>
      onLine(steer + offset).map((value) => times(value, phasor(i, 10 ** offset))),
    );
    const estimates = run(estimator, waves, steer);
    expectNear(
      estimates.map(({ azimuth }) => azimuth - steer),
      offsets,
      1e-5,
    );
    expectNear(
      estimates.map(({ offset }) => offset.azimuth),
      offsets,
      1e-5,
    );
    expect(estimates[0]).toMatchObject({
      elevation: null,
      offset: { elevation: null },
      ratio: { elevation: null },
    });
  },
);

test('the feed is a sum beam, and the difference of two beams a squint to each side', () => {
  const beam = (off) => Math.sin(4 * Math.PI * off) / Math.sin((Math.PI * off) / 2);
  const [sum, left, right] = [0, 5, -5].map((azimuth) =>
    beam(Math.sin(radians(3)) - Math.sin(radians(azimuth))),
  );
  const estimator = monopulse({ array: line, frequency: C, coverage: 'azimuth', squint: 5 });
  const channels = estimator.feed(snapshots([onLine(3), onLine(-3)], Float32Array), 0);
  expect(Object.keys(channels)).toEqual(['sum', 'azimuth']);
  expectNear([channels.sum.data, channels.azimuth.data], [sum, 0, sum, 0, left - right, 0, right - left, 0]);
  expectNear(
    estimator.estimate(channels, 0).map(({ ratio }) => ratio.azimuth),
    [(left - right) / sum, (right - left) / sum],
  );
});

const curved = conformalArray({
  positions: list(12, (i) => [Math.cos((i % 4) * 0.5), Math.sin((i % 4) * 0.5), 0.5 * Math.floor(i / 4)]),
  normals: list(12, (i) => [(i % 4) * 28, 0]),
  element: 'cosine',
});

test.each([
  ['a URA', ura({ size: [6, 8] }), [40, 10], [8, 5]],
  ['a triangular lattice', ura({ size: 5, lattice: 'triangular' }), [-20, -25], 7],
  ['a large URA, with the default squint', ura({ size: 16 }), [10, 5], undefined],
  [
    'a tapered URA',
    ura({ size: 4, taper: list(16, (i) => phasor(i, 1 + i / 8)), element: 'cosine' }),
    [25, 0],
    10,
  ],
  ['a UCA, across 180°', uca({ elements: 12, radius: 1 }), [179, 40], 5],
  ['a curved array', curved, [40, 5], 10],
  ['steered subarrays', replicatedArray(ura(), { gridSize: 3, steering: 'time' }), [30, 15], 5],
])('finds both angles with %s', (_, array, steer, squint) => {
  const offsets = [
    [0, 0],
    [3, -2],
    [-4, 3],
    [0.01, 4],
  ];
  const targets = offsets.map(([az, el]) => [((steer[0] + az + 540) % 360) - 180, steer[1] + el]);
  const waves = targets.map((target) => pairs(steeringVector(array, C, target)));
  const estimates = run(monopulse({ array, frequency: C, coverage: '3d', squint }), waves, steer);
  expectNear(
    estimates.map(({ azimuth, elevation }) => [azimuth, elevation]),
    targets,
    1e-4,
  );
  expectNear(
    estimates.map(({ offset }) => [offset.azimuth, offset.elevation]),
    offsets,
    1e-4,
  );
});

test('a taper widens the beam, and the estimate holds out to it', () => {
  const array = ula({ elements: 16, spacing: 0.1, taper: createWindow('hamming', 16) });
  const sound = { propagationSpeed: 343 };
  const waves = [-9, 9].map((azimuth) => pairs(steeringVector(array, 1715, azimuth, sound)));
  expectNear(
    run(monopulse({ array, frequency: 1715, ...sound }), waves, 0).map(({ azimuth }) => azimuth),
    [-9, 9],
  );
});

test('a line measures one angle, and the other is null', () => {
  const upright = ula({ elements: 8, axis: 'z' });
  const [flat] = run(monopulse({ array: line, frequency: C }), [onLine(4)], 0);
  const [tall] = run(monopulse({ array: upright, frequency: C }), [arrivals(upright.positions, 1, 30, 4)], 0);
  expect([flat.elevation, tall.azimuth]).toEqual([null, null]);
  expectNear([flat.azimuth, tall.elevation], [4, 4]);
});

test('a flat array steered along its own plane measures the angle within that plane', () => {
  const ring = uca({ elements: 8 });
  const estimator = monopulse({ array: ring, frequency: C });
  const [level] = run(estimator, [arrivals(ring.positions, 1, 34)], 30);
  const [raised] = run(estimator, [arrivals(ring.positions, 1, 34, 42)], [30, 40]);
  const [sideways] = run(
    monopulse({ array: ura(), frequency: C }),
    [arrivals(ura().positions, 1, 90, 4)],
    90,
  );
  expect([level.elevation, sideways.azimuth]).toEqual([null, null]);
  expectNear([level.azimuth, raised.azimuth, raised.elevation, sideways.elevation], [34, 34, 42, 4]);
});

test('a squint for each axis may be given by name', () => {
  const feed = (squint) => monopulse({ array: ura(), squint }).feed(arrivals(ura().positions, 1, 3, 4), 0);
  expect(feed({ azimuth: 20, elevation: 5 })).toEqual(feed([20, 5]));
  expect(feed({ azimuth: 20, elevation: 5 })).not.toEqual(feed([5, 20]));
});

test('a silent snapshot gives NaN, and leaves the others alone', () => {
  const [silent, heard] = run(
    monopulse({ array: line, frequency: C }),
    [list(8, () => [0, 0]), onLine(2)],
    0,
  );
  expect(silent.azimuth).toBeNaN();
  expectNear(heard.azimuth, 2);
});

test('in noise it is unbiased off the beam axis, and close to the Cramér-Rao bound', () => {
  const random = new Random(5);
  const waves = list(3000, () =>
    noise(random, 8, 0.01).map((value, n) => onLine(23)[n].map((part, i) => part + value[i])),
  );
  const errors = run(monopulse({ array: line, frequency: C, squint: 5 }), waves, 20).map(({ azimuth }) =>
    radians(azimuth - 23),
  );
  const bound = (6 * 0.01) / (8 * 63 * (Math.PI * Math.cos(radians(23))) ** 2);
  expectNear(mean(errors), 0, 4 * Math.sqrt(bound / 3000));
  expectNear(mean(errors.map((error) => error ** 2)) / bound, 1.1, 0.2);
});
