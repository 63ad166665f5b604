// NumPy's .npy format, versions 1 to 3.
import { datatypeOf, type SampleLayout } from '../model/samples.js';
import type { ByteReader } from './byte-reader.js';
import { malformed, shown } from './malformed.js';
import type { StoredScalar } from './repack.js';

export const NPY_MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 1 << 17;
const MAX_AXES = 32;

export interface NpyHeader {
  scalar: StoredScalar;
  /** Each element is two numbers. */
  complex: boolean;
  elementBytes: number;
  fortranOrder: boolean;
  shape: number[];
}

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

function scalarOf(kind: string, bytes: number, little: boolean): StoredScalar | undefined {
  const foreign: Record<string, (view: DataView, at: number) => number> = {
    f2: (view, at) => halfFloat(view.getUint16(at, little)),
    i8: (view, at) => Number(view.getBigInt64(at, little)),
    u8: (view, at) => Number(view.getBigUint64(at, little)),
  };
  const code = `${kind}${bytes}`;
  if (code in foreign) return { type: 'f32_le', foreign: { bytes, read: foreign[code] } };
  if (!/^([iu][124]|f[48])$/.test(code)) return undefined;
  return { type: `${kind}${8 * bytes}${bytes === 1 ? '' : little ? '_le' : '_be'}` };
}

function elementOf(descr: string): Pick<NpyHeader, 'scalar' | 'complex' | 'elementBytes'> | undefined {
  // A record of two fields of one type is how NumPy users hold complex integers.
  const record = /^\[\('\w+','([^']+)'\),\('\w+','\1'\),?\]$/.exec(descr);
  const [, order, kind, size] = /^'?([<>|=]?)([iufc])(\d\d?)'?$/.exec(record?.[1] ?? descr) ?? [];
  if (!kind || (record && kind === 'c')) return undefined;
  const bytes = Number(size) / (kind === 'c' ? 2 : 1);
  const scalar = scalarOf(kind === 'c' ? 'f' : kind, bytes, order !== '>');
  const complex = kind === 'c' || record !== null;
  return scalar && { scalar, complex, elementBytes: bytes * (complex ? 2 : 1) };
}

/** Leaves `reader` at the first element. */
export async function readNpyHeader(reader: ByteReader, name: string): Promise<NpyHeader> {
  const lead = await reader.peek(12);
  if (lead.length < 12 || lead.toString('latin1', 0, 6) !== NPY_MAGIC)
    throw malformed(name, 'it does not begin as a .npy file does. For bare samples, rename it to .bin');
  const version = lead[6];
  if (version < 1 || version > 3)
    throw malformed(name, `.npy version ${version} is unknown. Expected 1 to 3`);
  const length = version === 1 ? lead.readUInt16LE(8) : lead.readUInt32LE(8);
  await reader.skip(version === 1 ? 10 : 12);
  if (length > MAX_HEADER_BYTES)
    throw malformed(name, `its header of ${length} bytes is over the limit of ${MAX_HEADER_BYTES}`);
  const bytes = await reader.take(length);
  if (bytes.length < length) throw malformed(name, `it ends within its header of ${length} bytes`);

  const text = bytes.toString('latin1').replace(/\s+/g, '').replaceAll('"', "'");
  const descr = /'descr':('[^']*'|\[.{0,1000}\])/.exec(text)?.[1];
  const order = /'fortran_order':(True|False)/.exec(text)?.[1];
  const axes = /'shape':\(([\d,L]*)\)/.exec(text)?.[1];
  if (descr === undefined || order === undefined || axes === undefined)
    throw malformed(name, `its header lacks descr, fortran_order or shape: ${shown(text)}`);
  const element = elementOf(descr);
  if (!element) {
    throw malformed(
      name,
      `its dtype ${descr.slice(0, 80)} is not one of samples. Save integers, floats or complex numbers`,
    );
  }
  const shape = axes.match(/\d+/g)?.map(Number) ?? [];
  const size = shape.reduce((total, axis) => total * Math.max(axis, 1), element.elementBytes);
  if (shape.length > MAX_AXES || !Number.isSafeInteger(size))
    throw malformed(name, `its shape (${axes.slice(0, 80)}) is impossibly large`);
  return { ...element, fortranOrder: order === 'True', shape };
}

/** 128 bytes for any shape of a recording, so that it can be written again as the array grows. */
export function npyHeader({ format, iq }: SampleLayout, shape: number[]): Buffer {
  const { complex, scalar, bigEndian, bytes } = datatypeOf(format);
  // NumPy's complex numbers are floats with I first. Other pairs get an axis, and other orders share the last.
  const apart = complex && (scalar[0] !== 'f' || iq !== 'iq');
  const size = apart ? bytes / 2 : bytes;
  const descr = `${size === 1 ? '|' : bigEndian ? '>' : '<'}${complex && !apart ? 'c' : scalar[0]}${size}`;
  const axes = !apart ? shape : iq === 'iq' ? [...shape, 2] : shape.with(-1, 2 * shape[shape.length - 1]);
  const text = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${axes.join(', ')}), }`;
  return Buffer.from(`${NPY_MAGIC}\x01\x00\x76\x00${text.padEnd(117)}\n`, 'latin1');
}
