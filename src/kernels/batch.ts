/** Cube-sized work for the library. Float32Array data runs on the addon; Float64Array keeps double precision. */
import type { FloatArray } from '../math/complex.js';
import { createFft } from '../math/fft.js';
import { activeKernel, addonFor } from './addon.js';

/** The addon's longest transform. */
const LONGEST_ROW = 2 ** 22;

/** Transforms each row of `length` interleaved complex values, in place. The inverse divides by `length`. */
export function fftRows(
  data: FloatArray,
  length: number,
  direction: 'forward' | 'inverse' = 'forward',
): void {
  if (!Number.isInteger(length) || length < 1 || data.length % (2 * length)) {
    throw new RangeError(`${data.length} numbers are not whole rows of ${length} complex values.`);
  }
  const kernel = activeKernel();
  if (data instanceof Float32Array && kernel !== 'js' && length <= LONGEST_ROW) {
    addonFor(kernel).fftRows(kernel, data, length, direction === 'inverse');
    return;
  }
  const fft = createFft(length);
  const row = new Float64Array(2 * length);
  for (let at = 0; at < data.length; at += row.length) {
    row.set(data.subarray(at, at + row.length));
    fft[direction](row);
    data.set(row, at);
  }
}

/** The complex product of a [rows][inner] and b [inner][columns], row-major and interleaved. */
export function matrixProduct<Data extends FloatArray>(
  a: Data,
  b: Data,
  { rows, inner, columns }: { rows: number; inner: number; columns: number },
): Data {
  if (a.length !== 2 * rows * inner || b.length !== 2 * inner * columns) {
    throw new RangeError(
      `Matrices of ${a.length} and ${b.length} numbers are not ${rows} × ${inner} and ${inner} × ${columns}, complex.`,
    );
  }
  const out = new (a instanceof Float32Array ? Float32Array : Float64Array)(2 * rows * columns) as Data;
  const kernel = activeKernel();
  if (a instanceof Float32Array && b instanceof Float32Array && kernel !== 'js') {
    addonFor(kernel).matrixProduct(kernel, a, b, rows, inner, columns, out as Float32Array);
    return out;
  }
  const sum = new Float64Array(2 * columns);
  for (let i = 0; i < rows; i++) {
    sum.fill(0);
    for (let k = 0; k < inner; k++) {
      const re = a[2 * (i * inner + k)];
      const im = a[2 * (i * inner + k) + 1];
      for (let j = 0, at = 2 * k * columns; j < sum.length; j += 2, at += 2) {
        sum[j] += re * b[at] - im * b[at + 1];
        sum[j + 1] += re * b[at + 1] + im * b[at];
      }
    }
    out.set(sum, i * sum.length);
  }
  return out;
}
