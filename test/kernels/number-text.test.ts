import { expect, test } from 'vitest';
import { rowPrinter } from '../../src/kernels/addon.js';
import { Random } from '../../src/math/random.js';

const printRows = rowPrinter();

function expectAsJson(values) {
  const texts = printRows(Buffer.from('#,'), Float64Array.from(values), values.length).split(',');
  expect(values.filter((value, i) => texts[i] !== JSON.stringify(value))).toEqual([]);
}

test.runIf(printRows)('numbers print as JSON.stringify does, at each change of notation', () => {
  const edges = [0, NaN, Infinity, Number.MIN_VALUE, Number.MAX_VALUE, 2 ** -1022, 2 ** 53, 0.1 + 0.2];
  const digits = '1234567890123456';
  for (let exponent = -324; exponent <= 308; exponent += Math.abs(exponent) < 25 ? 1 : 7) {
    for (let count = 0; count <= digits.length; count++)
      edges.push(
        Number(`1.${digits.slice(0, count)}e${exponent}`),
        Number(`9.${'9'.repeat(count)}e${exponent}`),
      );
  }
  for (let power = -1074; power < 1024; power++) edges.push(2 ** power);
  expectAsJson(edges.flatMap((value) => [value, -value]));
});

test.runIf(printRows)('so do random bits, and numbers of the sizes that are measured', () => {
  const random = new Random(3);
  expectAsJson([
    ...new Float64Array(Uint16Array.from({ length: 80_000 }, () => random.integer(65536)).buffer),
  ]);
  expectAsJson(Array.from({ length: 20_000 }, () => random.gaussian() * 10 ** random.uniform(-10, 22)));
});
