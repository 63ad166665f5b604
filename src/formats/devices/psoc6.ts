// Version 2 of Infineon's streaming protocol: protobuf messages, each after its length as a varint.
import protobuf from 'protobufjs';

// Only the fields that chirpd reads or writes.
const { root } = protobuf.parse(`
  syntax = "proto3";
  message Request { oneof kind {
    CapabilitiesRequest capabilities = 1; Config config = 2; Start start = 3; Stop stop = 4; Empty watchdog = 5;
  } }
  message Response { oneof kind { Capabilities capabilities = 1; Configured config = 2; Error error = 3; Data data = 4; } }
  message Empty {}
  message CapabilitiesRequest { sint32 device = 1; }
  message Config { int32 device = 1; repeated OptionValue options = 2; }
  message OptionValue { int32 id = 1; oneof value { int32 choice = 5; } }
  message Start { int32 device = 1; }
  message Stop { sint32 device = 1; }
  message Capabilities { Board board = 1; }
  message Board { string name = 2; int32 watchdog = 5; repeated Device devices = 6; }
  message Device { int32 id = 1; string name = 2; repeated Stream streams = 6; }
  message Stream { string name = 1; int32 direction = 2; int32 type = 3; repeated Dimension shape = 4; }
  message Dimension { string name = 1; int32 size = 2; }
  message Configured { int32 device = 1; repeated Stream streams = 3; int32 status = 4; string statusText = 5; }
  message Error { string text = 1; int32 code = 2; }
  message Data { int32 device = 1; int32 stream = 2; int32 count = 3; int32 first = 4; bytes payload = 5; }
`);

export const ALL_DEVICES = -1;
export const PRESET_OPTION = 1;
export const STATUS_ERROR = 3;
export const TO_HOST = 2;
export const TYPE_I16 = 4;
const MAX_MESSAGE_BYTES = 2 ** 18;
/** The keys of fields 1 to 7 as embedded messages, one of which starts every message. */
const FIRST_KEYS = [0x0a, 0x12, 0x1a, 0x22, 0x2a, 0x32, 0x3a];

export interface Psoc6Request {
  capabilities?: { device: number };
  config?: { device: number; options: { id: number; choice?: number }[] };
  start?: { device: number };
  stop?: { device: number };
  watchdog?: object;
}

export interface Psoc6Stream {
  name: string;
  direction: number;
  type: number;
  shape: { name: string; size: number }[];
}

export interface Psoc6Board {
  name: string;
  /** ms; 0 when it is off. */
  watchdog: number;
  devices: { id: number; name: string; streams: Psoc6Stream[] }[];
}

export interface Psoc6Response {
  capabilities?: { board?: Psoc6Board };
  config?: { device: number; streams: Psoc6Stream[]; status: number; statusText: string };
  error?: { text: string; code: number };
  data?: { device: number; stream: number; count: number; first: number; payload: Uint8Array };
}

function varintAt(bytes: Buffer, at: number): { value: number; end: number } | 'more' | 'garbage' {
  for (let i = 0, value = 0; i < 3; i++) {
    if (at + i >= bytes.length) return 'more';
    value |= (bytes[at + i] & 0x7f) << (7 * i);
    if (bytes[at + i] < 0x80) return { value, end: at + i + 1 };
  }
  return 'garbage';
}

/**
 * The length of the message that starts `bytes`, with its prefix. There is no sync word, but a message is one
 * embedded message, so its length is stated twice, and few other bytes agree with themselves like that.
 */
export function messageLength(bytes: Buffer): number | 'more' | 'garbage' {
  const outer = varintAt(bytes, 0);
  if (typeof outer === 'string') return outer;
  if (outer.value < 2 || outer.value > MAX_MESSAGE_BYTES) return 'garbage';
  if (outer.end >= bytes.length) return 'more';
  if (!FIRST_KEYS.includes(bytes[outer.end])) return 'garbage';
  const inner = varintAt(bytes, outer.end + 1);
  if (typeof inner === 'string') return inner;
  const length = outer.end + outer.value;
  return inner.end + inner.value === length ? length : 'garbage';
}

/** `decode` takes one whole message with its prefix, and gives undefined for a malformed one. */
function codec<T extends object>(
  name: string,
): { encode(message: T): Buffer; decode(bytes: Buffer): T | undefined } {
  const type = root.lookupType(name);
  return {
    encode: (message) => Buffer.from(type.encodeDelimited(type.fromObject(message)).finish()),
    decode(bytes) {
      try {
        return type.decodeDelimited(bytes) as T;
      } catch {
        return undefined;
      }
    },
  };
}

export const requests = codec<Psoc6Request>('Request');
export const responses = codec<Psoc6Response>('Response');
