import { expect, test } from 'vitest';
import { csvTable } from '../../src/formats/csv.js';

const unmeasured = { rangeRate: null, azimuth: null, elevation: null };
const detection = {
  range: 2,
  ...unmeasured,
  snr: 20,
  position: [2, -1, 0],
  variance: { range: 0.1, ...unmeasured },
};
const rowOf = (sensor) =>
  csvTable('detections', sensor).rowsOf({ type: 'detections', frame: 1, time: 0.5, detections: [detection] });

test('what was not measured is empty, and a negative number stays a number', () => {
  expect(rowOf('radar')).toBe('radar,1,0.5,2,,,,20,2,-1,0,0.1,,,,\n');
});

test.each(['=1+1', '+x', '-x', '@x', '007', '1e5', '3-4', 'TRUE', 'mar-1'])(
  '%s is marked as text',
  (name) => {
    expect(rowOf(name).split(',')[0]).toBe(`'${name}`);
  },
);

test.each(['front-left', '77ghz', 'marina', 'décor'])('%s needs no mark', (name) => {
  expect(rowOf(name).split(',')[0]).toBe(name);
});

test('a byte-order mark comes only with a name beyond ASCII', () => {
  expect(csvTable('tracks', 'süd').header).toMatch(/^\ufeffsensor,/);
  expect(csvTable('tracks', 'south').header).toMatch(/^sensor,/);
});
