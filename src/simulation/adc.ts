import { endianness } from 'node:os';
import { ConfigError } from '../model/errors.js';
import {
  datatypeOf,
  frameStrides,
  type Datatype,
  type FrameShape,
  type SampleLayout,
} from '../model/samples.js';
import type { Scene } from '../model/scene.js';

const ARRAYS = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
};
type Words = Record<number, number>;

/** Offsets, clips and quantises a signal, and stores it in any `samples` layout. */
export class Adc {
  /** RMS of each of I and Q. Unless the scene sets it: 60 dB below full scale, and at least two counts. */
  readonly noise: number;
  private readonly datatype: Datatype;
  private readonly strides: FrameShape;
  private readonly wordBits: number;
  private readonly whole: boolean;
  private readonly limits: [number, number];
  private readonly offsets: [number, number];

  constructor(
    private readonly shape: FrameShape,
    private readonly layout: SampleLayout,
    { adcBits, noise, clipLevel = Infinity, dcOffset = [0, 0] }: Partial<Scene> = {},
  ) {
    this.datatype = datatypeOf(layout.format);
    this.strides = frameStrides(shape, layout.order);
    const { scalar } = this.datatype;
    this.wordBits = Number(scalar.slice(1));
    const bits = adcBits ?? (scalar[0] === 'f' ? undefined : this.wordBits);
    if (bits !== undefined && bits > this.wordBits) {
      throw new ConfigError(
        `scene.adcBits: ${bits} bits do not fit ${layout.format}. Use ${this.wordBits} or fewer.`,
      );
    }
    this.whole = bits !== undefined;
    const fullScale = bits === undefined ? Infinity : 2 ** (bits - 1);
    const middle = scalar[0] === 'u' ? fullScale : 0;
    const level = this.whole ? Math.floor(clipLevel) : clipLevel;
    this.limits = [middle - Math.min(level, fullScale), middle + Math.min(level, fullScale - 1)];
    this.offsets = [middle + dcOffset[0], middle + dcOffset[1]];
    this.noise = noise ?? (this.whole ? Math.max(2, fullScale / 1024) : 1 / 1024);
  }

  /**
   * Fills `data` with a frame. `rowOf` gives one receiver's chirp as interleaved I and Q, of which real
   * formats keep I; it is called with receivers varying fastest.
   */
  encode(data: Uint8Array, rowOf: (chirp: number, rx: number) => Float64Array): void {
    const { scalar, bigEndian, complex } = this.datatype;
    const words = new ARRAYS[scalar](
      data.buffer as ArrayBuffer,
      data.byteOffset,
      (data.length * 8) / this.wordBits,
    );
    const swapped = this.layout.iq[0] === 'q' ? 1 : 0;
    for (let chirp = 0; chirp < this.shape.chirp; chirp++) {
      for (let rx = 0; rx < this.shape.rx; rx++) {
        const row = rowOf(chirp, rx);
        const start = chirp * this.strides.chirp + rx * this.strides.rx;
        this.store(words, row, 0, start, swapped);
        if (complex) this.store(words, row, 1, start, 1 - swapped);
      }
    }
    if (this.wordBits > 8 && bigEndian !== (endianness() === 'BE')) {
      Buffer.from(data.buffer, data.byteOffset, data.length)[`swap${this.wordBits as 16 | 32 | 64}`]();
    }
  }

  /** Stores one part (0 for I, 1 for Q) of a row, as the first or second `slot` of each value. */
  private store(words: Words, row: Float64Array, part: number, start: number, slot: number): void {
    const { whole } = this;
    const low = this.limits[0];
    const high = this.limits[1];
    const offset = this.offsets[part];
    const stride = this.strides.sample;
    const shift = this.datatype.complex ? 1 : 0;
    const paired = this.layout.iq.length === 4 ? 1 : 0;
    const first = slot << paired;
    for (let i = part, index = start; i < row.length; i += 2, index += stride) {
      let value = row[i] + offset;
      if (value < low) value = low;
      else if (value > high) value = high;
      words[(index << shift) - (index & paired) + first] = whole ? Math.floor(value + 0.5) : value;
    }
  }
}
