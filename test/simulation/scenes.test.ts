import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.js';
import { Random } from '../../src/math/random.js';
import { ORIGIN } from '../../src/model/geometry.js';
import { motionOf } from '../../src/simulation/motion.js';
import { scatterersOf } from '../../src/simulation/scatterers.js';
import { CELL, SAMPLES, WAVELENGTH } from './measure.js';
import {
  decibels,
  energyOf,
  mean,
  rowOf,
  signalOf,
  simulatorOf,
  toneOf,
  turnOf,
  valuesOf,
} from './measure.js';

const targetOf = (written) => parseConfig({ scene: { targets: [written] } }).scene.targets[0];
const framesOf = (simulator, count) => Array.from({ length: count }, () => simulator.next());
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));

describe('motion', () => {
  const waypoints = [
    { time: 1, position: [4, 0, 0] },
    { time: 3, position: [8, 2, 0] },
    { time: 4, position: [8, -1, 1] },
    { time: 7, position: [4, 0, 0] },
  ];

  test('legs are straight, and a target waits at either end', () => {
    const at = (time) => motionOf(targetOf({ waypoints }), ORIGIN, time);
    expect(at(2.5)).toEqual({ position: near([7, 1.5, 0]), velocity: near([2, 1, 0]) });
    for (const time of [0.5, 9]) expect(at(time)).toEqual({ position: [4, 0, 0], velocity: [0, 0, 0] });
  });

  test('a smooth tour meets its waypoints lap after lap, and velocity is the derivative of position', () => {
    const target = targetOf({ waypoints, smooth: true, repeat: true });
    const at = (time) => motionOf(target, ORIGIN, time);
    for (const { time, position } of waypoints) expect(at(time + 12).position).toEqual(near(position));
    for (let time = 1.5; time < 14; time += 0.25) {
      const [before, after] = [at(time - 1e-6).position, at(time + 1e-6).position];
      expect(at(time).velocity).toEqual(
        near(
          after.map((x, i) => (x - before[i]) / 2e-6),
          4,
        ),
      );
    }
  });

  test('a target is in the truth and in the samples only while it lives', () => {
    const target = { id: 7, position: [5, 0, 0], velocity: [1, 0, 0], birth: 0.1, death: 0.2, snr: 60 };
    const frames = framesOf(simulatorOf({ targets: [target] }), 5);
    expect(frames.map(({ truth }) => truth.targets.map(({ id }) => id))).toEqual([[], [], [7], [7], []]);
    expect(frames.map((frame) => energyOf(valuesOf(frame)) > 1e5)).toEqual([false, false, true, true, false]);
    expect(frames[3].truth.targets[0].position[0]).toBeCloseTo(5.05, 2);
  });
});

test.for([
  [0, 0],
  [1, 1],
  [3, 0.5],
])('Swerling %i keeps the mean power, with a relative variance of %f', ([swerling, variance]) => {
  const simulator = simulatorOf(
    { targets: [{ range: 5, snr: 70, swerling }] },
    { radar: { chirpsPerTx: 1 } },
  );
  const powers = framesOf(simulator, 5000).map((frame) => energyOf(valuesOf(frame)) / 1e7);
  expect(mean(powers)).toBeCloseTo(1, 1);
  expect(Math.abs(mean(powers.map((power) => (power - 1) ** 2)) - variance)).toBeLessThan(0.12);
});

test('a person spreads over 0.5 m and ±1 m/s, with weaker echoes behind', () => {
  const person = targetOf({ position: [4, 0, 0], velocity: [0.7, 0, 0], extent: 'person' });
  const random = new Random(1);
  const frames = Array.from({ length: 1500 }, () =>
    scatterersOf(person, motionOf(person, ORIGIN, 0), ORIGIN, random),
  );
  const [body, echoes] = [
    frames.flatMap((parts) => parts.slice(0, 9)),
    frames.flatMap((parts) => parts.slice(9)),
  ];
  const span = (values) => [Math.min(...values), Math.max(...values)];
  expect(span(body.map(({ position }) => position[0]))).toEqual(near([3.75, 4.25], 2));
  expect(span(body.map(({ velocity }) => velocity[0]))).toEqual(near([-0.3, 1.7], 2));
  expect(9 * mean(body.map(({ share }) => share))).toBeCloseTo(1, 1);
  expect(span(echoes.map(({ position }) => position[0]))[0]).toBeGreaterThan(4.25);
  expect(decibels(mean(echoes.map(({ share }) => share)))).toBeCloseTo(-15, 0);
});

test('clutter is what targets at rest would give, and is no part of the truth', () => {
  const reflectors = [
    { position: [3, 1, 0], rcs: 0.2 },
    { range: 9, azimuth: -30, snr: 45 },
  ];
  const settings = { radar: { sweep: 'triangle' } };
  const [clutter, targets] = [
    signalOf({ clutter: reflectors }, settings),
    signalOf({ targets: reflectors }, settings),
  ];
  expect(energyOf(clutter.map((value, i) => value - targets[i])) / energyOf(targets)).toBeLessThan(1e-12);
  expect(simulatorOf({ clutter: reflectors }).next().truth.targets).toEqual([]);
  const seeded = signalOf({ clutter: { count: 5, snr: [40, 40] } });
  expect([...rowOf(seeded, 14, 1)]).toEqual(near([...rowOf(seeded, 0, 1)]));
  expect(Math.abs(decibels(energyOf(seeded) / 5) - 40)).toBeLessThan(2);
});

test('leakage lies in the first cell, and flickers from chirp to chirp by the stated fraction', () => {
  const gainsOf = (flicker) =>
    framesOf(simulatorOf({ leakage: { snr: 120, flicker } }), 300).map((frame) =>
      [0, 14].map((chirp) =>
        toneOf(rowOf(valuesOf(frame), chirp, 0), 1 / 64).map((part) => part / 64 / Math.sqrt(1e12 / SAMPLES)),
      ),
    );
  const change = (gains) =>
    Math.sqrt(mean(gains.map(([a, b]) => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)) / 2);
  expect(Math.hypot(...gainsOf(0)[0][0])).toBeCloseTo(1, 3);
  expect(change(gainsOf(0))).toBeLessThan(1e-4);
  expect(Math.abs(change(gainsOf(0.1)) - 0.1)).toBeLessThan(0.01);
});

test('over a perfect reflector, power follows 16 sin⁴(2π h₁h₂ / λR)', () => {
  const radar = { slope: 1e11, tx: [[0, 0, 0]], rx: [[0, 0, 0]] };
  const wavelength = 299792458 / 77e9;
  for (const range of [103, 150, 206, 274, 411, 800]) {
    const scene = { ground: { reflection: -1 }, targets: [{ position: [range, 0, 0.8], snr: 0 }] };
    const power = energyOf(signalOf(scene, { radar, mount: { position: [0, 0, 0.5] } }));
    expect(power).toBeCloseTo(16 * Math.sin((2 * Math.PI * 0.5 * 0.8) / (wavelength * range)) ** 4, 1);
  }
});

describe('channel errors', () => {
  const targets = [{ range: 5, azimuth: 10, snr: 50 }];
  const errorsOf = (channelErrors) => {
    const [ideal, faulty] = [signalOf({ targets }), signalOf({ targets, channelErrors })];
    const pairs = [0, 1, 2, 3].map((channel) =>
      [faulty, ideal].map((cube) => rowOf(cube, 4 + (channel >> 1), channel & 1)),
    );
    return {
      gain: pairs.map(([a, b]) => decibels(energyOf(a) / energyOf(b))),
      phase: pairs.map(([a, b]) => (turnOf(a, b) * 180) / Math.PI),
    };
  };

  test('are as listed, receivers fastest', () => {
    const [gain, phase] = [
      [0, 3, -2, 1],
      [10, -40, 170, 0],
    ];
    expect(errorsOf({ gain, phase })).toEqual({ gain: near(gain), phase: near(phase) });
    expect(() => errorsOf({ gain: [1, 2] })).toThrow(/channelErrors.gain: expected 4 values.*got 2/);
  });

  test('or seeded within limits', () => {
    const { gain, phase } = errorsOf({ gain: 3, phase: 40 });
    expect(Math.max(...gain.map(Math.abs))).toSatisfy((most) => most > 0.3 && most < 3);
    expect(Math.max(...phase.map(Math.abs))).toSatisfy((most) => most > 4 && most < 40);
  });

  test('a range bias moves the beat', () => {
    const row = rowOf(
      signalOf({ targets: [{ range: 20 * CELL }], channelErrors: { rangeBias: 2 * CELL } }),
      0,
      0,
    );
    expect(energyOf(toneOf(row, 22 / 64)) / (64 * energyOf(row))).toBeCloseTo(1, 6);
  });
});

test('interference hits the stated share of chirps with short bursts from one direction', () => {
  const signal = signalOf({ interference: { azimuth: -25 } }, { radar: { chirpsPerTx: 500 } });
  const hit = Array.from({ length: 1000 }, (_, chirp) => chirp).filter(
    (chirp) => energyOf(rowOf(signal, chirp, 0)) > 0,
  );
  expect(hit.length / 1000).toBeCloseTo(0.3, 1);
  for (const chirp of hit) {
    const [first, second] = [0, 1].map((rx) => rowOf(signal, chirp, rx).filter((value) => value !== 0));
    expect(first).toHaveLength(24);
    expect(decibels(energyOf(first) / 12)).toBeCloseTo(40, 6);
    expect(turnOf(second, first)).toBeCloseTo(
      (2 * Math.PI * 0.00195 * Math.sin((25 * Math.PI) / 180)) / WAVELENGTH,
      6,
    );
  }
});

test.for([
  [{ targets: [{}] }, /targets\[0\]: .*exactly one of position, range, waypoints/],
  [{ targets: [{ range: 3, rcs: 1, snr: 20 }] }, /rcs or snr, not both/],
  [{ targets: [{ position: [1, 0, 0], azimuth: 5 }] }, /azimuth: it goes with range/],
  [{ targets: [{ range: 3, birth: 2, death: 1 }] }, /death: .*after birth/],
  [{ targets: [{ range: 3 }, { range: 4, id: 0 }] }, /different id/],
  [{ targets: [{ range: 3, extent: 'cow' }] }, /extent: .*person/],
  [{ targets: [{ waypoints: [1, 1].map((time) => ({ time, position: [1, 0, 0] })) }] }, /rising times/],
  [
    { targets: [{ repeat: true, waypoints: [1, 2].map((x) => ({ time: x, position: [x, 0, 0] })) }] },
    /must end/,
  ],
  [{ clutter: [{ range: 3, rsc: 1 }] }, /rsc.*rcs/],
  [{ clutter: { count: 3, snr: [50, 30] } }, /least, greatest/],
])('%j is refused', ([scene, message]) => {
  expect(() => parseConfig({ scene })).toThrow(message);
});
