// The chirpd packet. docs/packet.md gives its layout.
import { crc32 } from 'node:zlib';
import { describeShape, frameShape, type FrameShape, type SampleLayout } from '../model/samples.js';
import type { Packing } from '../model/source.js';
import type { FrameSettings } from './framer.js';
import { pack12 } from './packed12.js';

export const PACKET_SYNC = Buffer.from('CHRP');
export const PACKET_VERSION = 1;
export const HEADER_BYTES = 36;
export const MAX_PACKET_CHIRPS = 0xffff;
const HEADER_CRC_AT = 32;
const HAS_TIMESTAMP = 1;

const SCALARS = ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'f32', 'f64'];
const PACKINGS = [undefined, 'msb12', 'lsb12'] as const;
const IQ_ORDERS = ['iq', 'qi', 'iiqq', 'qqii'];
const AXIS_ORDERS = [
  'chirp, rx, sample',
  'chirp, sample, rx',
  'rx, chirp, sample',
  'rx, sample, chirp',
  'sample, chirp, rx',
  'sample, rx, chirp',
];
const [COMPLEX, BIG_ENDIAN] = [0x10, 0x20];

/** What a packet says of the frame that it belongs to. */
export interface PacketShape extends FrameShape {
  format: number;
  layout: number;
}

export interface PacketHeader {
  version: number;
  shape: PacketShape;
  frame: number;
  firstChirp: number;
  chirps: number;
  /** s. */
  timestamp?: number;
  crc: number;
}

function formatCode({ format }: SampleLayout, packing: Packing | undefined): number {
  const flags = (format[0] === 'c' ? COMPLEX : 0) | (format.endsWith('_be') ? BIG_ENDIAN : 0);
  return SCALARS.indexOf(format.slice(1).split('_')[0]) | flags | (PACKINGS.indexOf(packing) << 6);
}

export function packetShape({ radar, samples }: FrameSettings, packing?: Packing): PacketShape {
  const layout = AXIS_ORDERS.indexOf(samples.order.join(', ')) | (IQ_ORDERS.indexOf(samples.iq) << 4);
  return { ...frameShape(radar), format: formatCode(samples, packing), layout };
}

export function sameShape(a: PacketShape, b: PacketShape): boolean {
  return (['chirp', 'rx', 'sample', 'format', 'layout'] as const).every((key) => a[key] === b[key]);
}

/** With `other`, also names the order and packing where the two differ in them. */
export function describePacketShape(shape: PacketShape, other: PacketShape): string {
  const { format, layout } = shape;
  const scalar = SCALARS[format & 15] ?? `?${format & 15}`;
  const endian = scalar.endsWith('8') ? '' : format & BIG_ENDIAN ? '_be' : '_le';
  const parts = [describeShape(shape, `${format & COMPLEX ? 'c' : 'r'}${scalar}${endian}`)];
  if (layout !== other.layout)
    parts.push(`order [${AXIS_ORDERS[layout & 15]}], iq ${IQ_ORDERS[layout >> 4]}`);
  if (format >> 6 !== other.format >> 6) parts.push(`packing ${PACKINGS[format >> 6] ?? 'none'}`);
  return parts.join(', ');
}

/** The header at `at`, unless its checksum is wrong. HEADER_BYTES must be there. */
export function readHeader(bytes: Buffer, at = 0): PacketHeader | undefined {
  const crc = bytes.readUInt32LE(at + HEADER_CRC_AT);
  if (crc32(bytes.subarray(at, at + HEADER_CRC_AT)) !== crc) return undefined;
  return {
    version: bytes[at + 4],
    shape: {
      format: bytes[at + 6],
      layout: bytes[at + 7],
      chirp: bytes.readUInt16LE(at + 16),
      rx: bytes.readUInt16LE(at + 18),
      sample: bytes.readUInt32LE(at + 20),
    },
    frame: bytes.readUInt32LE(at + 8),
    firstChirp: bytes.readUInt16LE(at + 12),
    chirps: bytes.readUInt16LE(at + 14),
    timestamp: bytes[at + 5] & HAS_TIMESTAMP ? Number(bytes.readBigUInt64LE(at + 24)) / 1e6 : undefined,
    crc,
  };
}

export interface PacketOptions {
  packing?: Packing;
  /** s, at the frame's first sample. */
  timestamp?: number;
  /** By default the whole frame goes in one packet. */
  chirpsPerPacket?: number;
}

/** The packets of one frame. They share no memory with `data`. */
export function encodePackets(
  settings: FrameSettings,
  frame: number,
  data: Uint8Array,
  { packing, timestamp, chirpsPerPacket = MAX_PACKET_CHIRPS }: PacketOptions = {},
): Buffer[] {
  const shape = packetShape(settings, packing);
  const chirpBytes = data.length / shape.chirp;
  const packets: Buffer[] = [];
  for (let first = 0; first < shape.chirp; first += chirpsPerPacket) {
    const chirps = Math.min(chirpsPerPacket, shape.chirp - first);
    const part = data.subarray(first * chirpBytes, (first + chirps) * chirpBytes);
    const payload = packing ? pack12(part, packing, settings.samples.format[1] === 'i') : part;
    const packet = Buffer.allocUnsafe(HEADER_BYTES + payload.length + 4);
    packet.set([
      ...PACKET_SYNC,
      PACKET_VERSION,
      timestamp === undefined ? 0 : HAS_TIMESTAMP,
      shape.format,
      shape.layout,
    ]);
    packet.writeUInt32LE(frame >>> 0, 8);
    [first, chirps, shape.chirp, shape.rx].forEach((value, i) => packet.writeUInt16LE(value, 12 + 2 * i));
    packet.writeUInt32LE(shape.sample, 20);
    packet.writeBigUInt64LE(BigInt(Math.round((timestamp ?? 0) * 1e6)), 24);
    const crc = crc32(packet.subarray(0, HEADER_CRC_AT));
    packet.writeUInt32LE(crc, HEADER_CRC_AT);
    packet.set(payload, HEADER_BYTES);
    // Running on from the header's checksum ties the samples to this header and no other.
    packet.writeUInt32LE(crc32(payload, crc), HEADER_BYTES + payload.length);
    packets.push(packet);
  }
  return packets;
}
