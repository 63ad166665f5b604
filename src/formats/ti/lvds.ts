import type { SampleLayout } from '../../model/samples.js';

/** How a chip puts samples on its LVDS lanes, and so into a DCA1000's packets and files. */
export interface LvdsFormat {
  lanes: 2 | 4;
  /** The chip's numbers, from 0, of the receivers that are on. */
  receivers: number[];
  bits: number;
  complex: boolean;
  qFirst: boolean;
}

/** Converts between a frame as the card sends it, of `bytes` bytes, and one in the layout of `layoutOf`. */
export interface Unpacker {
  bytes: number;
  unpack(wire: Uint8Array, frame: Uint8Array): void;
  pack(frame: Uint8Array, wire: Uint8Array): void;
}

export function layoutOf({ lanes, complex, qFirst }: LvdsFormat): SampleLayout {
  const orders = lanes === 2 ? (['iiqq', 'qqii'] as const) : (['iq', 'qi'] as const);
  return {
    format: complex ? 'ci16_le' : 'ri16_le',
    order: lanes === 2 ? ['chirp', 'rx', 'sample'] : ['chirp', 'sample', 'rx'],
    iq: complex ? orders[Number(qFirst)] : 'iq',
  };
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * For what `samples` cannot express: narrow words that need their sign extended, and four lanes, which carry
 * one part of all four receivers (on or off) and then the other. Undefined when the bytes need no change.
 */
export function unpackerOf(
  { lanes, receivers, bits, complex }: LvdsFormat,
  frameBytes: number,
): Unpacker | undefined {
  // For each word of a group in the frame, its place in the group on the wire.
  const places = lanes === 2 ? [0] : receivers.flatMap((rx) => (complex ? [rx, rx + 4] : [rx]));
  const groupBytes = lanes === 2 ? 2 : complex ? 16 : 8;
  if (bits === 16 && 2 * places.length === groupBytes && places.every((place, i) => place === i))
    return undefined;
  const bytes = (frameBytes / (2 * places.length)) * groupBytes;
  const unused = 32 - bits;
  return {
    bytes,
    unpack(wire, frame) {
      const [from, to] = [viewOf(wire), viewOf(frame)];
      for (let group = 0, at = 0; group < bytes; group += groupBytes) {
        for (let i = 0; i < places.length; i++, at += 2) {
          to.setInt16(at, (from.getInt16(group + 2 * places[i], true) << unused) >> unused, true);
        }
      }
    },
    pack(frame, wire) {
      const [from, to] = [viewOf(frame), viewOf(wire.fill(0))];
      for (let group = 0, at = 0; group < bytes; group += groupBytes) {
        for (let i = 0; i < places.length; i++, at += 2) {
          to.setUint16(group + 2 * places[i], (from.getInt16(at, true) << unused) >>> unused, true);
        }
      }
    },
  };
}
