import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createChain } from '../../src/kernels/chain.js';
import { Random } from '../../src/math/random.js';
import { lacksShared, sharedPath } from '../support/needs.js';
import { cellsOf, frameOf, kernels, largestDifference, planOf, scene } from './frames.js';

const NOISE = 3;
const amplitudeAt = (decibels) => NOISE * Math.SQRT2 * 10 ** (decibels / 20);
const SHAPE = { samples: 256, loops: 64, slots: 2, receivers: 4 };
const integration = ({ samples, loops, slots, receivers }) =>
  10 * Math.log10(samples * loops * slots * receivers);

const WAVEFORMS = {
  sweep: (n) => 0.26 * n * n,
  tone: (n) => 1.1 * n,
  noise: (_, random) => random.uniform(0, 2 * Math.PI),
};

/** The same frame with and without 12-sample bursts. */
function frames(plan, tones, { share = 0.3, level = 40, waveform = 'sweep', start: fixed, only } = {}) {
  const random = new Random(5);
  const starts = Array.from({ length: plan.loops * plan.slots }, () =>
    random.chance(share) ? (fixed ?? random.integer(plan.samples - 11)) : undefined,
  );
  const phases = starts.map(() => random.uniform(0, 2 * Math.PI));
  const signal = scene(plan, tones, { noise: NOISE, offset: 300 });
  const jammed = frameOf(plan, (chirp, rx, n) => {
    const [i, q] = signal(chirp, rx, n);
    const k = n - starts[chirp];
    if (!(k >= 0 && k < 12) || rx !== (only ?? rx)) return [i, q];
    const phase = WAVEFORMS[waveform](k, random) + phases[chirp] + rx;
    return [i + amplitudeAt(level) * Math.cos(phase), q + amplitudeAt(level) * Math.sin(phase)];
  });
  const clean = frameOf(plan, scene(plan, tones, { noise: NOISE, offset: 300 }));
  return { jammed, clean, planted: starts.filter((start) => start !== undefined).length };
}

const floorOf = (output) => output.powerMap().sort()[output.powerMap().length >> 1];
const decibels = (ratio) => 10 * Math.log10(ratio);

const leakage = { range: 1.3, doppler: 0, amplitude: amplitudeAt(50) };
const clutter = Array.from({ length: 30 }, (_, i) => ({
  range: 70 + 6.1 * i,
  doppler: 0,
  amplitude: amplitudeAt(25),
}));
const nearMover = { range: 9.4, doppler: -20.3, amplitude: amplitudeAt(35) };

describe.each([
  ['sweeps', {}, [], {}],
  ['tones', {}, [], { waveform: 'tone' }],
  ['noise on one receiver', {}, [], { waveform: 'noise', only: 0 }],
  ['bursts 22 dB over the noise', {}, [], { level: 22 }],
  ['bursts that saturate the ADC', {}, [], { level: 80 }],
  ['bursts at one place in the chirp', {}, [], { start: 120 }],
  ['bursts on every chirp', {}, [], { share: 1 }],
  ['bursts under stronger leakage and clutter', { removeStatic: true }, [leakage, ...clutter], {}],
  ['bursts beside a mover nearly as strong', {}, [nearMover], {}],
  ['bursts in short real chirps', { samples: 64, slots: 1, receivers: 3, complex: false }, [], {}],
  ['a burst in a single chirp', { loops: 1, slots: 1 }, [], { share: 1, start: 100 }],
])('%s', (_, settings, others, interference) => {
  test('are counted and repaired, by every kernel alike', () => {
    const plan = planOf({ ...SHAPE, repairBursts: true, ...settings });
    const cell = [20, 5 % plan.loops];
    const target = { range: cell[0], doppler: cell[1], amplitude: amplitudeAt(28 - integration(plan)) };
    const { jammed, clean, planted } = frames(plan, [target, ...others], interference);
    const unrepaired = createChain({ ...plan, repairBursts: false });
    const quietFloor = floorOf(unrepaired.runSync(clean));
    expect(decibels(floorOf(unrepaired.runSync(jammed)) / quietFloor)).toBeGreaterThan(3);

    const outputs = kernels.map((kernel) => createChain(plan, kernel).runSync(jammed));
    const magnitudes = outputs.map((output) => output.powerMap().map(Math.sqrt));
    outputs.forEach((output, i) => {
      expect(output.bursts, kernels[i]).toBe(planted);
      expect(decibels(floorOf(output) / quietFloor), kernels[i]).toBeLessThan(1.5);
      expect(cellsOf(output), kernels[i]).toContainEqual(cell);
      expect(largestDifference(magnitudes[i], magnitudes.at(-1)), kernels[i]).toBeLessThan(
        0.1 * Math.sqrt(quietFloor),
      );
    });
  });
});

test('bursts in an echo are counted and repaired, by every kernel', () => {
  const reference = Float32Array.from({ length: 2 * SHAPE.samples }, (_, i) =>
    (i % 2 ? Math.sin : Math.cos)((Math.PI * (i >> 1) ** 2) / SHAPE.samples),
  );
  const plan = planOf({ ...SHAPE, repairBursts: true, reference });
  const { jammed, clean, planted } = frames(plan, []);
  for (const kernel of kernels) {
    const chain = createChain(plan, kernel);
    const quietFloor = floorOf(chain.runSync(clean));
    expect(chain.runSync(clean).bursts, kernel).toBe(0);
    const output = chain.runSync(jammed);
    expect(output.bursts, kernel).toBe(planted);
    expect(decibels(floorOf(output) / quietFloor), kernel).toBeLessThan(1.5);
  }
});

describe.each(kernels)('%s leaves untouched', (kernel) => {
  const expectUntouched = (plan, frame) => {
    const [on, off] = [true, false].map((repairBursts) =>
      createChain({ ...plan, repairBursts }, kernel).runSync(frame),
    );
    expect(on.bursts).toBe(0);
    expect(largestDifference(on.powerMap(), off.powerMap())).toBe(0);
  };

  test('clean frames, with or without noise', () => {
    for (const settings of [{}, { complex: false }, { scalar: 'f32' }, { loops: 1 }, { loops: 8 }]) {
      const plan = planOf({ samples: 128, loops: 16, ...settings });
      for (const tones of [[], [leakage], [leakage, nearMover]]) {
        for (const noise of [0, 0.2, NOISE])
          expectUntouched(plan, frameOf(plan, scene(plan, tones, { noise })));
      }
    }
  });

  const capture = 'captures/ti-movers/frame.bin';
  test.skipIf(lacksShared(capture))('a real capture', () => {
    expectUntouched(
      planOf({ samples: 128, loops: 128, slots: 2, receivers: 4 }),
      readFileSync(sharedPath(capture)),
    );
  });
});
