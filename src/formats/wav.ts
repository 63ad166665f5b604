// WAV: RIFF and RF64, with integer or floating-point samples.
import type { ByteReader } from './byte-reader.js';
import { malformed } from './malformed.js';
import type { StoredScalar } from './repack.js';

export interface WavHeader {
  scalar: StoredScalar;
  channels: number;
  sampleRate: number;
  /** Undefined where the recorder never filled it in: the samples then run to the end. */
  dataBytes?: number;
}

const EXTENSIBLE = 0xfffe;
const MAX_CHUNKS = 1000;

/** By format tag (1 is integer, 3 floating point) and bytes. */
const SCALARS: Record<string, StoredScalar | undefined> = {
  '1/1': { type: 'u8' },
  '1/2': { type: 'i16_le' },
  '1/3': {
    type: 'f32_le',
    foreign: { bytes: 3, read: (view, at) => view.getUint16(at, true) + view.getInt8(at + 2) * 65536 },
  },
  '1/4': { type: 'i32_le' },
  '3/4': { type: 'f32_le' },
  '3/8': { type: 'f64_le' },
};

export function isWav(head: Buffer): boolean {
  return /^(RIFF|RIFX|RF64|BW64)....WAVE/s.test(head.toString('latin1', 0, 12));
}

function parseFormat(chunk: Buffer, name: string): WavHeader {
  if (chunk.length < 16)
    throw malformed(name, `its fmt chunk has ${chunk.length} bytes. Expected 16 or more`);
  const extensible = chunk.readUInt16LE(0) === EXTENSIBLE && chunk.length >= 26;
  const tag = chunk.readUInt16LE(extensible ? 24 : 0);
  const [channels, sampleRate] = [chunk.readUInt16LE(2), chunk.readUInt32LE(4)];
  const scalar = SCALARS[`${tag}/${chunk.readUInt16LE(12) / channels}`];
  if (scalar && sampleRate > 0) return { scalar, channels, sampleRate };
  throw malformed(
    name,
    `it holds ${channels} channels of ${chunk.readUInt16LE(14)} bits at ${sampleRate} Hz in encoding ${tag}. ` +
      'Save it as PCM of 8 to 32 bits, or as floating point',
  );
}

/** Leaves `reader` at the first sample. */
export async function readWavHeader(reader: ByteReader, name: string): Promise<WavHeader> {
  const head = await reader.take(12);
  if (!isWav(head))
    throw malformed(name, 'it does not begin as a WAV file does. For bare samples, rename it to .bin');
  if (head.toString('latin1', 0, 4) === 'RIFX')
    throw malformed(name, 'it is a big-endian (RIFX) WAV file. Save it as an ordinary one');
  let format: WavHeader | undefined;
  let longSize: number | undefined;
  for (let chunks = 0; chunks < MAX_CHUNKS; chunks++) {
    const lead = await reader.take(8);
    if (lead.length < 8) break;
    const [id, size] = [lead.toString('latin1', 0, 4), lead.readUInt32LE(4)];
    if (id === 'data') {
      if (!format) throw malformed(name, 'it has no fmt chunk before its samples');
      // A recorder that writes to a pipe, or is killed, leaves 0 or about 2 GiB or 4 GiB here.
      const unset = size === 0 || size === 0xffffffff || Math.abs(size - 2 ** 31) <= 0x2000;
      return { ...format, dataBytes: unset ? longSize : size };
    }
    const body = await reader.peek(Math.min(size, 40));
    if (id === 'fmt ') format = parseFormat(body, name);
    if (id === 'ds64' && body.length >= 16) longSize = Number(body.readBigUInt64LE(8)) || undefined;
    await reader.skip(size + (size % 2));
  }
  throw malformed(name, 'it has no data chunk. Is the file cut short?');
}
