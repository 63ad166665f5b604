import { expect, test } from 'vitest';
import { faultsSchema } from '../../../src/config/schema/faults.js';
import { LinkFaults, Unplugged } from '../../../src/simulation/emulators/faults.js';
import { randomBytes } from '../../support/links.js';

const PACKETS = Array.from({ length: 400 }, (_, i) => randomBytes(32, i));

async function through(settings, whole = false) {
  const faults = new LinkFaults(faultsSchema.parse(settings), AbortSignal.abort());
  const writes = [];
  for (const packet of PACKETS) {
    await faults
      .send(packet, async (bytes) => writes.push(bytes), whole)
      .catch((error) => expect(error).toBeInstanceOf(Unplugged));
  }
  return { writes, counts: faults.counts };
}

const bitsApart = (a, b) =>
  [...a].reduce((sum, byte, i) => sum + (byte ^ b[i]).toString(2).replaceAll('0', '').length, 0);

test.each([
  ['loseBytes', (got, sent) => got.length < sent.length],
  ['repeatBytes', (got, sent) => got.length > sent.length],
  ['flipBytes', (got, sent) => bitsApart(got, sent) === 1],
  ['disconnects', (got, sent) => got.length < sent.length && got.equals(sent.subarray(0, got.length))],
])('%s strikes its share of the packets and leaves the rest', async (kind, struck) => {
  const { writes, counts } = await through({ [kind]: 0.25 });
  const hit = writes.filter((bytes, i) => struck(bytes, PACKETS[i])).length;
  expect(counts).toEqual({ [kind]: hit });
  expect(writes.filter((bytes, i) => bytes.equals(PACKETS[i]))).toHaveLength(400 - hit);
  // Four standard deviations of a binomial count.
  expect(Math.abs(hit - 100)).toBeLessThan(35);
});

test('lost packets are missing, reordered ones change places, and stalls lose nothing', async () => {
  const lost = await through({ losePackets: 0.25 });
  expect(lost.writes).toHaveLength(400 - lost.counts.losePackets);
  const reordered = await through({ reorderPackets: 0.25 });
  const shifts = reordered.writes.map((bytes, i) => PACKETS.findIndex((packet) => packet.equals(bytes)) - i);
  expect(new Set(shifts)).toEqual(new Set([-1, 0, 1]));
  const stalled = await through({ stalls: 0.25 });
  expect(stalled.writes).toHaveLength(400 + stalled.counts.stalls);
  expect(Buffer.concat(stalled.writes).equals(Buffer.concat(PACKETS))).toBe(true);
  expect((await through({ stalls: 0.25 }, true)).writes).toHaveLength(400);
});

test('the seed alone decides', async () => {
  const run = async (seed) =>
    Buffer.concat((await through({ seed, flipBytes: 0.2, loseBytes: 0.2 })).writes).toString('hex');
  expect(await run(3)).toBe(await run(3));
  expect(await run(3)).not.toBe(await run(4));
});
