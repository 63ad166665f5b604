// Signals and checks written from the textbook, sharing no code with the library.
import { expect } from 'vitest';

export const C = 299792458;
export const radians = (degrees) => (degrees * Math.PI) / 180;
export const phasor = (phase, magnitude = 1) => [magnitude * Math.cos(phase), magnitude * Math.sin(phase)];
export const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const list = (length, at) => Array.from({ length }, (_, i) => at(i));
export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const mean = (values) => sum(values) / values.length;
export const argMax = (values) => values.reduce((best, value, i) => (value > values[best] ? i : best), 0);

/** From nested lists that end in [re, im]. */
export function pack(nested, Data = Float64Array) {
  const shape = [];
  for (let level = nested; Array.isArray(level[0]); level = level[0]) shape.push(level.length);
  return { shape, data: Data.from(nested.flat(Infinity)) };
}

export const pairs = ({ data }) => list(data.length / 2, (i) => [data[2 * i], data[2 * i + 1]]);
export const magnitudes = (array) => pairs(array).map(([re, im]) => Math.hypot(re, im));
export const matched = (pulse) => pulse.map(([re, im]) => [re, -im]).reverse();
export const delayed = (pulse, delay, length) => list(length, (n) => pulse[n - delay] ?? [0, 0]);

/** A sweep of `length` samples over `width` cycles a sample, centred on 0 Hz. */
export const chirp = (length, width) => list(length, (n) => phasor(Math.PI * width * n * (n / length - 1)));

/** Complex noise of a given power. */
export const noise = (random, length, power = 1) =>
  list(length, () => [random.gaussian(), random.gaussian()].map((part) => part * Math.sqrt(power / 2)));

export function unit(azimuth, elevation = 0) {
  const [az, el] = [radians(azimuth), radians(elevation)];
  return [Math.cos(el) * Math.cos(az), Math.cos(el) * Math.sin(az), Math.sin(el)];
}

/** What points receive of a plane wave: the nearer to its source, the further ahead in phase. */
export function arrivals(positions, wavelength, azimuth, elevation = 0) {
  const toward = unit(azimuth, elevation);
  return positions.map((p) => phasor((2 * Math.PI * sum(list(3, (i) => p[i] * toward[i]))) / wavelength));
}

/** Numbers, in lists nested to any depth. The default is half a unit in the fourth decimal. */
export function expectNear(actual, expected, tolerance = 5e-5) {
  const flat = (value) => (typeof value === 'object' ? Array.from(value).flatMap(flat) : [value]);
  const [got, wanted] = [flat(actual), flat(expected)];
  expect(got.length).toBe(wanted.length);
  const at = got.findIndex((value, i) => !(Math.abs(value - wanted[i]) <= tolerance));
  expect(at, `entry ${at} is ${got[at]}, not ${wanted[at]}`).toBe(-1);
}
