// Frames with planted targets, written straight from the beat equation. It shares nothing with src/simulation.
import assert from 'node:assert';
import { parseConfig } from '../../src/config/parse.js';
import { Detector } from '../../src/detection/detector.js';
import { Random } from '../../src/math/random.js';
import { withRadar } from '../../src/model/config.js';

const C = 299792458;
export const RADIAN = Math.PI / 180;
const D = 0.00195;

export const line = (count, spacing = D) => Array.from({ length: count }, (_, i) => [0, i * spacing, 0]);

/** 256 samples × 64 chirps × 2 TX × 4 RX. */
export const RADAR = {
  startFrequency: 77e9,
  slope: 30e12,
  sampleRate: 10e6,
  samplesPerChirp: 256,
  chirpsPerTx: 64,
  chirpInterval: 40e-6,
  tx: line(2, 4 * D),
  rx: line(4),
};
export const THREE_IN_LINE = { tx: line(3, 4 * D) };
export const RAISED_MIDDLE = {
  tx: [
    [0, 0, 0],
    [0, 2 * D, D],
    [0, 4 * D, 0],
  ],
};

/** One triangle of a 24 GHz module with one channel: 0.62 m cells, and 0.78 m/s moves a beat by one. */
export const MODULE = {
  startFrequency: 24.005e9,
  slope: 3e10,
  sampleRate: 25e3,
  samplesPerChirp: 200,
  chirpsPerTx: 2,
  chirpInterval: 8e-3,
  tx: line(1),
  rx: line(1),
  sweep: 'triangle',
};

export function unit(azimuth = 0, elevation = 0) {
  const level = Math.cos(elevation * RADIAN);
  return [
    level * Math.cos(azimuth * RADIAN),
    level * Math.sin(azimuth * RADIAN),
    Math.sin(elevation * RADIAN),
  ];
}

/** A detector, and frames for it. `radar` holds changes to RADAR. Noise has unit power in a sample. */
export function rig({ radar: changes = {}, real = false, seed = 1, ...settings } = {}) {
  const given = {
    radar: { ...RADAR, ...changes },
    samples: { format: real ? 'rf32_le' : 'cf32_le' },
    ...settings,
  };
  const config = withRadar(parseConfig(given));
  const { radar } = config;
  const { samplesPerChirp: samples, sampleRate, chirpInterval, tx, rx } = radar;
  const chirps = radar.chirpsPerTx * tx.length;
  const sweepTime = samples / sampleRate;
  const wavelength = C / (radar.startFrequency + (radar.slope * sweepTime) / 2);
  const rangeCell = C / (2 * Math.abs(radar.slope) * sweepTime);
  const speedCell = wavelength / (2 * chirps * chirpInterval);
  const random = new Random(seed);
  const detector = new Detector(config);
  const cube = new Float64Array(2 * chirps * rx.length * samples);
  const stored = new Float32Array(real ? cube.length / 2 : cube.length);

  /** `errors` gives each channel's { gain, phase }; `flicker` the RMS change of amplitude from chirp to chirp. */
  function plant({ range, rangeRate = 0, azimuth, elevation, snr, flicker = 0 }, errors, bias) {
    const [x, y, z] = unit(azimuth, elevation);
    const amplitude = Math.sqrt((2 * 10 ** (snr / 10)) / stored.length);
    const start = random.uniform();
    for (let chirp = 0, at = 0; chirp < chirps; chirp++) {
      const back = radar.sweep === 'triangle' && Math.floor(chirp / tx.length) % 2 === 1;
      const slope = back ? -radar.slope : radar.slope;
      const frequency = radar.startFrequency + (back ? radar.slope * sweepTime : 0);
      const first = (chirp - (chirps - 1) / 2) * chirpInterval - sweepTime / 2;
      const wander = flicker ? 1 + flicker * random.gaussian() : 1;
      for (const [r, receiver] of rx.entries()) {
        const cycles = (n) => {
          const t = n / sampleRate;
          const far = range + rangeRate * (first + t);
          const leg = (p) => Math.sqrt((far * x - p[0]) ** 2 + (far * y - p[1]) ** 2 + (far * z - p[2]) ** 2);
          const delay = (leg(tx[chirp % tx.length]) + leg(receiver) + 2 * bias) / C;
          return (frequency + slope * t) * delay - (slope * delay * delay) / 2;
        };
        // Over one chirp the phase is a parabola, so three points give it.
        const half = samples / 2;
        const [p0, p1, p2] = [cycles(0), cycles(half), cycles(samples)];
        const bend = (p2 - 2 * p1 + p0) / (2 * half * half);
        const { gain = 0, phase = 0 } = errors?.[(chirp % tx.length) * rx.length + r] ?? {};
        const size = amplitude * wander * 10 ** (gain / 20);
        let [re, im] = turn(p0 + start + phase / 360).map((value) => size * value);
        let [stepRe, stepIm] = turn((p1 - p0) / half - bend * half + bend);
        const [bendRe, bendIm] = turn(2 * bend);
        for (let n = 0; n < samples; n++, at += 2) {
          cube[at] += re;
          cube[at + 1] += im;
          const next = re * stepRe - im * stepIm;
          im = re * stepIm + im * stepRe;
          re = next;
          const nextStep = stepRe * bendRe - stepIm * bendIm;
          stepIm = stepRe * bendIm + stepIm * bendRe;
          stepRe = nextStep;
        }
      }
    }
  }

  /** `spoil` may change the complex samples, [chirp][rx][sample][re, im], before they are stored. */
  function frame(targets, { errors, bias = 0, noise = 1, spoil } = {}) {
    random.fillGaussian(cube, noise * Math.SQRT1_2);
    for (const target of targets) plant(target, errors, bias);
    spoil?.(cube);
    if (real) for (let i = 0; i < stored.length; i++) stored[i] = cube[2 * i];
    else stored.set(cube);
    return { number: 0, time: 0, data: new Uint8Array(stored.buffer) };
  }

  /** The Cramér-Rao bound's standard deviations, for a tone in white noise. */
  function bound({ snr, azimuth = 0, elevation = 0 }) {
    const twice = 2 * 10 ** (snr / 10);
    const cells = Math.sqrt(12 / twice) / (2 * Math.PI);
    const h = 1e-4;
    const slopes = [
      [h, 0],
      [0, h],
    ].map(([a, e]) => {
      const [from, to] = [unit(azimuth, elevation), unit(azimuth + a, elevation + e)];
      const path = (p) => p.reduce((sum, value, i) => sum + value * (to[i] - from[i]), 0);
      const all = tx.flatMap((t) => rx.map((r) => (2 * Math.PI * (path(t) + path(r))) / (wavelength * h)));
      return all.map((value) => value - mean(all));
    });
    const [aa, ae, ee] = [
      [0, 0],
      [0, 1],
      [1, 1],
    ].map(([i, j]) => twice * mean(slopes[i].map((v, n) => v * slopes[j][n])));
    const both = detector.coverage.azimuth && detector.coverage.elevation;
    return {
      range: cells * rangeCell,
      rangeRate: cells * speedCell,
      azimuth: (both ? aa - (ae * ae) / ee : aa) ** -0.5,
      elevation: (both ? ee - (ae * ae) / aa : ee) ** -0.5,
    };
  }

  /** Within one cell and 3°. */
  const matches = (found, target) =>
    Math.abs(found.range - target.range) <= rangeCell &&
    (found.rangeRate === null || Math.abs(found.rangeRate - (target.rangeRate ?? 0)) <= speedCell) &&
    (found.azimuth === null || Math.abs(found.azimuth - (target.azimuth ?? 0)) <= 3);

  const detect = (targets, options) => detector.processSync(frame(targets, options)).detections;
  const topSpeed = (speedCell * radar.chirpsPerTx) / 2;
  return { given, config, detector, random, rangeCell, speedCell, topSpeed, frame, detect, bound, matches };
}

function turn(cycles) {
  const angle = 2 * Math.PI * (cycles - Math.round(cycles));
  return [Math.cos(angle), Math.sin(angle)];
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const rms = (values) => Math.sqrt(mean(values.map((value) => value * value)));

/** Targets at least 12 range cells apart, out to ±50° and 80% of the top speed. */
export function scatter({ random, rangeCell, topSpeed, detector }, snr = [24, 30]) {
  const count = Math.floor((detector.coverage.range[1] / rangeCell - 10) / 16);
  return Array.from({ length: count }, (_, i) => ({
    range: (8 + 16 * i + random.uniform(0, 4)) * rangeCell,
    rangeRate: detector.coverage.rangeRate ? random.uniform(-0.8, 0.8) * topSpeed : 0,
    azimuth: random.uniform(-50, 50),
    elevation: detector.coverage.elevation ? random.uniform(-20, 20) : 0,
    snr: random.uniform(...snr),
  }));
}

/** Over some frames: the share found, extra detections, and RMS errors over the bound and over the stated deviation. */
export function survey(bench, frames, scene = () => scatter(bench), options = {}) {
  const pairs = [];
  let [planted, extra] = [0, 0];
  for (let i = 0; i < frames; i++) {
    const targets = scene();
    const left = new Set(bench.detect(targets, options));
    for (const target of targets) {
      const off = ({ azimuth }) => Math.abs((azimuth ?? 0) - (target.azimuth ?? 0));
      const near = [...left].filter((found) => bench.matches({ ...found, azimuth: null }, target));
      const [found] = near.sort((a, b) => off(a) - off(b));
      if (left.delete(found)) pairs.push({ target, found });
    }
    planted += targets.length;
    extra += left.size;
  }
  const [overBound, overStated] = [{}, {}];
  for (const key of ['range', 'rangeRate', 'azimuth', 'elevation']) {
    if (!bench.detector.coverage[key]) continue;
    const error = ({ found, target }) => found[key] - (target[key] ?? 0);
    overBound[key] = rms(pairs.map((pair) => error(pair) / bench.bound(pair.target)[key]));
    overStated[key] = rms(pairs.map((pair) => error(pair) / Math.sqrt(pair.found.variance[key])));
  }
  const snrBias = mean(pairs.map(({ found, target }) => found.snr - target.snr));
  const flagged = pairs.filter(({ found }) => found.flags).length / pairs.length;
  return { found: pairs.length / planted, extra, overBound, overStated, snrBias, flagged };
}

/** The actual error is between 0.67 and 1.5 of the stated deviation. */
export function expectHonest({ overStated }) {
  for (const [key, ratio] of Object.entries(overStated)) {
    assert(ratio > 0.67 && ratio < 1.5, `${key}: the error is ${ratio} of its stated deviation`);
  }
}

export const eitherWay = ({ random }) => (random.chance(0.5) ? 1 : -1);

/** One target anywhere in the middle ranges, out to ±50° and 80% of the top speed. */
export function anywhere({ random, topSpeed, detector }, snr) {
  return {
    range: random.uniform(0.1, 0.8) * detector.coverage.range[1],
    rangeRate: random.uniform(-0.8, 0.8) * topSpeed,
    azimuth: random.uniform(-50, 50),
    snr,
  };
}

/** The share of frames with every target within one cell and 3°, and at most one more detection. */
export function shareRight(bench, frames, scene, { unwanted = () => [], ...options } = {}) {
  let right = 0;
  for (let i = 0; i < frames; i++) {
    const targets = scene();
    const left = new Set(bench.detect([...targets, ...unwanted()], options));
    const all = targets.every((target) =>
      left.delete([...left].find((found) => bench.matches(found, target))),
    );
    if (all && left.size <= 1) right++;
  }
  return right / frames;
}

/** Each of 8 channels off by up to ±3 dB and ±40°. */
export const channelErrors = ({ random }) =>
  Array.from({ length: 8 }, () => ({ gain: random.uniform(-3, 3), phase: random.uniform(-40, 40) }));

/** A `spoil` that adds another radar's sweep through the band: 12 samples at 40 dB over the noise, on 30% of chirps. */
export function interference({ random, config: { radar } }, tally = { bursts: 0 }) {
  const { samplesPerChirp: samples, rx } = radar;
  return (cube) => {
    for (let chirp = 0; chirp < radar.chirpsPerTx * radar.tx.length; chirp++) {
      if (!random.chance(0.3)) continue;
      tally.bursts++;
      const [start, phase] = [random.integer(samples - 11), random.uniform()];
      for (let r = 0; r < rx.length; r++) {
        for (let n = 0; n < 12; n++) {
          const at = 2 * ((chirp * rx.length + r) * samples + start + n);
          const [re, im] = turn(phase + 0.2 * r + (n - 6) ** 2 / 24);
          cube[at] += 100 * re;
          cube[at + 1] += 100 * im;
        }
      }
    }
  };
}

/** A `spoil` that adds a random walk to each chirp: noise rises by 20 dB at 0 Hz, and 3 dB at cell 12. */
export const flickerNoise = (bench) => (cube) => {
  const length = 2 * bench.config.radar.samplesPerChirp;
  for (let start = 0; start < cube.length; start += length) {
    const walk = [0.85 * bench.random.gaussian(), 0.85 * bench.random.gaussian()];
    for (let i = 0; i < length; i++) {
      walk[i % 2] = 0.97 * walk[i % 2] + 0.21 * bench.random.gaussian();
      cube[start + i] += walk[i % 2];
    }
  }
};
