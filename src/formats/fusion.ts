// The config.json that Infineon's Radar Fusion GUI saves beside radar.npy.
import type { Vector3 } from '../model/geometry.js';
import { malformed, shown } from './malformed.js';

type Fields = Record<string, unknown> | undefined;

/** m: RX1 to RX3 of a BGT60TR13C, an L with RX3 at its corner. Its side and its up depend on the board. */
export const BGT60TR13C_RX: Vector3[] = [
  [0, 0.0025, 0],
  [0, 0, 0.0025],
  [0, 0, 0],
];

const WORKAROUND = 'Move radar.npy away from it, and describe the radar with --config';

/** `radar` and `samples` as they would be written; undefined if `json` is something else's. */
export function fusionSettings(json: unknown, name: string): Fields {
  const device = (json as Fields)?.device_config as Fields;
  if (device == null) return undefined;
  const shape = device.fmcw_single_shape as Fields;
  if (shape == null)
    throw malformed(name, `only a device_config with fmcw_single_shape is supported. ${WORKAROUND}`);

  const positive = (key: string): number => {
    const value = shape[key];
    if (typeof value === 'number' && value > 0) return value;
    throw malformed(name, `${key} is ${shown(value)}. Expected a number above 0`);
  };
  const { rx_antennas: receivers, tx_antennas: transmitters, mimo_mode: mimo } = shape;
  if ((mimo ?? 'off') !== 'off' || (Array.isArray(transmitters) && transmitters.length > 1))
    throw malformed(name, `MIMO recordings are not supported. ${WORKAROUND}`);
  const known = (antenna: unknown): antenna is number => [1, 2, 3].includes(antenna as number);
  if (!Array.isArray(receivers) || receivers.length === 0 || !receivers.every(known))
    throw malformed(name, `rx_antennas must be among 1, 2 and 3, those of a BGT60TR13C. ${WORKAROUND}`);

  const startFrequency = positive('start_frequency_Hz');
  const [sampleRate, samplesPerChirp] = [positive('sample_rate_Hz'), positive('num_samples_per_chirp')];
  return {
    radar: {
      startFrequency,
      // The band also spans the delay before the first sample, which the file does not give.
      slope: ((positive('end_frequency_Hz') - startFrequency) * sampleRate) / samplesPerChirp,
      sampleRate,
      samplesPerChirp,
      chirpsPerTx: positive('num_chirps_per_frame'),
      chirpInterval: positive('chirp_repetition_time_s'),
      frameInterval: positive('frame_repetition_time_s'),
      rx: BGT60TR13C_RX.filter((_, i) => receivers.includes(i + 1)),
    },
    samples: { format: 'ru16_le', order: ['rx', 'chirp', 'sample'] },
  };
}
