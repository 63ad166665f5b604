import { expect, test } from 'vitest';
import { limitRepeats } from '../../src/service/log.js';

test('repeats are held back and counted, while other messages pass', () => {
  const lines = [];
  const write = (message, fields) => lines.push([message, fields.suppressed]);
  let now = 0;
  const log = limitRepeats({ info: write, warn: write, error: write }, () => now);
  for (let frame = 0; frame < 100; frame++) log.warn(`Frame ${frame} is damaged`);
  log.warn('The disk is full');
  now = 11_000;
  log.warn('Frame 100 is damaged');
  expect(lines).toEqual([
    ['Frame 0 is damaged', undefined],
    ['Frame 1 is damaged', undefined],
    ['Frame 2 is damaged', undefined],
    ['The disk is full', undefined],
    ['Frame 100 is damaged', 97],
  ]);
});
