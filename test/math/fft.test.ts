import { expect, test } from 'vitest';
import { createFft } from '../../src/math/fft.js';
import { Random } from '../../src/math/random.js';

test.each([1, 2, 3, 4, 8, 48, 97, 200, 256])('length %d equals the defining sum, and inverts', (length) => {
  const x = new Float64Array(2 * length);
  new Random(length).fillGaussian(x, 1);
  const fft = createFft(length);
  const data = x.slice();
  fft.forward(data);
  for (let k = 0; k < length; k++) {
    let [re, im] = [0, 0];
    for (let n = 0; n < length; n++) {
      const phase = (-2 * Math.PI * k * n) / length;
      re += x[2 * n] * Math.cos(phase) - x[2 * n + 1] * Math.sin(phase);
      im += x[2 * n] * Math.sin(phase) + x[2 * n + 1] * Math.cos(phase);
    }
    expect(Math.hypot(data[2 * k] - re, data[2 * k + 1] - im)).toBeLessThan(1e-10);
  }
  fft.inverse(data);
  expect(Math.max(...data.map((value, i) => Math.abs(value - x[i])))).toBeLessThan(1e-12);
});

test('refuses wrong lengths', () => {
  expect(() => createFft(0)).toThrow(/length/);
  expect(() => createFft(4).forward(new Float64Array(4))).toThrow(/takes 8 numbers, not 4/);
});
