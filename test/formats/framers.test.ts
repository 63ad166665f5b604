import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { ByteQueue } from '../../src/formats/byte-queue.js';
import { Psoc6Framer } from '../../src/formats/devices/psoc6-framer.js';
import { responses } from '../../src/formats/devices/psoc6.js';
import { createFramer, IDLE_TIME } from '../../src/formats/framings.js';
import { pack12, unpack12 } from '../../src/formats/packed12.js';
import { encodePackets } from '../../src/formats/packet.js';
import {
  bufferWork,
  collector,
  cut,
  hex,
  linkConfig,
  randomBytes,
  samplesOf,
  TINY_RADAR,
  wordsOf,
} from '../support/links.js';

const summed = vi.hoisted(() => ({ bytes: 0 }));
vi.mock('node:zlib', async (original) => {
  const zlib = await original();
  return { ...zlib, crc32: (data, start) => ((summed.bytes += data.length), zlib.crc32(data, start)) };
});

const twelveBit = (data) => data.map((byte, i) => (i % 2 ? byte & 15 : byte));

function stream(source, encode, rest = {}) {
  const config = linkConfig({ type: 'zeromq', endpoint: 'tcp://127.0.0.1:1', ...source }, rest);
  const samples = (number) => twelveBit(samplesOf(config, number));
  return {
    samples,
    encode: (number) => encode(samples(number), number, config),
    framer: (sink) => createFramer(config, config.source, sink),
    config,
  };
}

const UNSIGNED = { samples: { format: 'cu16_le' } };
const packets = (options) => (data, number, config) =>
  Buffer.concat(encodePackets(config, number, data, options));
// 2048 bytes: as in the kit's real chunks of 12288, the length that starts a message is then no 12-bit sample.
const psoc6 = stream(
  {},
  (payload, first) => responses.encode({ data: { device: 4, count: 1, first, payload } }),
  {
    radar: { ...TINY_RADAR, samplesPerChirp: 64 },
  },
);
const STREAMS = {
  chirpd: stream({}, packets()),
  'chirpd, a packed chirp a packet': stream(
    { packing: 'lsb12' },
    packets({ packing: 'lsb12', chirpsPerPacket: 1 }),
    UNSIGNED,
  ),
  sync: stream({ framing: 'sync' }, (data) => Buffer.concat([hex('a55ac33c'), data])),
  'sync, packed': stream(
    { framing: 'sync', packing: 'msb12' },
    (data) => Buffer.concat([hex('a55ac33c'), pack12(data, 'msb12')]),
    UNSIGNED,
  ),
  psoc6: {
    ...psoc6,
    framer: (sink) => Object.assign(new Psoc6Framer(psoc6.config, sink, () => {}), { device: 4 }),
  },
};
const RAW = stream({ framing: 'raw' }, (data) => data);

function read({ framer: create }, bytes, sizes = [bytes.length]) {
  const { got, sink } = collector();
  const framer = create(sink);
  let held = 0;
  for (const piece of cut(bytes, sizes)) {
    framer.push(piece, 0);
    held = Math.max(held, framer.buffered);
  }
  framer.idle?.();
  return { ...got, held, data: got.frames.map(({ data }) => data) };
}

const chunking = fc.array(fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 2000 })), {
  minLength: 1,
});
const NUMBERS = [0, 1, 2, 3, 4, 5];

test.each(Object.entries({ ...STREAMS, raw: RAW }))(
  '%s: where the stream is cut changes nothing',
  (_, kind) => {
    const bytes = Buffer.concat(NUMBERS.map(kind.encode));
    const expected = Buffer.concat(NUMBERS.map(kind.samples));
    fc.assert(
      fc.property(chunking, (sizes) => {
        const got = read(kind, bytes, sizes);
        expect(got.frames.map(({ number }) => number)).toEqual(NUMBERS);
        expect(Buffer.concat(got.data).equals(expected)).toBe(true);
        expect([got.damaged, got.misshapen, got.warnings]).toEqual([[], [], []]);
      }),
    );
  },
);

describe.each(Object.entries(STREAMS))('%s', (name, kind) => {
  const wire = NUMBERS.map(kind.encode);
  const { length } = wire[2];
  const sent = NUMBERS.map(kind.samples);
  const indices = (got) => got.data.map((data) => sent.findIndex((frame) => frame.equals(data)));
  const around = (middle) => Buffer.concat([...wire.slice(0, 2), ...middle, ...wire.slice(3)]);
  const run = fc.integer({ min: 1, max: 8 });
  const withinSamples = fc.integer({ min: length - 90, max: length - 20 });

  test('a frame that lost or gained bytes is dropped and counted, and the next one is right', () => {
    fc.assert(
      fc.property(withinSamples, run, fc.boolean(), chunking, (at, count, lost, sizes) => {
        const got = read(
          kind,
          around([wire[2].subarray(0, at), wire[2].subarray(at + (lost ? count : -count))]),
          sizes,
        );
        expect(indices(got)).toEqual([0, 1, 3, 4, 5]);
        expect(got.damaged).toHaveLength(1);
      }),
    );
  });

  test('a frame cut off anywhere never comes out, and the next one does', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: length - 1 }), chunking, (kept, sizes) => {
        const found = indices(read(kind, around([wire[2].subarray(0, kept)]), sizes));
        // Without a checksum, a frame is proved by the start of the next, and the kit's chunks have no sync word.
        expect(found.filter((index) => index !== 1 && index !== 3)).toEqual([0, 4, 5]);
        if (name !== 'psoc6') expect(found).toContain(3);
      }),
    );
  });

  test('it recovers from garbage at the next good frame', () => {
    fc.assert(
      fc.property(fc.nat(5000), fc.nat(), chunking, (count, seed, sizes) => {
        const got = read(kind, Buffer.concat([randomBytes(count, seed), ...wire]), sizes);
        expect(indices(got)).toEqual(NUMBERS);
      }),
    );
  });

  test.each([
    ['noise', randomBytes(20_000, 1)],
    ['zeros', Buffer.alloc(1)],
    ['sync words', wire[0].subarray(0, 4)],
    ['headers', wire[0].subarray(0, 36)],
  ])('endless %s take bounded memory and linear work', (_, pattern) => {
    const bytes = Buffer.alloc(100_000, pattern);
    const skip = vi.spyOn(ByteQueue.prototype, 'skip');
    summed.bytes = 0;
    const got = read(kind, bytes, [997]);
    expect(skip.mock.calls.length).toBeLessThan(2 * bytes.length);
    skip.mockRestore();
    expect(got.held).toBeLessThan(2 * length + 997);
    expect(summed.bytes).toBeLessThan(10 * bytes.length);
  });

  if (!name.startsWith('chirpd')) return;
  test('one flipped bit anywhere costs that frame and no other', () => {
    for (let at = 0; at < length; at++) {
      const flipped = Buffer.from(wire[2]);
      flipped[at] ^= 1 << (at % 8);
      const got = read(kind, around([flipped]));
      expect(indices(got)).toEqual([0, 1, 3, 4, 5]);
      expect(got.damaged).toHaveLength(1);
    }
  });
});

describe('chirpd packets', () => {
  const kind = STREAMS.chirpd;
  const parts = (number, options = {}) =>
    encodePackets(kind.config, number, kind.samples(number), { chirpsPerPacket: 1, ...options });

  test('chirps may come in any order, and twice', () => {
    const [a, b, c, d] = parts(7);
    expect(read(kind, Buffer.concat([c, a, a, d, b, b])).data).toEqual([kind.samples(7)]);
  });

  test('a missing chirp is never filled from another frame', () => {
    const got = read(kind, Buffer.concat([...parts(0).slice(0, 3), ...parts(1).slice(3), ...parts(2)]));
    expect(got.data).toEqual([kind.samples(2)]);
    expect(got.damaged).toEqual([
      'frame 0: 1 of its 4 chirps did not arrive',
      'frame 1: 3 of its 4 chirps did not arrive',
    ]);
  });

  test('a late frame is ignored, but a restart and a wrap of the count are not', () => {
    const numbers = [10, 12, 11, 13, 0, 1, 2 ** 32 - 9, 2 ** 32 - 1, 0];
    const got = read(kind, Buffer.concat(numbers.flatMap((number) => parts(number))));
    expect(got.frames.map(({ number }) => number)).toEqual(numbers.filter((number) => number !== 11));
  });

  test('another shape is named beside the configured one', () => {
    const other = { ...kind.config, radar: { ...kind.config.radar, samplesPerChirp: 32, chirpsPerTx: 2 } };
    const got = read(kind, encodePackets(other, 0, kind.samples(0))[0]);
    expect(got.frames).toEqual([]);
    expect(got.misshapen[0]).toMatch(
      /2 chirps × 2 RX × 32 samples of ci16_le.*4 chirps × 2 RX × 16 samples of ci16_le/,
    );
  });
});

test('sync: frames of another length are named beside the configured shape', () => {
  const frames = NUMBERS.map((number) => Buffer.concat([hex('a55ac33c'), randomBytes(600, number)]));
  const got = read(STREAMS.sync, Buffer.concat(frames));
  expect(got.frames).toEqual([]);
  expect(got.misshapen[0]).toMatch(/600 bytes.*4 chirps × 2 RX × 16 samples of ci16_le, which is 512 bytes/);
});

test('sync: the sync word among the samples does no harm', () => {
  const data = Buffer.concat([randomBytes(100, 1), hex('a55ac33c'), randomBytes(408, 2)]);
  const frame = Buffer.concat([hex('a55ac33c'), data]);
  expect(read(STREAMS.sync, Buffer.concat([frame, frame, frame, hex('a55ac33c')])).data).toEqual([
    data,
    data,
    data,
  ]);
});

test('sync: a last frame with the sync word among its samples comes out after a long pause', () => {
  const data = Buffer.concat([randomBytes(100, 1), hex('a55ac33c'), randomBytes(408, 2)]);
  const { got, sink } = collector();
  const framer = STREAMS.sync.framer(sink);
  framer.push(Buffer.concat([hex('a55ac33c'), data]), 0);
  framer.idle();
  expect(got.frames).toEqual([]);
  for (let waited = 0; waited < 0.5; waited += IDLE_TIME) framer.idle();
  expect(got.frames).toMatchObject([{ data }]);
});

test('psoc6: the frame numbers skip a chunk that an unplug cut off', () => {
  const { got, sink } = collector();
  const framer = STREAMS.psoc6.framer(sink);
  framer.push(Buffer.concat([psoc6.encode(0), psoc6.encode(1).subarray(0, 500)]), 0);
  framer.reset();
  framer.device = 4;
  framer.push(psoc6.encode(0), 0);
  framer.idle();
  expect(got.frames.map(({ number }) => number)).toEqual([0, 2]);
  expect(got.damaged).toHaveLength(1);
});

test('raw: each byte is copied once, however the stream is cut', () => {
  fc.assert(
    fc.property(fc.nat(20_000), fc.nat(), chunking, (count, seed, sizes) => {
      const bytes = randomBytes(count, seed);
      const { got, sink } = collector();
      const framer = RAW.framer(sink);
      const pieces = cut(bytes, sizes);
      const work = bufferWork(() => pieces.forEach((piece) => framer.push(piece, 0)));
      expect(work).toBe(count);
      expect(got.frames).toHaveLength(Math.floor(count / 512));
    }),
    { numRuns: 30 },
  );
});

test.each([
  ['msb12', false, [0xabc, 0x123]],
  ['lsb12', false, [0x1ab, 0x23c]],
  ['msb12', true, [0xabc - 4096, 0x123]],
])('%s, signed %s: AB C1 23', (packing, signed, words) => {
  const data = new Uint8Array(4);
  unpack12(hex('abc123'), data, packing, signed);
  expect(wordsOf(data, Int16Array)).toEqual(words);
  expect(pack12(data, packing, signed)).toEqual(hex('abc123'));
});

test.each(Object.entries({ chirpd: STREAMS.chirpd, raw: RAW }))(
  '%s: taking whole messages with no copy changes nothing, whatever else comes',
  (_, kind) => {
    const fates = fc.array(
      fc.tuple(
        fc.constantFrom('whole', 'whole', 'whole', 'lost', 'twice', 'split', 'cut', 'flipped'),
        fc.nat(500),
      ),
    );
    let adopted = 0;
    fc.assert(
      fc.property(fates, (drawn) => {
        const messages = drawn.flatMap(([fate, at], number) => {
          const bytes = kind.encode(number);
          if (fate === 'flipped') bytes[at] ^= 1;
          const [head, tail] = [bytes.subarray(0, at), bytes.subarray(at)];
          return { lost: [], twice: [bytes, bytes], split: [head, tail], cut: [head] }[fate] ?? [bytes];
        });
        const [copying, adopting] = [collector(), collector()];
        const [copier, adopter] = [copying, adopting].map(({ sink }) => kind.framer(sink));
        for (const message of messages) {
          copier.push(message, 0);
          if (!adopter.adopt(message, 0, () => adopted++)) adopter.push(message, 0);
        }
        expect(adopting.got).toEqual(copying.got);
      }),
    );
    expect(adopted).toBeGreaterThan(20);
  },
);
