// Measurements on simulated frames by direct sums, sharing no code with the detector.
import { parseConfig } from '../../src/config/parse.js';
import { Simulator } from '../../src/simulation/simulator.js';

export const C = 299792458;
export const RADAR = {
  startFrequency: 77e9,
  slope: 30e12,
  sampleRate: 2.5e6,
  samplesPerChirp: 64,
  chirpsPerTx: 8,
  chirpInterval: 40e-6,
  frameInterval: 0.05,
  tx: [
    [0, 0, 0],
    [0, 0.0039, 0.001],
  ],
  rx: [
    [0, 0, 0],
    [0, 0.00195, 0],
  ],
};
export const SAMPLES = 64 * 16 * 2;
export const CELL = C / (2 * 30e12 * (64 / 2.5e6));
export const WAVELENGTH = C / (77e9 + 30e12 * (32 / 2.5e6));

/** Unquantised, with unit noise power in each sample. */
export function simulatorOf(scene, { radar = {}, ...rest } = {}) {
  const tree = { samples: { format: 'cf64_le' }, ...rest, radar: { ...RADAR, ...radar } };
  return new Simulator(parseConfig({ ...tree, scene: { noise: Math.SQRT1_2, ...scene } }));
}

export const valuesOf = ({ frame }) => new Float64Array(frame.data.buffer);

/** The first frame less its noise, which the same seed repeats in an empty scene. */
export function signalOf(scene, settings?) {
  const noise = valuesOf(simulatorOf({ seed: scene.seed }, settings).next());
  return valuesOf(simulatorOf(scene, settings).next()).map((value, i) => value - noise[i]);
}

export const energyOf = (values) => values.reduce((sum, value) => sum + value * value, 0);
export const decibels = (ratio) => 10 * Math.log10(ratio);
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const rowOf = (values, chirp, rx) =>
  values.subarray((chirp * 2 + rx) * 128, (chirp * 2 + rx + 1) * 128);

/** The Fourier sum of interleaved samples at `cycles` a sample, as [re, im]. */
export function toneOf(row, cycles) {
  let [re, im] = [0, 0];
  for (let n = 0; n < row.length / 2; n++) {
    const [cos, sin] = [Math.cos(2 * Math.PI * cycles * n), Math.sin(2 * Math.PI * cycles * n)];
    re += row[2 * n] * cos + row[2 * n + 1] * sin;
    im += row[2 * n + 1] * cos - row[2 * n] * sin;
  }
  return [re, im];
}

/** The angle of a × conj(b). */
export const turnOf = (a, b) => Math.atan2(a[1] * b[0] - a[0] * b[1], a[0] * b[0] + a[1] * b[1]);
