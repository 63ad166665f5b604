import { expect, onTestFinished, test, vi } from 'vitest';
import { limitRepeats } from '../../src/service/log.js';
import { Monitor } from '../../src/service/monitor.js';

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

test('after a flurry of reconnections the log ends on the present state', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const lines = [];
  const write = (message) => lines.push(message);
  const monitor = new Monitor('serial', limitRepeats({ info: write, warn: write, error: write }));
  for (const cause of ['unplugged', 'busy', 'absent', 'silent', 'reset']) {
    monitor.state('reconnecting', cause);
    monitor.state('streaming');
  }
  expect(lines.at(-1)).toBe('Source reconnecting: reset');
  for (let second = 0; second < 30; second++) {
    vi.advanceTimersByTime(1000);
    monitor.closeWindow();
  }
  expect(lines.slice(-2)).toEqual(['Source reconnecting: reset', 'Source streaming.']);
});
