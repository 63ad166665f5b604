import { describe, expect, test } from 'vitest';
import { conformalArray, steeringVector } from '../../src/antenna/index.js';
import { expectNear, list, phasor, radians } from '../blocks/signals.js';

const fieldOf = (element, direction, frequency = 1e9, normals = [0, 0]) =>
  steeringVector(conformalArray({ element, normals }), frequency, direction).data;
const decibelsOf = (...args) => 20 * Math.log10(Math.hypot(...fieldOf(...args)));
const tabulate = (rows, columns, at) => rows.map((row) => columns.map((column) => at(column, row)));

test('P-17, a cosine element', () => {
  const element = { type: 'cosine', frequencyRange: [8e9, 12e9] };
  expectNear(fieldOf(element, [30, 5], 10e9), [0.8013, 0]);
  expectNear([fieldOf(element, [30, 5], 13e9), fieldOf(element, [100, 5], 10e9)], [0, 0, 0, 0], 0);
});

test('a cosine element takes an exponent for each axis', () => {
  expectNear(fieldOf({ type: 'cosine', exponent: [2, 1] }, [60, 45]), [0.25 * Math.SQRT1_2, 0], 1e-12);
});

test.each(['isotropic', 'omni-microphone'])(
  'a baffled %s element hears up to ±90° and no further',
  (type) => {
    const heard = (backBaffled) =>
      [-90, 90, 90.01, 180].map((azimuth) => fieldOf({ type, backBaffled }, azimuth)[0]);
    expect(heard(true)).toEqual([1, 1, 0, 0]);
    expect(heard(false)).toEqual([1, 1, 1, 1]);
  },
);

describe('a custom antenna', () => {
  const [azimuths, elevations] = [
    [-60, 0, 60],
    [-30, 0, 30],
  ];
  const sloped = tabulate(elevations, azimuths, (az, el) => az / 10 + el / 30);
  const element = { type: 'custom', azimuths, elevations, magnitude: sloped };

  test('interpolates level and phase, and is silent off its table', () => {
    const phase = tabulate(elevations, azimuths, (az) => (az > 0 ? -170 : 170));
    expectNear(fieldOf({ ...element, phase }, [15, 15]), phasor(radians(175), 10 ** (2 / 20)), 1e-12);
    expectNear(fieldOf(element, [70, 0]), [0, 0], 0);
  });

  test('follows its frequency response and its table for each frequency', () => {
    const flat = tabulate(elevations, azimuths, () => 0);
    const banded = {
      ...element,
      frequencies: [1e9, 3e9],
      frequencyResponse: [0, -10],
      magnitude: [sloped, flat],
    };
    expectNear(
      [1e9, 2e9, 3e9].map((frequency) => decibelsOf(banded, 60, frequency)),
      [6, -2, -10],
    );
    expect(decibelsOf(banded, 60, 4e9)).toBe(-Infinity);
  });

  test('turns to the normal unless told not to', () => {
    expectNear(decibelsOf(element, 50, 1e9, [40, 0]), 1);
    expectNear(decibelsOf({ ...element, matchArrayNormal: false }, 50, 1e9, [40, 0]), 5);
  });

  // Tables whose level in dB is the angle itself, so that the response reads the angle out.
  const [phis, thetas] = [list(37, (i) => 10 * i), list(19, (i) => 10 * i)];
  const anglesOf = (direction, matchArrayNormal, normal?) =>
    [(phi) => phi, (_, theta) => theta].map((at) => {
      const magnitude = tabulate(thetas, phis, at);
      return decibelsOf(
        { type: 'custom', coordinates: 'phi-theta', phis, thetas, magnitude, matchArrayNormal },
        direction,
        1e9,
        normal,
      );
    });

  test('P-19, phi and theta of azimuth 30°, elevation 10°', () => {
    expectNear(anglesOf([30, 10], false), [30, 80]);
    // Turned to face +x, theta runs from +x. Our phi starts at −z, a quarter turn before the published one.
    const [phi, theta] = anglesOf([30, 10], true);
    expectNear([phi - 90, theta], [19.4254, 31.4749]);
  });

  test('a phi-theta pattern needs no turn in an array that faces +z', () => {
    expectNear(anglesOf([30, 10], true, [0, 90]), [30, 80]);
  });
});

test('a custom microphone is symmetric about its axis, and follows frequency', () => {
  const element = {
    type: 'custom-microphone',
    frequencies: [100, 5000],
    frequencyResponse: [-1, -1],
    polarFrequencies: [500, 1500],
    polarAngles: [0, 90, 180],
    polarPattern: [
      [0, -6, -20],
      [0, -12, -40],
    ],
  };
  expectNear(
    [
      [45, 0],
      [-45, 0],
      [0, 45],
      [0, -45],
    ].map((toward) => decibelsOf(element, toward, 500)),
    [-4, -4, -4, -4],
  );
  expectNear(
    [200, 1000, 4000].map((frequency) => decibelsOf(element, 180, frequency)),
    [-21, -31, -41],
  );
  expect(decibelsOf(element, 0, 6000)).toBe(-Infinity);
});
