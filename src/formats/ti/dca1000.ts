import { DCA1000_PAYLOAD } from '../../model/ti.js';

export const COMMANDS = {
  resetFpga: 0x01,
  resetRadar: 0x02,
  configure: 0x03,
  start: 0x05,
  stop: 0x06,
  ping: 0x09,
  status: 0x0a,
  packetSettings: 0x0b,
  version: 0x0e,
} as const;

const HEAD = 0xa55a;
const FOOT = 0xeeaa;
/** s in a unit of the packet gap. */
const GAP_TICK = 8e-9;
const PACKET_SIZE = 1472;
const LVDS_TIMEOUT = 30;
export const DATA_HEADER = 10;

/** By bit of a status report. Bit 8, the end of a recording, is no fault. */
const STATUS_FAULTS = [
  'no LVDS data',
  'no LVDS header',
  'an EEPROM fault',
  'no SD card',
  'an SD card removed',
  'a full SD card',
  'a mode configuration fault',
  'its memory full',
  undefined,
  'its LVDS buffer full',
];

/** Status bits for samples that the card dropped before counting them. */
export const OVERFLOWS = (1 << 7) | (1 << 9);

export const faultsOf = (status: number): string[] =>
  STATUS_FAULTS.flatMap((fault, bit) => (fault && status & (1 << bit) ? [fault] : []));

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(2 * values.length);
  values.forEach((value, i) => bytes.writeUInt16LE(value, 2 * i));
  return bytes;
}

const isFramed = (packet: Buffer): boolean =>
  packet.length >= 8 && packet.readUInt16LE(0) === HEAD && packet.readUInt16LE(packet.length - 2) === FOOT;

export function encodeRequest(code: number, payload: Uint8Array = Buffer.alloc(0)): Buffer {
  return Buffer.concat([words(HEAD, code, payload.length), payload, words(FOOT)]);
}

export function decodeRequest(packet: Buffer): { code: number; payload: Buffer } | undefined {
  if (!isFramed(packet) || packet.readUInt16LE(4) !== packet.length - 8) return undefined;
  return { code: packet.readUInt16LE(2), payload: packet.subarray(6, -2) };
}

export const encodeReply = (code: number, status: number): Buffer => words(HEAD, code, status, FOOT);

export function decodeReply(packet: Buffer): { code: number; status: number } | undefined {
  if (packet.length !== 8 || !isFramed(packet)) return undefined;
  return { code: packet.readUInt16LE(2), status: packet.readUInt16LE(4) };
}

/** Raw mode, capture, to Ethernet. */
export const captureSettings = (lanes: 2 | 4, bits: number): Buffer =>
  Buffer.of(1, lanes === 4 ? 1 : 2, 1, 2, (bits - 10) / 2, LVDS_TIMEOUT);

export const packetSettings = (gap: number): Buffer => words(PACKET_SIZE, Math.round(gap / GAP_TICK), 0);

/** The gap in s that `packetSettings` holds. */
export const gapOf = (payload: Buffer): number | undefined =>
  payload.length === 6 ? payload.readUInt16LE(2) * GAP_TICK : undefined;

/** `offset` counts the sample bytes sent before this packet. */
export function encodeData(sequence: number, offset: number, payload: Uint8Array): Buffer {
  const packet = Buffer.allocUnsafe(DATA_HEADER + payload.length);
  packet.writeUInt32LE(sequence % 2 ** 32, 0);
  packet.writeUIntLE(offset, 4, 6);
  packet.set(payload, DATA_HEADER);
  return packet;
}

export interface DataPacket {
  offset: number;
  payload: Uint8Array;
}

export function decodeData(packet: Uint8Array): DataPacket | undefined {
  // Drivers that ask for the largest packets get a few bytes more than the usual payload.
  if (packet.length <= DATA_HEADER || packet.length > DATA_HEADER + DCA1000_PAYLOAD + 6) return undefined;
  const offset = Buffer.from(packet.buffer, packet.byteOffset, DATA_HEADER).readUIntLE(4, 6);
  return { offset, payload: packet.subarray(DATA_HEADER) };
}
