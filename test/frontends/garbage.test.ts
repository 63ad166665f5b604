import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { discarded } from '../../src/frontends/garbage.js';

test('discarded messages do not pile up, and the program around us gains no gc()', async () => {
  const MIB = 2 ** 20;
  const before = process.memoryUsage().arrayBuffers;
  const exposed = runInNewContext('typeof gc');
  for (let i = 0; i < 24; i++) discarded(new ArrayBuffer(MIB).byteLength);
  await expect.poll(() => process.memoryUsage().arrayBuffers - before).toBeLessThan(12 * MIB);
  expect(runInNewContext('typeof gc')).toBe(exposed);
});
