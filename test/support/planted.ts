// Samples of planted targets, straight from the beat equation, with nothing of chirpd's simulator or writers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from './processes.js';

const C = 299_792_458;
const RADIAN = Math.PI / 180;
const D = 1.936e-3;

/** Two rows of receivers, so that elevation is measured too. */
export const RADAR = {
  startFrequency: 77e9,
  slope: 50e12,
  sampleRate: 4e6,
  samplesPerChirp: 64,
  chirpsPerTx: 16,
  chirpInterval: 60e-6,
  frameInterval: 0.05,
  tx: [
    [0, 0, 0],
    [0, 2 * D, 0],
  ],
  rx: [
    [0, 0, 0],
    [0, D, 0],
    [0, 0, D],
    [0, D, D],
  ],
};

export const TARGETS = [
  { range: 2.3, rangeRate: 1.9, azimuth: 21, elevation: -9 },
  { range: 4.1, rangeRate: -3.2, azimuth: -33, elevation: 14 },
];

export function uniform(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** One frame as `cube[chirp][rx][sample] = [re, im]`. `gain(tx, rx)` gives a channel's [amplitude, phase]. */
export function plant(
  radar = RADAR,
  targets = TARGETS,
  { amplitude = 30, noise = 30, seed = 7, gain = () => [1, 0] } = {},
) {
  const { startFrequency, slope, sampleRate, samplesPerChirp, chirpInterval, tx, rx } = radar;
  const chirps = radar.chirpsPerTx * tx.length;
  const middle = ((chirps - 1) * chirpInterval + samplesPerChirp / sampleRate) / 2;
  const random = uniform(seed);
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const times = (length, make) => Array.from({ length }, (_, i) => make(i));
  return times(chirps, (chirp) =>
    times(rx.length, (r) =>
      times(samplesPerChirp, (n) => {
        const t = n / sampleRate;
        const [scale, turn] = gain(chirp % tx.length, r);
        const sample = [noise * normal(), noise * normal()];
        for (const { range, rangeRate, azimuth, elevation } of targets) {
          const distance = range + rangeRate * (chirp * chirpInterval + t - middle);
          const [az, el] = [azimuth * RADIAN, elevation * RADIAN];
          const [x, y, z] = [Math.cos(el) * Math.cos(az), Math.cos(el) * Math.sin(az), Math.sin(el)];
          const leg = (at) => Math.hypot(distance * x - at[0], distance * y - at[1], distance * z - at[2]);
          const delay = (leg(tx[chirp % tx.length]) + leg(rx[r])) / C;
          const phase =
            2 * Math.PI * ((startFrequency + slope * t) * delay - (slope * delay ** 2) / 2) + turn;
          sample[0] += scale * amplitude * Math.cos(phase);
          sample[1] += scale * amplitude * Math.sin(phase);
        }
        return sample;
      }),
    ),
  );
}

/** Swaps the two outer axes. */
export const transposed = (rows) => rows[0].map((_, i) => rows.map((row) => row[i]));
/** cube[chirp][sample][rx] */
export const interleaved = (cube) => cube.map(transposed);
export const realPart = (cube) => cube.map((chirp) => chirp.map((row) => row.map(([re]) => re)));
/** I0 Q0 I1 Q1 as I0 I1 Q0 Q1, or with `qFirst` as Q0 Q1 I0 I1. */
export const inPairs = (words, qFirst) =>
  words.map((_, i) => words[i - (i % 4) + (qFirst ? [1, 3, 0, 2] : [0, 2, 1, 3])[i % 4]]);

/** `type` is as in Buffer's methods: Int16LE, FloatBE. */
export function pack(numbers, type = 'Int16LE') {
  const values = numbers.flat(Infinity);
  const size = /Double/.test(type) ? 8 : /Float/.test(type) ? 4 : Number(/\d+/.exec(type)[0]) / 8;
  const bytes = Buffer.alloc(values.length * size);
  const convert = (value) =>
    /Big/.test(type) ? BigInt(Math.round(value)) : /Int/.test(type) ? Math.round(value) : value;
  values.forEach((value, i) => bytes[`write${type}`](convert(value), i * size));
  return bytes;
}

/** Writes files into a folder, and gives a function from a name to its path. Objects become JSON. */
export function saved(files, folder = scratchFolder()) {
  for (const [name, content] of Object.entries(files))
    writeFileSync(
      join(folder, name),
      typeof content === 'string' || ArrayBuffer.isView(content) ? content : JSON.stringify(content),
    );
  return (name = '') => join(folder, name);
}

/** Each target once and nothing else. An angle of null is expected as null. */
export function expectTargets({ detections }, targets = TARGETS, tolerance = {}) {
  const limits = { range: 0.04, rangeRate: 0.15, azimuth: 3, elevation: 4, ...tolerance };
  expect(detections).toHaveLength(targets.length);
  detections
    .toSorted((a, b) => a.range - b.range)
    .forEach((found, i) => {
      for (const [key, limit] of Object.entries(limits)) {
        if (targets[i][key] === null) expect(found[key], key).toBeNull();
        else expect(Math.abs(found[key] - targets[i][key]), `${key} ${found[key]}`).toBeLessThan(limit);
      }
    });
}

export function keptLog() {
  const [warnings, errors] = [[], []];
  return {
    warnings,
    errors,
    info() {},
    warn: (text) => warnings.push(text),
    error: (text) => errors.push(text),
  };
}
