/** The benchmark's radars and frames: point targets in noise, before a uniform virtual line array. */
import { loadConfig } from '../../src/config/load.js';
import type { Tree } from '../../src/config/tree.js';
import { planChain } from '../../src/detection/plan.js';
import type { ChainPlan } from '../../src/kernels/chain-plan.js';
import { Random } from '../../src/math/random.js';
import { type RadarConfig, withRadar } from '../../src/model/config.js';
import { SPEED_OF_LIGHT } from '../../src/model/geometry.js';

export interface Shape {
  samples: number;
  loops: number;
  slots: number;
  receivers: number;
  real?: boolean;
  echo?: boolean;
  /** 16 by default. */
  targets?: number;
}

export const REFERENCE: Shape = { samples: 256, loops: 128, slots: 3, receivers: 4 };

export const nameOf = ({ samples, loops, slots, receivers, real, echo }: Shape): string =>
  `${samples} × ${loops} × ${slots * receivers}${real ? ' real' : ''}${echo ? ' echo' : ''}`;

const SAMPLE_RATE = 10e6;
const START = 77e9;

/** The transmitted chirp's phase: for an echo it sweeps the whole sampled band. */
const sweepPhase = (n: number, samples: number): number => (Math.PI * n * n) / samples;

/** As a user would write them. All else is at its default, but for the tracker. */
export function settingsOf({ samples, loops, slots, receivers, real, echo }: Shape): Tree {
  const bandwidth = echo ? SAMPLE_RATE : 768e6;
  const spacing = SPEED_OF_LIGHT / (START + bandwidth / 2) / 2;
  const line = (length: number, step: number): number[][] =>
    Array.from({ length }, (_, i) => [0, i * step, 0]);
  const chirpInterval = (1.25 * samples) / SAMPLE_RATE;
  return {
    radar: {
      startFrequency: START,
      slope: (bandwidth * SAMPLE_RATE) / samples,
      sampleRate: SAMPLE_RATE,
      samplesPerChirp: samples,
      chirpsPerTx: loops,
      chirpInterval,
      frameInterval: Math.max(0.05, 2 * loops * slots * chirpInterval),
      tx: line(slots, receivers * spacing),
      rx: line(receivers, spacing),
      signal: echo ? 'echo' : 'beat',
    },
    samples: { format: real ? 'ri16_le' : 'ci16_le' },
    tracking: { enabled: false },
  };
}

export const configOf = (shape: Shape, ...overrides: string[]): RadarConfig =>
  withRadar(loadConfig({ base: settingsOf(shape), overrides }));

export const planOf = (shape: Shape): ChainPlan => planChain(configOf(shape), 0);

const NOISE = 20;

/** [loop][slot][receiver][sample][I, Q], with targets of 25 to 40 dB that keep clear of each other. */
export function frameOf(shape: Shape, seed: number): Uint8Array {
  const { samples, loops, slots, receivers, real, echo, targets = 16 } = shape;
  const random = new Random(seed);
  const channels = slots * receivers;
  const values = new Float64Array(2 * samples * loops * channels);
  random.fillGaussian(values, NOISE);
  const side = Math.ceil(Math.sqrt(targets));
  for (let target = 0; target < targets; target++) {
    // In cycles a sample and cycles a loop.
    const beat = (0.05 + (0.9 * ((target % side) + random.uniform(0.35, 0.65))) / side) / (real ? 2 : 1);
    const doppler = 0.9 * ((Math.floor(target / side) + random.uniform(0.35, 0.65)) / side - 0.5);
    const step = random.uniform(-0.35, 0.35);
    const amplitude =
      2 * NOISE * Math.sqrt(10 ** random.uniform(2.5, 4) / values.length) * (real ? Math.SQRT2 : 1);
    const fast = Float64Array.from({ length: 2 * samples }, (_, i) => {
      const phase = 2 * Math.PI * beat * (i >> 1) - (echo ? sweepPhase(i >> 1, samples) : 0);
      return amplitude * (i % 2 ? Math.sin(phase) : Math.cos(phase));
    });
    for (let row = 0, at = 0; row < loops * channels; row++) {
      const phase = 2 * Math.PI * ((doppler * Math.floor(row / receivers)) / slots + step * (row % channels));
      const [re, im, sign] = [Math.cos(phase), Math.sin(phase), echo ? -1 : 1];
      for (let i = 0; i < fast.length; i += 2, at += 2) {
        values[at] += fast[i] * re - fast[i + 1] * im;
        values[at + 1] += sign * (fast[i] * im + fast[i + 1] * re);
      }
    }
  }
  const words = new Int16Array(values.length / (real ? 2 : 1));
  for (let i = 0; i < words.length; i++) words[i] = Math.round(values[real ? 2 * i : i]);
  return new Uint8Array(words.buffer);
}

export const framesOf = (shape: Shape, count = 4): Uint8Array[] =>
  Array.from({ length: count }, (_, seed) => frameOf(shape, seed));
