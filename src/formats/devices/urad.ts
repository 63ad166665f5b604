// Anteral's uRAD 24 GHz, SDK 1.1, over USB or its UART.
import type { RadarProfile } from '../../model/radar.js';
import type { SampleLayout } from '../../model/samples.js';
import { packedBytes } from '../../model/source.js';
import { pack12, unpack12 } from '../packed12.js';

export const URAD = { powerOn: 0x10, configure: 0x0e, measure: 0x0f, powerOff: 0x11, acknowledge: 0xaa };
export const URAD_SAMPLES: SampleLayout = { format: 'cu16_le', order: ['chirp', 'rx', 'sample'], iq: 'iq' };
export const URAD_SETTINGS_BYTES = 8;
const SAMPLE_RATE = 200e3;
const BAND_START = 24e9;
const MODES = { sawtooth: 2, triangle: 3 };
const I_AND_Q = 0x18;

/** Frequencies are whole MHz, `start` above 24 GHz. */
export interface UradSweep {
  sweep: RadarProfile['sweep'];
  start: number;
  bandwidth: number;
  samples: number;
}

const rampsOf = ({ sweep }: UradSweep): number => (sweep === 'triangle' ? 2 : 1);
const rampBytes = ({ samples }: UradSweep): number => packedBytes(2 * samples, 'msb12');

export const uradReplyBytes = (sweep: UradSweep): number => 2 * rampsOf(sweep) * rampBytes(sweep);

export function uradProfile(sweep: UradSweep): Partial<RadarProfile> {
  const rampTime = sweep.samples / SAMPLE_RATE;
  return {
    startFrequency: BAND_START + sweep.start * 1e6,
    slope: (sweep.bandwidth * 1e6) / rampTime,
    sampleRate: SAMPLE_RATE,
    samplesPerChirp: sweep.samples,
    chirpsPerTx: rampsOf(sweep),
    chirpInterval: rampTime,
    sweep: sweep.sweep,
  };
}

/** The nearest that the device can be told. */
export function uradSweepOf({
  sweep,
  startFrequency,
  slope,
  samplesPerChirp,
  sampleRate,
}: RadarProfile): UradSweep {
  return {
    sweep,
    start: Math.round((startFrequency - BAND_START) / 1e6),
    bandwidth: Math.round((slope * samplesPerChirp) / sampleRate / 1e6),
    samples: samplesPerChirp,
  };
}

/** Why the device cannot make this sweep, if it cannot. */
export function uradRefusal({ start, bandwidth, samples }: UradSweep): string | undefined {
  if (samples < 50 || samples > 200)
    return `it takes 50 to 200 samples a ramp, but radar.samplesPerChirp is ${samples}`;
  if (start >= 5 && bandwidth >= 50 && start + bandwidth <= 245) return undefined;
  const gigahertz = (megahertz: number): string => (24 + megahertz / 1000).toFixed(3);
  return (
    `it sweeps up by 50 MHz or more between 24.005 and 24.245 GHz, but the configuration asks for ${gigahertz(start)} ` +
    `to ${gigahertz(start + bandwidth)} GHz. Change source.bandwidth or radar.startFrequency`
  );
}

const checksum = (bytes: Uint8Array): number =>
  bytes.subarray(0, 7).reduce((sum, byte) => sum + byte, 0) & 0xff;

/** Asks for I and Q alone. The settings of the device's own detector then have no effect, but must be valid. */
export function encodeUradSettings({ sweep, start, bandwidth, samples }: UradSweep): Buffer {
  const [targets, maxRange, mti, threshold, alpha] = [1, 100, 0, 0, 10];
  const fields = [
    [3, MODES[sweep]],
    [8, start],
    [8, bandwidth],
    [8, samples],
    [3, targets],
    [8, maxRange],
    [2, mti],
    [2, threshold],
    [5, alpha],
    [1, 1],
  ];
  const bytes = Buffer.alloc(URAD_SETTINGS_BYTES);
  bytes.writeUIntBE(
    fields.reduce((word, [bits, value]) => word * 2 ** bits + value, 0),
    0,
    6,
  );
  bytes[6] = I_AND_Q;
  bytes[7] = checksum(bytes);
  return bytes;
}

/** Undefined for a wrong checksum, and for modes and outputs that chirpd does not use. */
export function decodeUradSettings(bytes: Buffer): UradSweep | undefined {
  const word = bytes.readUInt32BE();
  const mode = word >>> 29;
  if (bytes[7] !== checksum(bytes) || bytes[6] !== I_AND_Q || !Object.values(MODES).includes(mode))
    return undefined;
  const sweep: UradSweep = {
    sweep: mode === MODES.triangle ? 'triangle' : 'sawtooth',
    start: (word >>> 21) & 0xff,
    bandwidth: (word >>> 13) & 0xff,
    samples: (word >>> 5) & 0xff,
  };
  return uradRefusal(sweep) ? undefined : sweep;
}

/** A reply is every ramp of I, then every ramp of Q, each packed on its own. */
export function decodeUradReply(reply: Buffer, sweep: UradSweep, frame: Uint8Array): void {
  const [ramps, length] = [rampsOf(sweep), rampBytes(sweep)];
  const words = new Uint8Array(2 * sweep.samples);
  for (let block = 0; block < 2 * ramps; block++) {
    unpack12(reply.subarray(block * length), words, 'msb12');
    const first = 4 * (block % ramps) * sweep.samples + (block < ramps ? 0 : 2);
    for (let i = 0; i < words.length; i++) frame[first + 2 * i - (i & 1)] = words[i];
  }
}

export function encodeUradReply(frame: Uint8Array, sweep: UradSweep): Buffer {
  const ramps = rampsOf(sweep);
  const blocks = Array.from({ length: 2 * ramps }, (_, block) => {
    const first = 4 * (block % ramps) * sweep.samples + (block < ramps ? 0 : 2);
    return pack12(
      Uint8Array.from({ length: 2 * sweep.samples }, (_, i) => frame[first + 2 * i - (i & 1)]),
      'msb12',
    );
  });
  return Buffer.concat(blocks);
}
