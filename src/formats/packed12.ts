import { packedBytes, type Packing } from '../model/source.js';

/** Fills `into` with little-endian 16-bit words. `signed` extends bit 11. */
export function unpack12(packed: Uint8Array, into: Uint8Array, packing: Packing, signed = false): void {
  const words = new DataView(into.buffer, into.byteOffset, into.length);
  const sign = signed ? 0x800 : 0;
  const highFirst = packing === 'msb12';
  for (let from = 0, to = 0; to < into.length; from += 3, to += 4) {
    const middle = packed[from + 1];
    const first = highFirst ? (packed[from] << 4) | (middle >> 4) : packed[from] | ((middle & 15) << 8);
    const second = highFirst
      ? ((middle & 15) << 8) | packed[from + 2]
      : (middle >> 4) | (packed[from + 2] << 4);
    words.setInt16(to, (first ^ sign) - sign, true);
    if (to + 2 < into.length) words.setInt16(to + 2, (second ^ sign) - sign, true);
  }
}

/** Packs little-endian 16-bit words, clipping them to 12 bits as a converter would. */
export function pack12(data: Uint8Array, packing: Packing, signed = false): Buffer {
  const words = new DataView(data.buffer, data.byteOffset, data.length);
  const word = (at: number): number => {
    if (at >= data.length) return 0;
    if (signed) return Math.max(-2048, Math.min(2047, words.getInt16(at, true))) & 0xfff;
    return Math.min(4095, words.getUint16(at, true));
  };
  const packed = Buffer.alloc(packedBytes(data.length, packing));
  for (let from = 0, to = 0; from < data.length; from += 4, to += 3) {
    if (packing === 'msb12') packed.writeUIntBE((word(from) << 12) | word(from + 2), to, 3);
    else packed.writeUIntLE(word(from) | (word(from + 2) << 12), to, 3);
  }
  return packed;
}
