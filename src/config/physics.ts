import type { RadarProfile } from '../model/radar.js';
import { datatypeOf, describeShape, frameBytes, frameShape, type SampleLayout } from '../model/samples.js';
import type { Problem } from './tree.js';

const MAX_FRAME_BYTES = 256 * 2 ** 20;
const MAX_FRAME_SAMPLES = 2 ** 26;
const MAX_CHANNELS = 1024;
/** Timings copied from a data sheet are rounded. */
const SLACK = 1.001;

const si = (value: number): string => Number(value.toPrecision(5)).toExponential().replace('e+', 'e');

/** Looks in several directions, since a pattern may have a null in one. */
function isDeaf({ rxModel }: RadarProfile, frequency: number): boolean {
  const angles = [0, -20, 20, -50, 50, -85, 85];
  const silent = (azimuth: number, elevation: number): boolean =>
    rxModel?.gain(frequency, azimuth, elevation).every((part) => part === 0) ?? false;
  return angles.every((elevation) => angles.every((azimuth) => silent(2 * azimuth, elevation)));
}

/** Settings that are each well formed but describe no possible radar, most often through a wrong unit. */
export function implausible(radar: RadarProfile, samples: SampleLayout): Problem[] {
  const problems: Problem[] = [];
  const refuse = (key: string, message: string): void =>
    void problems.push({ path: key.split('.'), message });
  const { startFrequency, slope, sampleRate, samplesPerChirp, chirpInterval, frameInterval } = radar;

  if (startFrequency < 1e6) {
    const [unit, scale] = startFrequency < 1000 ? ['GHz', 'e9'] : ['MHz', 'e6'];
    refuse(
      'radar.startFrequency',
      `${startFrequency} Hz is no radar frequency. For ${unit} write ${startFrequency}${scale}`,
    );
  }
  if (Math.abs(slope) < 1e5)
    refuse('radar.slope', `${slope} Hz/s is hardly a sweep. For MHz/µs write ${slope}e12`);
  if (sampleRate < 500) {
    refuse(
      'radar.sampleRate',
      `${sampleRate} samples/s is too slow. For Msps write ${sampleRate}e6, for ksps ${sampleRate}e3`,
    );
  }
  if (problems.length > 0) return problems;

  const sampledTime = samplesPerChirp / sampleRate;
  const bandwidth = Math.abs(slope) * sampledTime;
  const shape = frameShape(radar);
  const burst = (shape.chirp - 1) * chirpInterval + sampledTime;
  const sampling = `${samplesPerChirp} samples at ${si(sampleRate)} samples/s take ${si(sampledTime)} s`;
  if (sampledTime > chirpInterval * SLACK) {
    refuse(
      'radar.chirpInterval',
      `a chirp of ${si(chirpInterval)} s is shorter than its samples: ${sampling}. ` +
        `Check that chirpInterval is in seconds and sampleRate in samples/s (for ksps write ${sampleRate}e3)`,
    );
  } else if (chirpInterval >= 1 && chirpInterval > 1000 * sampledTime) {
    refuse(
      'radar.chirpInterval',
      `${chirpInterval} s is far longer than a chirp: ${sampling}. For µs write ${chirpInterval}e-6`,
    );
  } else if (burst > frameInterval * SLACK) {
    refuse(
      'radar.frameInterval',
      `${si(frameInterval)} s is shorter than a frame's ${shape.chirp} chirps, which take ${si(burst)} s. ` +
        'Check that both intervals are in seconds, and that chirpsPerTx counts one transmitter',
    );
  } else if (bandwidth >= startFrequency * (slope < 0 ? 1 : 20)) {
    refuse(
      'radar.slope',
      `it sweeps ${si(bandwidth)} Hz from ${si(startFrequency)} Hz. Check that slope is in Hz/s and sampleRate in samples/s`,
    );
  }

  for (const key of ['tx', 'rx'] as const) {
    const spacings = radar[key].map((at) => Math.hypot(...at.map((value, i) => value - radar[key][0][i])));
    const nearest = Math.min(...spacings.filter((spacing) => spacing > 0));
    // Above 10 GHz, half a metre is over 16 wavelengths: nobody spaces an array so.
    if (startFrequency > 10e9 && nearest >= 0.5 && nearest < Infinity) {
      refuse(
        `radar.${key}`,
        `the antennas are ${nearest} m apart or more. Positions are in metres, not millimetres or wavelengths`,
      );
    }
  }
  if (isDeaf(radar, startFrequency + (slope * sampledTime) / 2)) {
    refuse(
      'radar.rx',
      `the array has no gain at ${si(startFrequency)} Hz. Check the element's frequencies and the taper`,
    );
  }
  if (radar.sweep === 'triangle' && radar.chirpsPerTx % 2 === 1) {
    refuse(
      'radar.chirpsPerTx',
      `a triangle is two chirps, one each way, so expected an even number, got ${radar.chirpsPerTx}`,
    );
  }
  if (radar.tx.length * shape.rx > MAX_CHANNELS) {
    refuse(
      'radar.rx',
      `${radar.tx.length} TX × ${shape.rx} RX is over the limit of ${MAX_CHANNELS} channels`,
    );
  }

  const values = shape.chirp * shape.rx * shape.sample;
  const frame = describeShape(shape, samples.format);
  if (frameBytes(radar, samples) > MAX_FRAME_BYTES || values > MAX_FRAME_SAMPLES) {
    refuse(
      'radar',
      `a frame of ${frame} is over the limit of ${MAX_FRAME_BYTES} bytes or ${MAX_FRAME_SAMPLES} samples. Use fewer chirps a frame`,
    );
  }
  if (!datatypeOf(samples.format).complex) {
    if (samples.iq !== 'iq')
      refuse(
        'samples.iq',
        `${samples.iq} orders complex samples, but ${samples.format} is real. Remove it, or use a complex format`,
      );
    if (radar.signal === 'echo')
      refuse(
        'radar.signal',
        `dechirping an echo needs complex samples, but samples.format is ${samples.format}`,
      );
  } else if (samples.iq.length === 4 && values % 2 === 1) {
    refuse(
      'samples.iq',
      `${samples.iq} stores samples in pairs, but a frame of ${frame} holds an odd number`,
    );
  }
  return problems;
}
