import {
  ArgumentError,
  type Check,
  finite,
  integer,
  invalid,
  isList,
  isRecord,
  listOf,
} from './arguments.js';

export type FloatArray = Float32Array | Float64Array;

/** Row-major, real and imaginary parts interleaved, fast time last. */
export interface ComplexArray<Data extends FloatArray = FloatArray> {
  shape: number[];
  data: Data;
}

export type Complex = [re: number, im: number];

/** A real number, [re, im] or { re, im }. */
export type ComplexLike = number | readonly number[] | { re: number; im: number };

/** A complex array, or a list of values. Bare numbers in a list are real, never interleaved. */
export type Signal = { shape: readonly number[]; data: ArrayLike<number> } | ArrayLike<ComplexLike>;

export const times = (a: Complex, b: Complex): Complex => [
  a[0] * b[0] - a[1] * b[1],
  a[0] * b[1] + a[1] * b[0],
];

export const polar = (magnitude: number, radians: number): Complex => [
  magnitude * Math.cos(radians),
  magnitude * Math.sin(radians),
];

export function energy(data: FloatArray): number {
  let sum = 0;
  for (let i = 0; i < data.length; i++) sum += data[i] * data[i];
  return sum;
}

/** out = x · factors, or conj(x) · factors, over the length of `factors`. Offsets count numbers, not pairs. */
export function multiply(
  out: FloatArray,
  outAt: number,
  x: FloatArray,
  xAt: number,
  factors: FloatArray,
  conjugate = false,
): void {
  const sign = conjugate ? -1 : 1;
  for (let i = 0; i < factors.length; i += 2) {
    const re = x[xAt + i];
    const im = sign * x[xAt + i + 1];
    const factorRe = factors[i];
    const factorIm = factors[i + 1];
    out[outAt + i] = re * factorRe - im * factorIm;
    out[outAt + i + 1] = re * factorIm + im * factorRe;
  }
}

/** Room for `count` complex values in the precision of `like`. */
export function allocateLike(like: FloatArray, count: number): FloatArray {
  return like instanceof Float32Array ? new Float32Array(2 * count) : new Float64Array(2 * count);
}

const complexNumber: Check<Complex> = (name, value) => {
  if (isList(value)) return listOf(name, value, finite, 2) as Complex;
  if (isRecord(value)) return [finite(`${name}.re`, value.re), finite(`${name}.im`, value.im)];
  return [finite(name, value), 0];
};

/** One complex value, a list of them, or a complex array. */
export function complexList(name: string, value: unknown): Complex[] {
  if (isList(value)) return listOf(name, value, complexNumber);
  if (!isRecord(value) || !('data' in value)) return [complexNumber(name, value)];
  const { data } = complexVector(name, value);
  return Array.from({ length: data.length / 2 }, (_, i) => [data[2 * i], data[2 * i + 1]]);
}

/** The result may share its data with the argument, so it must not be written to. */
export function complexArray(name: string, value: unknown, maxDimensions = Infinity): ComplexArray {
  if (isList(value)) {
    const data = value instanceof Float32Array ? Float32Array : Float64Array;
    return { shape: [value.length], data: new data(complexList(name, value).flat()) };
  }
  if (!isRecord(value) || !isList(value.data)) throw invalid(name, 'a complex array { shape, data }', value);
  const shape = listOf(`${name}.shape`, value.shape, integer(1, 2 ** 30));
  if (shape.length > maxDimensions)
    throw invalid(`${name}.shape`, `at most ${maxDimensions} dimensions`, shape);
  const length = shape.reduce((product, size) => product * size, 2);
  if (value.data.length !== length) {
    const expected = `length ${length} (real and imaginary parts for shape [${shape.join(', ')}])`;
    throw new ArgumentError(`${name}.data`, `expected ${expected}, got length ${value.data.length}`);
  }
  const { data } = value;
  if (!(data instanceof Float32Array || data instanceof Float64Array)) {
    return { shape, data: Float64Array.from(listOf(`${name}.data`, data, finite)) };
  }
  if (!Number.isFinite(energy(data))) data.forEach((entry, i) => finite(`${name}.data[${i}]`, entry));
  return { shape, data };
}

/** A complex array with one dimension, not counting those of size 1. */
export function complexVector(name: string, value: unknown): ComplexArray {
  const { shape, data } = complexArray(name, value);
  if (shape.filter((size) => size > 1).length > 1) throw invalid(`${name}.shape`, 'one dimension', shape);
  return { shape: [data.length / 2], data };
}
