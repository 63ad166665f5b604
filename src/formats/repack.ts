// Moving the samples of a frame from one layout to another. No value changes.
import { datatypeOf, frameStrides, type FrameShape, type SampleLayout } from '../model/samples.js';

/** Frames that are stored in another form than any `samples` setting describes. */
export interface Packing {
  /** Of one frame as stored. */
  bytes: number;
  unpack(stored: Uint8Array, frame: Uint8Array): void;
}

/** The widest unsigned words, up to 32 bits, that divide `bytes`. */
export function wordsOf(data: Uint8Array, bytes: number): Uint8Array | Uint16Array | Uint32Array {
  if (bytes % 4 === 0) return new Uint32Array(data.buffer, data.byteOffset, data.length >>> 2);
  if (bytes % 2 === 0) return new Uint16Array(data.buffer, data.byteOffset, data.length >>> 1);
  return new Uint8Array(data.buffer, data.byteOffset, data.length);
}

/** Where the I (part 0) or the Q (part 1) of the nth complex value of a frame lies, counted in scalars. */
export function scalarIndex(iq: SampleLayout['iq'], n: number, part: number): number {
  const second = iq[0] === 'q' ? 1 - part : part;
  return iq.length === 2 ? 2 * n + second : 2 * n - (n & 1) + 2 * second;
}

/** Gives a function that copies a frame laid out as `from` into one laid out as `to`, of the same format. */
export function rearranger(
  shape: FrameShape,
  from: SampleLayout,
  to: SampleLayout,
): (source: Uint8Array, target: Uint8Array) => void {
  const { bytes, complex } = datatypeOf(from.format);
  const parts = complex && (from.iq !== to.iq || from.iq.length === 4) ? 2 : 1;
  const unit = bytes / parts;
  const width = Math.max(1, unit / 4);
  const [a, b] = [frameStrides(shape, from.order), frameStrides(shape, to.order)];
  const [chirps, receivers, samples] = [shape.chirp, shape.rx, shape.sample];
  const [fromStep, toStep] = [a.sample, b.sample];
  // scalarIndex(iq, n, part) = 2n − (n & pairs) + scalarIndex(iq, 0, part)
  const [fromPairs, toPairs] = [from, to].map(({ iq }) => (parts === 2 && iq.length === 4 ? 1 : 0));

  return (source, target) => {
    const input = wordsOf(source.byteOffset % 4 === 0 ? source : new Uint8Array(source), unit);
    const output = wordsOf(target, unit);
    for (let chirp = 0; chirp < chirps; chirp++) {
      for (let rx = 0; rx < receivers; rx++) {
        for (let part = 0; part < parts; part++) {
          const fromPart = parts === 2 ? scalarIndex(from.iq, 0, part) : 0;
          const toPart = parts === 2 ? scalarIndex(to.iq, 0, part) : 0;
          for (let word = 0; word < width; word++) {
            let m = chirp * a.chirp + rx * a.rx;
            let n = chirp * b.chirp + rx * b.rx;
            for (let sample = 0; sample < samples; sample++, m += fromStep, n += toStep) {
              output[(parts * n - (n & toPairs) + toPart) * width + word] =
                input[(parts * m - (m & fromPairs) + fromPart) * width + word];
            }
          }
        }
      }
    }
  };
}

/** How a file stores each number. */
export interface StoredScalar {
  /** A SigMF datatype less its `r` or `c`, such as i16_le. */
  type: string;
  /** Where SigMF has no such type: the bytes of one number, and how to read it for a float32 `type`. */
  foreign?: { bytes: number; read(view: DataView, offset: number): number };
}

/** For frames of `count` numbers. */
export function scalarPacking({ foreign }: StoredScalar, count: number): Packing | undefined {
  return (
    foreign && {
      bytes: count * foreign.bytes,
      unpack(stored, frame) {
        const input = new DataView(stored.buffer, stored.byteOffset, stored.length);
        const output = new Float32Array(frame.buffer, frame.byteOffset, count);
        for (let i = 0; i < count; i++) output[i] = foreign.read(input, i * foreign.bytes);
      },
    }
  );
}

const GETTERS = {
  i8: 'getInt8',
  u8: 'getUint8',
  i16: 'getInt16',
  u16: 'getUint16',
  i32: 'getInt32',
  u32: 'getUint32',
  f32: 'getFloat32',
  f64: 'getFloat64',
} as const;

/** Gives a function that reads the nth number of `data`. */
export function scalarReader(data: Uint8Array, format: string): (n: number) => number {
  const { scalar, bigEndian } = datatypeOf(format);
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const get: (at: number, little: boolean) => number = view[GETTERS[scalar]].bind(view);
  const bytes = Number(scalar.slice(1)) / 8;
  return (n) => get(n * bytes, !bigEndian);
}
