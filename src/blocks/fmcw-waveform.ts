import {
  ArgumentError,
  checkKeys,
  integer,
  invalid,
  MAX_LENGTH,
  type Numbers,
  numbers,
  oneOf,
  positive,
} from '../math/arguments.js';
import type { ComplexArray } from '../math/complex.js';

export interface FmcwWaveformOptions {
  /** Hz. Default 1e6. */
  sampleRate?: number;
  /** s: a whole number of samples. A list gives each period its own, and is cycled. Default 1e-4. */
  sweepTime?: number | Numbers;
  /** Hz, or a list as for `sweepTime`. Default 1e5. */
  sweepBandwidth?: number | Numbers;
  /** A triangle's period is two sweeps, up and then down. Default 'up'. */
  direction?: 'up' | 'down' | 'triangle';
  /** From 0 to the bandwidth, or half of it on each side of 0. Default 'positive'. */
  interval?: 'positive' | 'symmetric';
}

/** Each call carries on where the last one stopped. Results have the shape [sample]. */
export interface FmcwWaveform {
  /** What is left of a sweep that `samples` began counts as one. Default 1. */
  sweeps(count?: number): ComplexArray<Float64Array>;
  /** Default 100. */
  samples(count?: number): ComplexArray<Float64Array>;
  reset(): void;
}

/** Frequencies are in cycles a sample. */
interface Sweep {
  length: number;
  start: number;
  change: number;
}

function samplesIn(time: number, sampleRate: number): number {
  const length = Math.round(time * sampleRate);
  if (length < 1 || Math.abs(time * sampleRate - length) > 1e-9 * length) {
    throw new ArgumentError(
      'sweepTime',
      `expected sweepTime × sampleRate to be an integer, got ${time} × ${sampleRate} = ${time * sampleRate}`,
    );
  }
  return length;
}

/** The sweeps after which the waveform repeats. */
function cycleOf(options: FmcwWaveformOptions): Sweep[] {
  checkKeys('options', options, ['sampleRate', 'sweepTime', 'sweepBandwidth', 'direction', 'interval']);
  const sampleRate = positive('sampleRate', options.sampleRate ?? 1e6);
  const times = numbers('sweepTime', options.sweepTime ?? 1e-4, positive);
  const bandwidths = numbers('sweepBandwidth', options.sweepBandwidth ?? 1e5, positive);
  const direction = oneOf('direction', options.direction ?? 'up', ['up', 'down', 'triangle']);
  const interval = oneOf('interval', options.interval ?? 'positive', ['positive', 'symmetric']);
  if (times.length > 1 && bandwidths.length > 1 && times.length !== bandwidths.length) {
    throw invalid(
      'sweepBandwidth',
      `one number, or a list of length ${times.length} like sweepTime`,
      bandwidths,
    );
  }
  return Array.from({ length: Math.max(times.length, bandwidths.length) }).flatMap((_, period) => {
    const length = samplesIn(times[period % times.length], sampleRate);
    const width = bandwidths[period % bandwidths.length] / sampleRate;
    const low = interval === 'positive' ? 0 : -width / 2;
    const up = { length, start: low, change: width };
    const down = { length, start: low + width, change: -width };
    return { up: [up], down: [down], triangle: [up, down] }[direction];
  });
}

/** Linear sweeps at baseband, of magnitude 1. Each starts at phase 0. */
export function fmcwWaveform(options: FmcwWaveformOptions = {}): FmcwWaveform {
  const cycle = cycleOf(options);
  let [sweep, sample] = [0, 0];

  function take(count: number): ComplexArray<Float64Array> {
    const data = new Float64Array(2 * count);
    for (let i = 0; i < data.length; i += 2) {
      const { length, start, change } = cycle[sweep];
      const phase = 2 * Math.PI * ((sample * (start + (change * sample) / (2 * length))) % 1);
      data[i] = Math.cos(phase);
      data[i + 1] = Math.sin(phase);
      if (++sample === length) [sweep, sample] = [(sweep + 1) % cycle.length, 0];
    }
    return { shape: [count], data };
  }

  return {
    sweeps(count = 1) {
      integer(1)('sweep count', count);
      let total = -sample;
      for (let i = 0; i < count; i++) total += cycle[(sweep + i) % cycle.length].length;
      if (total > MAX_LENGTH)
        throw invalid('sweep count', `at most ${MAX_LENGTH} samples in one call`, total);
      return take(total);
    },
    samples: (count = 100) => take(integer(1)('sample count', count)),
    reset() {
      sweep = sample = 0;
    },
  };
}
