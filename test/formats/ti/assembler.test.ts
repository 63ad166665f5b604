import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PacketAssembler } from '../../../src/formats/ti/assembler.js';
import { decodeReply } from '../../../src/formats/ti/dca1000.js';
import { lacksShared } from '../../support/needs.js';
import { datagramsOf } from './captures.js';

const STREAM = Buffer.from(
  Uint32Array.from({ length: 120_000 }, (_, i) => Math.imul(i + 1, 0x9e3779b1)).buffer,
);

function packet(offset, payload) {
  const header = Buffer.alloc(10);
  header.writeUInt32LE((Math.floor(offset / 1456) + 1) % 2 ** 32);
  header.writeUIntLE(offset, 4, 6);
  return Buffer.concat([header, payload]);
}

const packetsOf = (bytes) =>
  Array.from({ length: Math.ceil(bytes / 1456) }, (_, i) =>
    packet(1456 * i, STREAM.subarray(1456 * i, Math.min(bytes, 1456 * (i + 1)))),
  );

/** `events` has, for each frame in turn, its number if its bytes are right, or what became of it. */
function assembling(size) {
  const events = [];
  const assembler = new PacketAssembler(size, {
    frame({ number, data, release }) {
      events.push(STREAM.subarray(number * size, (number + 1) * size).equals(data) ? number : 'wrong');
      release();
    },
    damaged: () => events.push('damaged'),
    lost: (count) => events.push(...Array(Math.min(count, 1000)).fill('lost')),
  });
  return { assembler, events };
}

function assembled(size, packets) {
  const { assembler, events } = assembling(size);
  for (const each of packets) assembler.push(each, 0);
  assembler.flush();
  return events;
}

const upTo = (count) => Array.from({ length: count }, (_, i) => i);

describe.skipIf(lacksShared('captures/dca1000-packets'))('a real card', () => {
  test.for(['as captured', 'backwards'])('its frame holds the samples that its authors list, %s', (order) => {
    const [frames, datagrams] = [[], datagramsOf('test_one_frame')];
    const assembler = new PacketAssembler(16384, { frame: (frame) => frames.push(frame) });
    for (const { bytes, time } of order === 'backwards' ? datagrams.toReversed() : datagrams)
      assembler.push(bytes, time);
    expect(frames).toHaveLength(1);
    const words = new Int16Array(frames[0].data.buffer);
    const sample = (n) => [2, 0].map((part) => words[4 * (n >> 1) + (n & 1) + part]);
    expect([415, 1255, 4065].map(sample).join(' ')).toBe('-88,193 366,-21 223,120');
    if (order === 'as captured') expect(frames[0].time).toBeCloseTo(1685137893.9, 2);
  });

  test('its replies are read', () => {
    const replies = datagramsOf('test_cmd').map(({ bytes }) => decodeReply(bytes));
    expect(replies.map(({ code }) => code)).toEqual([1, 2, 5, 6, 11, 3, 4, 9, 10, 14]);
    expect(replies.at(-1).status).toBe(0x0402);
  });
});

test('through loss, repeats and reordering, exactly the frames that lost nothing come out', () => {
  const fate = fc.record({ copies: fc.constantFrom(0, 2, ...Array(12).fill(1)), delay: fc.nat(12) });
  const fates = fc.array(fate, { minLength: 150, maxLength: 150 });
  fc.assert(
    fc.property(fc.constantFrom(512, 1456, 4368, 5000, 16384), fates, (size, fates) => {
      const count = Math.floor((140 * 1456) / size);
      const sent = packetsOf(count * size).map((bytes, i) => ({
        bytes,
        turn: i + fates[i].delay,
        ...fates[i],
      }));
      sent.at(-1).copies = 1;
      const arriving = sent
        .toSorted((a, b) => a.turn - b.turn)
        .flatMap(({ bytes, copies }) => Array(copies).fill(bytes));
      const expected = upTo(count).map((number) => {
        const parts = sent.slice(Math.floor((number * size) / 1456), Math.ceil(((number + 1) * size) / 1456));
        const missing = parts.filter(({ copies }) => copies === 0).length;
        return missing === 0 ? number : missing < parts.length ? 'damaged' : 'lost';
      });
      expect(assembled(size, arriving)).toEqual(expected);
    }),
  );
});

test('garbage never gives a wrong frame, holds bounded memory, and the stream recovers', () => {
  const offset = fc.oneof(fc.nat(200_000), fc.integer({ min: 0, max: 2 ** 48 - 1 }));
  const junk = fc.oneof(
    fc
      .uint8Array({ maxLength: 40 })
      .map((bytes) => Buffer.concat([bytes, Buffer.alloc(bytes.length > 10 ? 1500 : 0)])),
    fc.tuple(offset, fc.nat(1456)).map(([at, length]) => packet(at, Buffer.alloc(length, 7))),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(100), junk), { maxLength: 40 }), (insertions) => {
      const { assembler, events } = assembling(16384);
      for (const each of insertions.reduce(
        (all, [at, bytes]) => all.toSpliced(at, 0, bytes),
        packetsOf(28 * 16384),
      )) {
        assembler.push(each, 0);
        expect(assembler.open.size).toBeLessThan(16);
      }
      expect(events).not.toContain('wrong');
      expect(events.slice(-3)).toEqual([25, 26, 27]);
    }),
  );
});

test('a long loss is counted in whole frames', () => {
  const events = assembled(14560, packetsOf(20 * 14560).toSpliced(25, 140));
  expect(events).toEqual([0, 1, 'damaged', ...Array(13).fill('lost'), 'damaged', 17, 18, 19]);
});

test('a capture may begin in mid-stream, and the card may start again', () => {
  const packets = packetsOf(12 * 14560);
  expect(assembled(14560, [...packets.slice(95, 115), ...packets.slice(0, 20)])).toEqual([
    'damaged',
    10,
    'damaged',
    0,
    1,
  ]);
});

test('a hole holds later frames back only until it is overdue', () => {
  const { assembler, events } = assembling(14560);
  packetsOf(3 * 14560).forEach((each, i) => i === 4 || assembler.push(each, 0.1 * Math.floor(i / 10)));
  expect(events).toEqual(['damaged', 1, 2]);
});
