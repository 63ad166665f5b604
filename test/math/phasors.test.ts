import { expect, test } from 'vitest';
import { phasors } from '../../src/math/phasors.js';
import { Random } from '../../src/math/random.js';

test.each([1e-9, 1, 100, 1e6])(
  'agrees with Math.cos and Math.sin to the rounding of phases up to %d',
  (size) => {
    const random = new Random(1);
    const phases = Float64Array.from({ length: 2000 }, () => random.uniform(-size, size));
    const out = new Float64Array(2 * phases.length);
    phasors(phases, out);
    const errors = phases.map((phase, i) =>
      Math.hypot(out[2 * i] - Math.cos(phase), out[2 * i + 1] - Math.sin(phase)),
    );
    expect(Math.max(...errors)).toBeLessThan(8 * Number.EPSILON * Math.max(1, size));
  },
);

test('0 gives exactly 1, and what is not finite gives NaN', () => {
  const out = new Float64Array(6);
  phasors(Float64Array.of(0, NaN, Infinity), out);
  expect([...out]).toEqual([1, 0, NaN, NaN, NaN, NaN]);
});
