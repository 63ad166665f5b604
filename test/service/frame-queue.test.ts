import { expect, test } from 'vitest';
import { FrameQueue } from '../../src/service/frame-queue.js';

test('a full queue drops, releases and counts its oldest frames', async () => {
  const released = [];
  let dropped = 0;
  const queue = new FrameQueue(2, () => dropped++);
  for (const number of [0, 1, 2, 3, 4]) queue.push({ number, release: () => released.push(number) });
  queue.end();
  const taken = [await queue.take(), await queue.take(), await queue.take()];
  expect(taken.map((arrival) => arrival?.frame.number)).toEqual([3, 4, undefined]);
  expect([dropped, released]).toEqual([3, [0, 1, 2]]);
});

test('a waiting consumer wakes for a frame, and for the end', async () => {
  const queue = new FrameQueue(2, () => {});
  const first = queue.take();
  queue.push({ number: 7 });
  expect((await first).frame.number).toBe(7);
  const second = queue.take();
  queue.end();
  expect(await second).toBeUndefined();
});
