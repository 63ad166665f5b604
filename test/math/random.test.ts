import { expect, test } from 'vitest';
import { Random } from '../../src/math/random.js';

const draw = (random, count = 8) => Array.from({ length: count }, () => random.uniform());

test('a list of seeds gives one stream, and any other list another', () => {
  expect(draw(new Random(5, 1))).toEqual(draw(new Random(5, 1)));
  const lists = [[0], [1], [-1], [2 ** 32], [0, 0], [0, 1], [1, 0], [2 ** 40 + 1]];
  expect(new Set(lists.flatMap((seeds) => draw(new Random(...seeds)))).size).toBe(8 * lists.length);
});

test('the first draws of consecutive seeds are uniform', () => {
  const counts = Array(10).fill(0);
  for (let frame = 0; frame < 20_000; frame++) counts[new Random(1, 0, frame).integer(10)]++;
  // 27.9 is the 99.9% point of chi-squared with 9 degrees of freedom.
  expect(counts.reduce((sum, count) => sum + (count - 2000) ** 2 / 2000, 0)).toBeLessThan(27.9);
});

test('Gaussian values are uncorrelated and have the normal tails', () => {
  const values = new Float64Array(8e6);
  new Random(3).fillGaussian(values, 1);
  const tails = [
    [0, 0.5],
    [0.5, 0.308538],
    [1, 0.158655],
    [2, 0.0227501],
    [3, 1.3499e-3],
    [4, 3.16712e-5],
  ];
  for (const [limit, share] of tails) {
    let [above, below] = [0, 0];
    for (let i = 0; i < values.length; i++) {
      if (values[i] > limit) above++;
      if (values[i] < -limit) below++;
    }
    const expected = share * values.length;
    for (const count of [above, below])
      expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(expected));
  }
  const product = values.reduce((sum, value, i) => sum + value * (values[i + 1] ?? 0), 0);
  expect(Math.abs(product)).toBeLessThan(4 * Math.sqrt(values.length));
});

test('filling an array equals drawing one at a time', () => {
  const [values, single] = [new Float64Array(2000), new Random(9)];
  new Random(9).fillGaussian(values, 3);
  expect(values).toEqual(values.map(() => single.gaussian() * 3));
});
