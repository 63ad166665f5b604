import { expect, test } from 'vitest';
import { rangeAngle } from '../../src/blocks/index.js';
import { expectNear } from './signals.js';

const s = Math.SQRT1_2;
const [target, reference] = [
  [1000, 2000, 50],
  [100, 100, 10],
];
const turned = [
  [s, -s, 0],
  [s, s, 0],
  [0, 0, 1],
];
const rolled = [
  [1, 0, 0],
  [0, 0, -1],
  [0, 1, 0],
];
const rowsOf = (...args) =>
  rangeAngle(...args).map(({ range, azimuth, elevation }) => [range, azimuth, elevation]);

test.each([
  ['P-5, from the origin', {}, 2236.6, [63.4349, 1.281]],
  ['P-6, from a reference point', { reference }, 2102.8, [64.6538, 1.09]],
  ['P-7, in turned axes', { reference, axes: turned }, 2102.8, [19.6538, 1.09]],
])('%s', (_, options, printedRange, printedAngles) => {
  const [[range, ...angles]] = rowsOf([target], options);
  expectNear(range, printedRange, 0.05);
  expectNear(angles, printedAngles);
});

test('two rays alternate, direct and then reflected', () => {
  const rows = rowsOf([target, [130, 100, 30]], { reference, model: 'two-ray' });
  expectNear(
    rows,
    [2102.7601, 64.6538, 1.09, 2103.2356, 64.6538, -1.6347, 36.0555, 0, 33.6901, 50, 0, -53.1301],
  );
});

test('the ground is the global plane z = 0, whatever the axes', () => {
  expectNear(rowsOf([1, 0, 1], { axes: rolled, model: 'two-ray' }), [Math.SQRT2, 45, 0, Math.SQRT2, -45, 0]);
});

test('one position, reference or set of axes is shared among many of the others', () => {
  const each = [...rowsOf(target, { axes: rolled }), ...rowsOf(target, { reference, axes: turned })];
  const options = { reference: [[0, 0, 0], reference], axes: [rolled, turned] };
  expect(rowsOf(target, options)).toEqual(each);
  expect(rowsOf([target, target], options)).toEqual(each);
  expect(rangeAngle([])).toEqual([]);
});

test('points on the axes have plain angles', () => {
  expect(
    rowsOf([
      [0, 0, 0],
      [0, 0, -2],
      [-3, 0, 0],
    ]),
  ).toEqual([
    [0, 0, 0],
    [2, 0, -90],
    [3, 180, 0],
  ]);
});
