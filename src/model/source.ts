import type { RadarConfig } from './config.js';
import type { CurveSettings } from './curve.js';
import { frameBytes } from './samples.js';
import type { SensorsSettings } from './sensors.js';
import { dca1000Capacity, type TiSettings } from './ti.js';

/** Two 12-bit words in three bytes, with the high or the low bits first. */
export type Packing = 'msb12' | 'lsb12';
export type Framing = 'chirpd' | 'raw' | 'sync' | 'gnuradio';
export type Device = 'psoc6' | 'urad' | 'v-ld1';

/** How frames lie in a stream of bytes. */
export interface StreamSettings {
  framing: Framing;
  /** The sync word in hexadecimal, in the order sent. */
  sync: string;
  packing?: Packing;
  /** s without a frame before the link counts as silent. */
  timeout?: number;
}

export interface ZeromqSettings extends StreamSettings {
  type: 'zeromq';
  endpoint: string;
  socket: 'sub' | 'pull' | 'req';
  bind: boolean;
  /** The first part of each message on a sub socket. */
  key?: string;
  frameTag?: string;
  /** Bytes in a GNU Radio item. Inferred when not given. */
  itemBytes?: number;
  curve?: CurveSettings;
}

export interface SerialSettings extends StreamSettings {
  type: 'serial';
  path: string;
  baudRate: number;
  device?: Device;
  /** psoc6: the index of the firmware's preset. */
  preset?: number;
  /** urad. */
  sweep?: 'sawtooth' | 'triangle';
  bandwidth?: number;
  /** v-ld1: m. */
  maxRange?: 20 | 50;
}

export interface FileSettings {
  type: 'file';
  path: string;
  loop: boolean;
  /** For a TI capture: the .cfg that it was made with, and the board. */
  cfg?: string;
  board?: string;
}

export type SourceSettings =
  { type: 'simulator' } | FileSettings | ZeromqSettings | SerialSettings | TiSettings | SensorsSettings;

/** Header and checksums of a chirpd packet. */
export const PACKET_OVERHEAD = 40;
/** The V-LD1 wraps a sweep in RESP, RADC and DONE packets. */
export const VLD1_OVERHEAD = 29;

/** Bytes that `bytes` of 16-bit words take on the link. An odd word is padded to a pair. */
export function packedBytes(bytes: number, packing: Packing | undefined): number {
  return packing ? 3 * Math.ceil(bytes / 4) : bytes;
}

/** A start bit, eight data bits, a stop bit, and the V-LD1's parity bit. */
export function bitsPerByte({ device }: SerialSettings): number {
  return device === 'v-ld1' ? 11 : 10;
}

/** The least that a frame takes on the link, with its framing. */
export function linkBytes({ radar, samples, source }: RadarConfig): number {
  const bytes = frameBytes(radar, samples);
  if (source?.type !== 'serial' && source?.type !== 'zeromq') return bytes;
  if (source.type === 'serial' && source.device) {
    return { psoc6: bytes, urad: packedBytes(bytes, 'msb12'), 'v-ld1': bytes + VLD1_OVERHEAD }[source.device];
  }
  const framing = { chirpd: PACKET_OVERHEAD, sync: source.sync.length / 2, raw: 0, gnuradio: 0 };
  return packedBytes(bytes, source.packing) + framing[source.framing];
}

/** Bytes/s that the profile needs and that the link can carry; `available` is null with no known limit. */
export function linkCapacity(config: RadarConfig): { needed: number; available: number | null } {
  const { source } = config;
  const needed = linkBytes(config) / config.radar.frameInterval;
  if (source?.type === 'ti') return { needed, available: dca1000Capacity(source) };
  // The PSoC 6 kit is a USB device of its own, on which the baud rate means nothing.
  const limited = source?.type === 'serial' && source.device !== 'psoc6';
  return {
    needed,
    available: limited ? source.baudRate / bitsPerByte(source) : null,
  };
}
