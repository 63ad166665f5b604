// RFbeam's V-LD1. A packet is four letters, the payload's length as a u32, and the payload.
import { SPEED_OF_LIGHT } from '../../model/geometry.js';
import type { RadarProfile } from '../../model/radar.js';
import type { SampleLayout } from '../../model/samples.js';

export const VLD1_SAMPLES: SampleLayout = { format: 'ri16_le', order: ['chirp', 'rx', 'sample'], iq: 'iq' };
/** In the order of INIT's argument. The device starts at the first. */
export const VLD1_BAUD_RATES = [115200, 460800, 921600, 2000000];
/** m, in the order of RRAI's argument. */
export const VLD1_RANGES = [20, 50] as const;
export const VLD1_HEADER_BYTES = 8;
export const SWEEP_BYTES = 2048;
export const VERSION_BYTES = 19;
export const PARAMETER_BYTES = 43;
export const RANGE_PARAMETER = 31;
/** Bits of GNFD's argument. */
export const RADC = 0x01;
export const DONE = 0x20;
/** In the order of RESP's codes. */
export const VLD1_RESPONSES = [
  'ok',
  'unknown command',
  'bad value',
  'bad parameter version',
  'UART error',
  'no calibration',
  'timeout',
  'application corrupt',
];

/** m in a cell of a 1024-point FFT. */
const CELL = { 20: 0.03934, 50: 0.09943 };
/** Neither is confirmed, and no range depends on them: the bandwidth alone sets the scale. */
const CENTRE_FREQUENCY = 61e9;
const SAMPLE_RATE = 1e6;

export function vld1Profile(maxRange: 20 | 50, sampleRate = SAMPLE_RATE): Partial<RadarProfile> {
  const bandwidth = SPEED_OF_LIGHT / (2 * CELL[maxRange]);
  const samplesPerChirp = SWEEP_BYTES / 2;
  return {
    startFrequency: CENTRE_FREQUENCY - bandwidth / 2,
    slope: (bandwidth * sampleRate) / samplesPerChirp,
    sampleRate,
    samplesPerChirp,
    chirpsPerTx: 1,
  };
}

export function vld1Header(name: string, length: number): Buffer {
  const header = Buffer.alloc(VLD1_HEADER_BYTES, name, 'latin1');
  header.writeUInt32LE(length, 4);
  return header;
}

export function vld1Packet(name: string, payload: Uint8Array | number[] = []): Buffer {
  return Buffer.concat([vld1Header(name, payload.length), Buffer.from(payload)]);
}
