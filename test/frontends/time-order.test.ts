import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TimeOrder } from '../../src/frontends/time-order.js';

function merge(links, maxDelay = 0.2) {
  const seen = { times: [], late: [], damaged: [] };
  const sink = {
    detections: ({ time }) => seen.times.push(time),
    late: (sensor) => seen.late.push(sensor),
    damaged: (reason) => seen.damaged.push(reason),
  };
  const order = new TimeOrder(links, maxDelay, sink, 0);
  return { ...seen, order, add: (link, time, now) => order.add(link, { sensor: `radar${link}`, time }, now) };
}

test('a message waits only until every radar has passed its time', () => {
  const { add, times } = merge(2);
  add(0, 10.05, 0);
  expect(times).toEqual([]);
  add(1, 10, 0.01);
  expect(times).toEqual([10]);
  add(1, 10.1, 0.02);
  expect(times).toEqual([10, 10.05]);
});

test('it waits no longer than maxDelay, and counts what then comes too late', () => {
  const { add, order, times, late } = merge(2);
  add(0, 10, 0);
  order.release(0.19);
  expect([times, order.due]).toEqual([[], 0.2]);
  order.release(0.2);
  add(1, 9.9, 0.3);
  expect([times, late]).toEqual([[10], ['radar1']]);
});

test('nobody waits for a silent radar', () => {
  const { add, times } = merge(2);
  add(0, 10, 3);
  expect(times).toEqual([10]);
});

test('with any delays within maxDelay, all come in order', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(90), { minLength: 60, maxLength: 60 }), (delays) => {
      const { add, order, times } = merge(3, 0.1);
      const sent = delays.map((delay, i) => ({ link: i % 3, time: i / 30, now: i / 30 + delay / 1000 }));
      for (const { link, time, now } of sent.toSorted((a, b) => a.now - b.now)) add(link, time, now);
      order.release(Infinity);
      expect(times).toEqual(sent.map(({ time }) => time));
    }),
  );
});

test('one clock far ahead of two others is refused, and does not make them late', () => {
  const { add, order, times, late, damaged } = merge(3);
  for (const now of [0, 0.1, 0.2, 0.3]) [0, 0, 3600].forEach((lead, link) => add(link, now + lead, now));
  order.release(Infinity);
  expect([times.length, late.length, damaged.length]).toEqual([8, 0, 4]);
  expect(damaged[0]).toMatch(/clock of radar2 .* ahead/);
});

test('when the clocks are set back, delivery resumes', () => {
  const { add, times, late } = merge(1);
  add(0, 1000, 0);
  for (const now of [1, 2, 3, 4]) add(0, now, now);
  expect([times, late.length]).toEqual([[1000, 3, 4], 2]);
});

test('the queue is bounded', () => {
  const { add, times } = merge(2, 10);
  for (let i = 0; i < 1500; i++) add(0, i, 0);
  expect(times).toHaveLength(1500 - 1024);
});
