import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createFramer, IDLE_TIME } from '../../src/formats/framings.js';
import { decodeTagged, encodeTagged } from '../../src/formats/gnuradio.js';
import { bufferWork, collector, cut, hex, linkConfig, randomBytes, TINY_RADAR } from '../support/links.js';

const HEADER = 'F05F01 E803000000000000 0100000000000000 EA03000000000000 020005 6368697270';
const ITEMS = 'CAFEF00D';

describe('the tag header', () => {
  const expected = { offset: 1000, tags: [{ offset: 1002, key: 'chirp' }], items: hex(ITEMS) };

  test('is written as GNU Radio writes it', () => {
    const message = encodeTagged(1000, [{ offset: 1002, key: 'chirp', value: 256 }], hex(ITEMS));
    expect(message).toEqual(hex(`${HEADER} 0300000100 01 ${ITEMS}`));
  });

  test.each([
    ['an integer', '0300000100'],
    ["a USRP's time", '0C00000002 0B0000000000000005 043FE0000000000000'],
    ['a dict', '09 07 02000161 00 06'],
    ['a dict before 3.8.3', '07 07 02000161 00 06'],
    ['an f32 vector', '0A 08 00000002 01 00 3F800000 40000000'],
    ['an f32 vector of 3.8', '0A 08 00000002 01 00 3FF0000000000000 4000000000000000'],
    ['pairs nested 100000 deep', '07'.repeat(1e5) + '06'.repeat(1e5 + 1)],
  ])('is read past %s', (_, value) => {
    expect(decodeTagged(hex(`${HEADER} ${value} 01 ${ITEMS}`))).toEqual(expected);
  });
});

const FRAME = 512;
const ITEM = 4;

function read(messages, options = { frameTag: 'frame' }, rest = {}) {
  const config = linkConfig(
    {
      type: 'zeromq',
      endpoint: 'tcp://127.0.0.1:1',
      framing: 'gnuradio',
      ...options,
    },
    rest,
  );
  const { got, sink } = collector();
  const framer = createFramer(config, config.source, sink);
  let held = 0;
  for (const message of messages) {
    framer.push(message, 0);
    held = Math.max(held, framer.buffered);
  }
  framer.reset();
  return { ...got, held };
}

/** Messages of `sizes` items, with a tag every `period` bytes from `lead` on. */
function flowgraph(bytes, sizes, { lead = 0, period = FRAME, item = ITEM } = {}) {
  return cut(
    bytes,
    sizes.map((size) => size * item),
  ).map((items) => {
    const from = items.byteOffset - bytes.byteOffset;
    const tags = [];
    for (let at = lead; at < from + items.length; at += period)
      if (at >= from) tags.push({ offset: at / item, key: 'frame', value: 0 });
    return encodeTagged(from / item, tags, items);
  });
}

const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
const STREAM = randomBytes(21 * FRAME, 3);
const frameAt = (start) => STREAM.subarray(start, start + FRAME);

test('frames start at the tags, however the stream is cut', () => {
  fc.assert(
    fc.property(sizes, fc.nat(127), (sizes, leadItems) => {
      const lead = leadItems * ITEM;
      const got = read(flowgraph(STREAM.subarray(0, lead + 20 * FRAME), sizes, { lead }));
      expect(got.frames).toHaveLength(20);
      for (const { number, data } of got.frames)
        expect(data.equals(frameAt(lead + number * FRAME))).toBe(true);
      expect(got.damaged).toEqual([]);
    }),
  );
});

test.each([[{ frameTag: 'frame' }], [{}]])(
  'a lost message costs only the frames that it touches: %o',
  (options) => {
    fc.assert(
      fc.property(sizes, fc.nat(), (sizes, pick) => {
        const messages = flowgraph(STREAM, sizes);
        const later = messages.filter((message) => decodeTagged(message).offset > 256).slice(0, -1);
        const lost = later[pick % later.length];
        const { offset, items } = decodeTagged(lost);
        const touched = (number) =>
          offset * ITEM < (number + 1) * FRAME && offset * ITEM + items.length > number * FRAME;
        const got = read(
          messages.filter((message) => message !== lost),
          options,
        );
        expect(got.frames.map(({ number }) => number)).toEqual(
          [...Array(21).keys()].filter((number) => !touched(number)),
        );
        for (const { number, data } of got.frames) expect(data.equals(frameAt(number * FRAME))).toBe(true);
      }),
    );
  },
);

test.each([2, 64, 512])('items of %i bytes are seen from the offsets', (item) => {
  const got = read(flowgraph(STREAM, [3, 1, 2], { item }));
  expect(Buffer.concat(got.frames.map(({ data }) => data)).equals(STREAM)).toBe(true);
});

test('a stream that stops after two messages of vector items is read', () => {
  const config = linkConfig({ type: 'zeromq', endpoint: 'tcp://127.0.0.1:1', framing: 'gnuradio' });
  const { got, sink } = collector();
  const framer = createFramer(config, config.source, sink);
  for (const message of flowgraph(STREAM, [1], { item: FRAME }).slice(0, 2)) framer.push(message, 0);
  for (let waited = 0; waited < 1.1; waited += IDLE_TIME) framer.idle();
  expect(got.frames.map(({ data }) => data)).toEqual([frameAt(0), frameAt(FRAME)]);
});

const LONG = randomBytes(100 * FRAME, 4);
test.each([
  ['one item a message', flowgraph(LONG, [1])],
  ['one message', flowgraph(LONG, [LONG.length])],
  ['a tag on every item', flowgraph(LONG, [1000], { period: ITEM })],
  ['no tags', flowgraph(LONG, [100], { lead: Infinity })],
  ['offsets that go back', flowgraph(LONG, [100]).reverse()],
  ['a value that never ends', Array(50).fill(hex(`${HEADER} ${'07'.repeat(1000)}`))],
  ['a vector of 2³² values', Array(50).fill(hex(`${HEADER} 08FFFFFFFF ${'06'.repeat(1000)}`))],
])('%s: linear work and bounded memory', (_, messages) => {
  const lengths = messages.map(({ length }) => length);
  let held;
  const work = bufferWork(() => ({ held } = read(messages)));
  expect(work).toBeGreaterThan(0);
  expect(work).toBeLessThan(4 * lengths.reduce((sum, length) => sum + length));
  expect(held).toBeLessThan(FRAME + 4 * Math.max(...lengths));
});

test('frame numbers follow the offsets through a break, and go on rising after a restart', () => {
  const config = linkConfig({
    type: 'zeromq',
    endpoint: 'tcp://127.0.0.1:1',
    framing: 'gnuradio',
    frameTag: 'frame',
  });
  const { got, sink } = collector();
  const framer = createFramer(config, config.source, sink);
  const messages = flowgraph(STREAM, [128]);
  for (const from of [0, 5, 0]) {
    for (const message of messages.slice(from, from + 2)) framer.push(message, 0);
    framer.reset();
  }
  expect(got.frames.map(({ number }) => number)).toEqual([0, 1, 5, 6, 7, 8]);
  expect(got.frames.map(({ data }) => data)).toEqual([0, 1, 5, 6, 0, 1].map((n) => frameAt(n * FRAME)));
});

test('a receiver that joins late, with no tag, aligns by the offset', () => {
  const [first] = read(flowgraph(STREAM, [50]).slice(3), {}).frames;
  expect(first).toMatchObject({ number: 2, data: frameAt(2 * FRAME) });
});

test.each([256, 1024])('tags %i bytes apart show another shape, and give no frame', (period) => {
  const got = read(flowgraph(STREAM.subarray(0, 20 * FRAME), [100], { period }));
  expect(got.frames).toEqual([]);
  expect(got.misshapen[0]).toContain(
    `frames of ${period / ITEM} samples, but the configuration says 4 chirps × 2 RX × 16 samples`,
  );
});

test('the frameInterval that the error suggests makes the surplus idle time', () => {
  const messages = flowgraph(STREAM, [100], { period: 10 * FRAME });
  const readWith = (frameInterval) =>
    read(messages, { frameTag: 'frame' }, { radar: { ...TINY_RADAR, chirpInterval: 2e-6, frameInterval } });
  const got = readWith(Number(/frameInterval to (\S+)$/.exec(readWith(0.02).misshapen[0])[1]));
  expect(got.frames.map(({ data }) => data)).toEqual([0, 10, 20].map((n) => frameAt(n * FRAME)));
});

test.each([
  [400, FRAME, true],
  [0, FRAME, false],
  [0, FRAME / 4, false],
])('with no frameTag, tags from byte %i on, %i apart, give a warning: %s', (lead, period, warned) => {
  const { warnings } = read(flowgraph(STREAM, [100], { lead, period }), {});
  expect(warnings.some((warning) => warning.includes('source.frameTag'))).toBe(warned);
});

test('a wrong frameTag names the tag that does come', () => {
  const config = { frameTag: 'sweep' };
  const got = read(flowgraph(Buffer.alloc(4e6), [50_000], { period: 200_000 }), config);
  expect(got.damaged[0]).toContain('no tag named sweep comes (a tag named frame does)');
});

test('damaged headers throw nothing and hold little, and good messages are read after them', () => {
  const good = flowgraph(STREAM, [128]);
  const flips = fc.array(fc.tuple(fc.nat(5), fc.nat(40), fc.nat(255)), { maxLength: 12 });
  fc.assert(
    fc.property(flips, fc.array(fc.uint8Array(), { maxLength: 5 }), (flips, garbage) => {
      const damaged = good.slice(0, 6).map((message) => Buffer.from(message));
      for (const [message, at, value] of flips) damaged[message][at] = value;
      const got = read([...garbage.map((bytes) => Buffer.from(bytes)), ...damaged, ...good.slice(6)]);
      expect(got.held).toBeLessThan(6 * FRAME);
      expect(
        Buffer.concat(got.frames.slice(-14).map(({ data }) => data)).equals(STREAM.subarray(7 * FRAME)),
      ).toBe(true);
    }),
    { numRuns: 300 },
  );
});
