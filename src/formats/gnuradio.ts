// The tag header that GNU Radio's ZeroMQ sinks put before the items when "Pass Tags" is on.

const MAGIC = Buffer.from([0xf0, 0x5f, 0x01]);
const FIXED_BYTES = 19;

export interface StreamTag {
  /** The absolute index of the tagged item. */
  offset: number;
  key: string;
}

export interface TaggedMessage {
  /** The absolute index of the first item. */
  offset: number;
  tags: StreamTag[];
  items: Buffer;
}

enum Pmt {
  True,
  False,
  Symbol,
  Int32,
  Double,
  Complex,
  Nil,
  Pair,
  Vector,
  Dict,
  Uniform,
  Uint64,
  Tuple,
  Int64,
}

const SCALAR_BYTES: Partial<Record<Pmt, number>> = {
  [Pmt.True]: 0,
  [Pmt.False]: 0,
  [Pmt.Nil]: 0,
  [Pmt.Int32]: 4,
  [Pmt.Double]: 8,
  [Pmt.Uint64]: 8,
  [Pmt.Int64]: 8,
  [Pmt.Complex]: 16,
};
const ELEMENT_BYTES = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];
/** GNU Radio 3.8 writes the elements of f32 and c32 vectors as doubles. */
const ELEMENT_BYTES_3_8 = [1, 1, 2, 2, 4, 4, 8, 8, 8, 8, 16, 16];

/** The end of the serialised value at `at`. Nesting costs a counter, not the stack. */
function skipValue(bytes: Buffer, at: number, elementBytes: number[]): number {
  for (let pending = 1; pending > 0; pending--) {
    const type: Pmt = bytes.readUInt8(at++);
    if (type === Pmt.Symbol) {
      at += 2 + bytes.readUInt16BE(at);
    } else if (type === Pmt.Pair || type === Pmt.Dict) {
      pending += 2;
    } else if (type === Pmt.Vector || type === Pmt.Tuple) {
      pending += bytes.readUInt32BE(at);
      at += 4;
    } else if (type === Pmt.Uniform) {
      at += 6 + bytes.readUInt8(at + 5) + elementBytes[bytes[at]] * bytes.readUInt32BE(at + 1);
    } else {
      at += SCALAR_BYTES[type] ?? NaN;
    }
    if (!(at <= bytes.length)) throw new RangeError('Not a serialised value.');
  }
  return at;
}

function readTags(bytes: Buffer, elementBytes: number[], anySource: boolean): TaggedMessage | undefined {
  try {
    const offset = Number(bytes.readBigUInt64LE(3));
    const tags: StreamTag[] = [];
    let at = FIXED_BYTES;
    for (let left = Number(bytes.readBigUInt64LE(11)); left > 0; left--) {
      const keyEnd = skipValue(bytes, at + 8, elementBytes);
      const type: Pmt = bytes[at + 8];
      const key = type === Pmt.Symbol ? bytes.toString('utf8', at + 11, keyEnd) : '';
      tags.push({ offset: Number(bytes.readBigUInt64LE(at)), key });
      const source = skipValue(bytes, keyEnd, elementBytes);
      if (!anySource && ![Pmt.False, Pmt.Symbol, Pmt.Nil].includes(bytes[source])) return undefined;
      at = skipValue(bytes, source, elementBytes);
    }
    return Number.isSafeInteger(offset) ? { offset, tags, items: bytes.subarray(at) } : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function hasTagHeader(message: Buffer): boolean {
  return message.length >= FIXED_BYTES && MAGIC.compare(message, 0, MAGIC.length) === 0;
}

/** Undefined for a message with no valid header. */
export function decodeTagged(message: Buffer): TaggedMessage | undefined {
  if (!hasTagHeader(message)) return undefined;
  // The header does not say which release wrote it. The right element widths end on a plausible source id.
  return (
    readTags(message, ELEMENT_BYTES, false) ??
    readTags(message, ELEMENT_BYTES_3_8, false) ??
    readTags(message, ELEMENT_BYTES, true)
  );
}

/** Tags carry an integer and no source id, as those of "Stream to Tagged Stream" do. */
export function encodeTagged(
  offset: number,
  tags: (StreamTag & { value: number })[],
  items: Uint8Array,
): Buffer {
  const header = Buffer.alloc(FIXED_BYTES);
  header.set(MAGIC);
  header.writeBigUInt64LE(BigInt(offset), 3);
  header.writeBigUInt64LE(BigInt(tags.length), 11);
  const encoded = tags.map((tag) => {
    const length = Buffer.byteLength(tag.key);
    const bytes = Buffer.alloc(17 + length);
    bytes.writeBigUInt64LE(BigInt(tag.offset));
    bytes[8] = Pmt.Symbol;
    bytes.writeUInt16BE(length, 9);
    bytes.write(tag.key, 11);
    bytes[11 + length] = Pmt.Int32;
    bytes.writeInt32BE(tag.value, 12 + length);
    bytes[16 + length] = Pmt.False;
    return bytes;
  });
  return Buffer.concat([header, ...encoded, items]);
}
