import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { fftRows, matrixProduct } from '../../src/kernels/batch.js';
import { Random } from '../../src/math/random.js';
import { kernels, largestDifference } from './frames.js';

afterEach(() => vi.unstubAllEnvs());

/** It starts one float into its buffer, so that it is never aligned for a vector. */
function noise(count, seed) {
  const random = new Random(seed);
  return Float32Array.from({ length: 2 * count + 1 }, () => random.gaussian()).subarray(1);
}

describe.each(kernels)('%s', (kernel) => {
  test.each([1, 2, 7, 48, 53, 200, 256, 1001, 8192])('puts a tone of length %i in its one cell', (length) => {
    vi.stubEnv('CHIRPD_KERNEL', kernel);
    const rows = 3;
    const data = new Float32Array(2 * rows * length);
    const expected = new Float32Array(data.length);
    for (let row = 0; row < rows; row++) {
      const cell = (5 * row + 1) % length;
      for (let n = 0; n < length; n++) {
        const phase = (2 * Math.PI * cell * n) / length;
        data.set([Math.cos(phase), Math.sin(phase)], 2 * (row * length + n));
      }
      expected[2 * (row * length + cell)] = length;
    }
    fftRows(data, length);
    expect(largestDifference(data, expected)).toBeLessThan(1e-6 * length);
  });

  test('transforms any rows as double precision does', () => {
    vi.stubEnv('CHIRPD_KERNEL', kernel);
    const direction = fc.constantFrom('forward', 'inverse');
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 130 }), fc.nat(35), direction, (length, rows, way) => {
        const single = noise(rows * length, length);
        const double = Float64Array.from(single);
        for (const data of [single, double]) fftRows(data, length, way);
        expect(largestDifference(single, double)).toBeLessThan(way === 'forward' ? 3e-5 : 2e-6);
      }),
    );
  });

  test('multiplies matrices as double precision does', () => {
    vi.stubEnv('CHIRPD_KERNEL', kernel);
    const [j, twoPlusJ] = [Float32Array.of(0, 1), Float32Array.of(2, 1)];
    expect([...matrixProduct(j, twoPlusJ, { rows: 1, inner: 1, columns: 1 })]).toEqual([-1, 2]);
    fc.assert(
      fc.property(fc.nat(5), fc.nat(13), fc.nat(80), (rows, inner, columns) => {
        const [a, b, shape] = [noise(rows * inner, 1), noise(inner * columns, 2), { rows, inner, columns }];
        const double = matrixProduct(Float64Array.from(a), Float64Array.from(b), shape);
        expect(largestDifference(matrixProduct(a, b, shape), double)).toBeLessThan(1e-5);
      }),
    );
  });
});

test('wrong sizes are refused', () => {
  expect(() => fftRows(new Float32Array(10), 4)).toThrow(/not whole rows of 4/);
  expect(() => fftRows(new Float32Array(10), 0)).toThrow(RangeError);
  const a = new Float32Array(8);
  expect(() => matrixProduct(a, a, { rows: 2, inner: 2, columns: 3 })).toThrow(/2 × 3/);
});
