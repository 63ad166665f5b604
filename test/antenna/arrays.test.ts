import { describe, expect, test } from 'vitest';
import {
  conformalArray,
  partitionedArray,
  replicatedArray,
  steeringVector,
  uca,
  ula,
  ura,
} from '../../src/antenna/index.js';
import { axesFacing } from '../../src/math/direction.js';
import {
  arrivals,
  C,
  expectNear,
  list,
  magnitudes,
  pairs,
  phasor,
  radians,
  sum,
  times,
} from '../blocks/signals.js';

const column = (rows, i) => rows.map((row) => row[i]);

describe('published examples', () => {
  const line = conformalArray({ positions: list(5, (i) => [0, 0.1 * i, 0]) });

  test('P-11, a steering vector', () => {
    const printed = [1, 0, 0.0887, 0.9961, -0.9843, 0.1767, -0.2633, -0.9647, 0.9376, -0.3478];
    expectNear(steeringVector(line, 1e9, { azimuth: 45 }).data, printed);
  });

  test('P-12, beamformer weights', () => {
    const { shape, data } = steeringVector(line, 1e9, [{ azimuth: 30 }, { azimuth: 45 }]);
    expect(shape).toEqual([2, 5]);
    expectNear(
      data.map((value) => value / 5),
      [
        [0.2, 0, 0.0999, 0.1733, -0.1003, 0.1731, -0.2, -0.0004, -0.0995, -0.1735],
        [0.2, 0, 0.0177, 0.1992, -0.1969, 0.0353, -0.0527, -0.1929, 0.1875, -0.0696],
      ],
    );
  });

  test('P-13, two plane waves on a ULA', () => {
    const [a, b] = [10, 30].map((azimuth) => steeringVector(ula({ elements: 4 }), 1e8, { azimuth }).data);
    const first = [0.5377, 1.8339, -2.2588, 0.8622];
    const second = [0.3188, -1.3077, -0.4336, 0.3426];
    expectNear(
      list(4, (n) => a.map((value, i) => first[n] * value + second[n] * b[i])),
      [
        [0.743, -0.3705, 0.8433, -0.1314, 0.8433, 0.1314, 0.743, 0.3705],
        [0.8418, 0.4308, 0.5632, 0.1721, 0.5632, -0.1721, 0.8418, -0.4308],
        [-2.4817, 0.9157, -2.6683, 0.3175, -2.6683, -0.3175, -2.4817, -0.9157],
        [1.0724, -0.4748, 1.1895, -0.1671, 1.1895, 0.1671, 1.0724, 0.4748],
      ],
      2e-4,
    );
  });

  test('P-14, the numbering of a URA', () => {
    const axes = list(3, (i) => column(ura().positions, i));
    expectNear(axes, [0, 0, 0, 0, -0.25, -0.25, 0.25, 0.25, 0.25, -0.25, 0.25, -0.25]);
  });

  test('P-15, the numbering of a UCA', () => {
    const middle = uca({ elements: 7, normal: 'x' }).positions.slice(2, 5);
    expectNear(middle, [0, 0.3117, -0.3909, 0, 0.5, 0, 0, 0.3117, 0.3909]);
  });

  test('P-16, the spacing of a UCA', () => {
    const [a, b] = uca({ elements: 10, radius: 1.5 }).positions;
    expectNear(1.5 * (Math.atan2(b[1], b[0]) - Math.atan2(a[1], a[0])), 0.9425);
    expectNear(Math.hypot(a[0] - b[0], a[1] - b[1]), 0.9271);
  });

  test("P-18, the axes of an element's frame", () => {
    const axes = axesFacing({ azimuth: 45, elevation: 45 });
    expectNear(
      list(3, (i) => column(axes, i)),
      [0.5, -0.7071, -0.5, 0.5, 0.7071, -0.5, 0.7071, 0, 0.7071],
    );
  });
});

describe('geometries', () => {
  test.each([
    ['x', [0.25, 0, 0], 90],
    ['y', [0, 0.25, 0], 0],
    ['z', [0, 0, 0.25], 0],
  ])('a ULA along %s', (axis, last, azimuth) => {
    const { positions, normals } = ula({ axis });
    expectNear(positions[1], last);
    expect(normals[1]).toEqual({ azimuth, elevation: 0 });
  });

  test('a URA takes [rows, columns], and a triangular lattice shifts its even rows', () => {
    const { positions } = ura({ size: [3, 2], spacing: [1, 4], lattice: 'triangular' });
    expectNear(column(positions, 1), [-2, 0, -2, 2, 4, 2]);
    expectNear(column(positions, 2), [1, 0, -1, 1, 0, -1]);
  });

  test.each([
    ['x', 0, [0, 0]],
    ['y', 1, [90, 0]],
    ['z', 2, [0, 90]],
  ])('planar arrays with normal %s lie across it and face along it', (normal, axis, facing) => {
    for (const array of [
      ura({ normal, element: 'cosine' }),
      uca({ elements: 4, normal, element: 'cosine' }),
    ]) {
      expectNear(column(array.positions, axis), [0, 0, 0, 0]);
      expectNear(
        steeringVector(array, 1e9, facing).data,
        list(4, () => [1, 0]),
      );
    }
  });

  test("a conformal array turns each element's pattern to its normal", () => {
    const element = { type: 'cosine', exponent: 1 };
    const normals = [
      [0, 0],
      [60, 0],
      [180, 0],
      [60, 60],
    ];
    const array = conformalArray({ positions: list(4, (i) => [i, 0, 0]), normals, element });
    expectNear(magnitudes(steeringVector(array, 1e9, 60)), [0.5, 1, 0, 0.5]);
  });

  test('a complex taper multiplies the response, at any propagation speed', () => {
    const array = ula({ elements: 3, spacing: 0.1, taper: [2, [0, 1], { re: 1, im: -1 }] });
    const wave = arrivals(array.positions, 0.343, 25, 10);
    const sound = { propagationSpeed: 343 };
    const taper = [
      [2, 0],
      [0, 1],
      [1, -1],
    ];
    expectNear(
      steeringVector(array, 1000, [25, 10], sound).data,
      list(3, (i) => times(wave[i], taper[i])),
      1e-12,
    );
    expectNear(steeringVector(array, 1000, [25, 10], { ...sound, elementResponse: false }).data, wave, 1e-12);
  });
});

describe('subarrays', () => {
  const total = (values) => [0, 1].map((part) => sum(column(values, part)));
  /** Of two elements half a wavelength apart, with this much phase left between them. */
  const pairGain = (phase) => Math.abs(2 * Math.cos(phase / 2));
  const gainOf = (options, frequency, azimuth, aim?) =>
    magnitudes(steeringVector(partitionedArray(options), frequency, azimuth, aim))[0];

  test('a partition sums its weighted elements, which may be shared', () => {
    const selection = [
      [1, 1, [0, 2], 0],
      [0, 0, 1, 1],
    ];
    const array = partitionedArray({ selection });
    const [a, b, c, d] = arrivals(ula({ elements: 4 }).positions, 1, 20);
    expectNear(column(array.positions, 1), [-0.25, 0.5]);
    expectNear(steeringVector(array, C, 20).data, [total([a, b, times(c, [0, 2])]), total([c, d])], 1e-12);
  });

  test('automatic grid spacing continues the array', () => {
    const sorted = (positions) => positions.map(String).sort();
    const tiles = replicatedArray({ subarray: ura({ size: [3, 2], spacing: [1, 2] }), gridSize: [2, 3] });
    expect(sorted(tiles.elementPositions)).toEqual(sorted(ura({ size: 6, spacing: [1, 2] }).positions));
    expectNear(
      steeringVector(replicatedArray(), C, 20).data,
      steeringVector(partitionedArray(), C, 20).data,
      1e-12,
    );
    expectNear(column(replicatedArray({ gridSpacing: 3 }).positions, 1), [-1.5, 1.5]);
  });

  test('a custom layout moves and turns each copy', () => {
    const array = replicatedArray(ula({ element: 'cosine' }), {
      positions: [
        [1, 0, 0],
        [0, 1, 0],
      ],
      normals: [
        [0, 0],
        [90, 0],
      ],
    });
    expectNear(array.elementPositions.slice(2), [0.25, 1, 0, -0.25, 1, 0]);
    expectNear(magnitudes(steeringVector(array, C, 90)), [0, 2]);
  });

  test('time steering holds at every frequency, and phase steering at its own', () => {
    const lead = Math.PI * Math.sin(radians(40));
    const phase = { steering: 'phase', phaseShifterFrequency: C, steer: 40 };
    expectNear(gainOf({}, C, 40), pairGain(lead));
    expectNear(gainOf({ steering: 'time', steer: 40 }, 1.5 * C, 40), 2);
    expectNear(gainOf(phase, C, 40), 2);
    expectNear(gainOf(phase, 1.5 * C, 40), pairGain(0.5 * lead));
    expectNear(gainOf(phase, C, 40, { steer: 0 }), pairGain(lead));
  });

  test('phase shifters round to their bits', () => {
    // ±57.9° is wanted: two bits give ±90°, three ±45°.
    const lead = Math.PI * Math.sin(radians(40));
    const gainWith = (phaseShifterBits) =>
      gainOf({ steering: 'phase', phaseShifterFrequency: C, phaseShifterBits }, C, 40);
    expectNear([2, 3].map(gainWith), [pairGain(lead - Math.PI), pairGain(lead - Math.PI / 2)]);
  });

  test('custom steering multiplies each element by its weight', () => {
    const weights = [
      [1, -1],
      [phasor(1), phasor(1)],
    ];
    expectNear(pairs(steeringVector(partitionedArray({ steering: 'custom' }), C, 0, { weights })), [
      [0, 0],
      phasor(1, 2),
    ]);
  });
});
