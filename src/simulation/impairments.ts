import type { Random } from '../math/random.js';
import { ConfigError } from '../model/errors.js';
import type { RadarFigures, RadarProfile } from '../model/radar.js';
import type { ChannelErrors, Interference } from '../model/scene.js';
import { addTone } from './beat.js';
import { unitToward } from './motion.js';

export interface ChannelError {
  gain: number;
  /** Cycles. */
  phase: number;
}

/** dB and degrees for each virtual channel, receivers fastest. */
export function listedErrors(
  errors: ChannelErrors | undefined,
  channels: number,
  random: Random,
): { gain: number[]; phase: number[] } {
  const [gain, phase] = (['gain', 'phase'] as const).map((key) => {
    const given = errors?.[key] ?? 0;
    if (typeof given === 'number')
      return Array.from({ length: channels }, () => random.uniform(-given, given));
    if (given.length === channels) return given;
    throw new ConfigError(
      `scene.channelErrors.${key}: expected ${channels} values, one for each transmitter and receiver, got ${given.length}.`,
    );
  });
  return { gain, phase };
}

export function channelErrorsOf(
  errors: ChannelErrors | undefined,
  channels: number,
  random: Random,
): ChannelError[] {
  const { gain, phase } = listedErrors(errors, channels, random);
  return gain.map((decibels, i) => ({ gain: 10 ** (decibels / 20), phase: phase[i] / 360 }));
}

/** The leakage's gain on each chirp: 1 plus a complex Gauss-Markov process that forgets in a quarter frame. */
export function flickerOf(depth: number, chirps: number, random: Random): ChannelError[] {
  const memory = Math.exp(-4 / chirps);
  const deviation = depth * Math.SQRT1_2;
  const fresh = deviation * Math.sqrt(1 - memory ** 2);
  let [re, im] = [deviation * random.gaussian(), deviation * random.gaussian()];
  return Array.from({ length: chirps }, () => {
    re = memory * re + fresh * random.gaussian();
    im = memory * im + fresh * random.gaussian();
    return { gain: Math.hypot(1 + re, im), phase: Math.atan2(im, 1 + re) / (2 * Math.PI) };
  });
}

/** Adds a burst to one receiver's chirp. */
export type Burst = (row: Float64Array, rx: number, amplitude: number, phase: number) => void;

/** Another radar's sweep crosses ours: for a few samples, a chirp from one direction runs through the whole band. */
export function burstsOf(
  { probability, samples, azimuth }: Interference,
  radar: RadarProfile,
  { chirpsPerFrame, wavelength }: RadarFigures,
  random: Random,
): (Burst | undefined)[] {
  const length = Math.min(samples, radar.samplesPerChirp);
  const [x, y] = unitToward(azimuth, 0);
  const arrival = radar.rx.map((antenna) => -(antenna[0] * x + antenna[1] * y) / wavelength);
  return Array.from({ length: chirpsPerFrame }, (): Burst | undefined => {
    if (!random.chance(probability)) return undefined;
    const start = random.integer(radar.samplesPerChirp - length + 1);
    const [ownPhase, step] = [random.uniform(), random.uniform(0, 1 / length)];
    return (row, rx, amplitude, phase) => {
      const hit = row.subarray(2 * start, 2 * (start + length));
      addTone(hit, amplitude, ownPhase + phase + arrival[rx], step, 0.5 / length);
    };
  });
}
