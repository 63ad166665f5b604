import type { RadarProfile } from '../../model/radar.js';
import type { SampleLayout } from '../../model/samples.js';
import { BGT60TR13C_RX } from '../fusion.js';

/** The gesture preset: the only one with three receivers, and so with angles. */
export const DEFAULT_PRESET = 1;

/** The chip's FIFO order, whatever the order of the dimensions that the firmware declares. */
export const PSOC6_SAMPLES: SampleLayout = { format: 'ru16_le', order: ['chirp', 'sample', 'rx'], iq: 'iq' };

/** The firmware reads this many samples at a time, and sends them as one chunk. */
export const CHUNK_SAMPLES = 6144;

const NARROW = { band: [61.0201e9, 61.4799e9], rx: 1, samples: 128, rate: 2352941 };
const WIDE = { band: [58.5e9, 62.5e9], rx: 3, samples: 64, rate: 2e6 };
const PRESETS = [
  { ...NARROW, chirps: 1, chirpInterval: 62.11e-6, frameInterval: 5.004e-3 },
  { ...WIDE, chirps: 32, chirpInterval: 299.787e-6, frameInterval: 30.045e-3 },
  { ...NARROW, chirps: 16, chirpInterval: 69.45e-6, frameInterval: 100.049e-3 },
  { ...NARROW, chirps: 16, chirpInterval: 69.96e-6, frameInterval: 9.996e-3 },
];

/** The wire carries no chirp parameters: these are the firmware's. Undefined for an unknown index. */
export function presetProfile(index: number): Partial<RadarProfile> | undefined {
  if (!(index in PRESETS)) return undefined;
  const { band, rx, samples, rate, chirps, chirpInterval, frameInterval } = PRESETS[index];
  return {
    startFrequency: band[0],
    slope: ((band[1] - band[0]) * rate) / samples,
    sampleRate: rate,
    samplesPerChirp: samples,
    chirpsPerTx: chirps,
    chirpInterval,
    frameInterval,
    rx: BGT60TR13C_RX.slice(-rx),
  };
}
