// The board here is built from the protocol's field numbers, and shares no code with the driver.
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { requests } from '../../../src/formats/devices/psoc6.js';
import { hex, scriptedDevice, startSource, wordsOf } from '../../support/links.js';
import { lacksProgram } from '../../support/needs.js';
import { until } from '../../support/processes.js';

const STOP = '04 22 02 08 01';
const CAPABILITIES = '04 0A 02 08 01';
const PRESET = (index) => `0A 12 08 08 04 12 04 08 01 28 0${index}`;
const START = '04 1A 02 08 04';
const WATCHDOG = '02 2A 00';

const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >> 7)]);
const sized = (bytes) => [...varint(bytes.length), ...bytes];
const int = (field, value) => (value === 0 ? [] : [field << 3, ...varint(value)]);
const nested = (field, ...parts) => [(field << 3) | 2, ...sized(parts.flat())];
const text = (field, value) => nested(field, [...Buffer.from(value)]);
const response = (field, ...parts) => Buffer.from(sized(nested(field, ...parts)));

function stream(field, sizes) {
  const shape = ['Antenna', 'Chirp', 'Sample'].map((name, i) => nested(4, text(1, name), int(2, sizes[i])));
  return nested(field, text(1, 'Radar'), int(2, 2), int(3, 4), ...shape, [0x2d, 0, 0, 0x80, 0x41], int(6, 1));
}

const WORDS = Array.from({ length: 6144 }, (_, i) => (7 * i) % 4096);
const chunk = (first, count, device = 4) =>
  response(
    4,
    int(1, device),
    int(3, count),
    int(4, first),
    nested(5, [...new Uint8Array(Uint16Array.from(WORDS).buffer)]),
  );

async function start({ preset, sizes = [3, 32, 64], watchdog = 0, name = 'Radar', chunks = [], configured }) {
  const devices = [
    nested(6, text(2, 'Microphone')),
    nested(6, int(1, 4), text(2, name), stream(6, [1, 1, 128])),
  ];
  const device = await scriptedDevice([
    // A board that a crashed host left running ends its chunk.
    [STOP, (times) => (times === 0 ? chunk(9, 1).subarray(11000) : undefined)],
    [CAPABILITIES, response(1, nested(1, text(2, 'PSOC 6 AI'), int(5, watchdog), ...devices))],
    [PRESET(preset ?? 1), configured ?? response(2, int(1, 4), stream(3, sizes))],
    [START, Buffer.concat(chunks)],
    [WATCHDOG, undefined],
  ]);
  const source = { type: 'serial', path: device.path, device: 'psoc6', preset };
  return { ...device, ...startSource(parseConfig({ source })) };
}

test("the emulator reads the protocol's bytes", () => {
  const decoded = [STOP, CAPABILITIES, PRESET(1), START, WATCHDOG].map((bytes) =>
    requests.decode(hex(bytes)),
  );
  expect(decoded).toMatchObject([
    { stop: { device: -1 } },
    { capabilities: { device: -1 } },
    { config: { device: 4, options: [{ id: 1, choice: 1 }] } },
    { start: { device: 4 } },
    { watchdog: {} },
  ]);
});

describe.skipIf(lacksProgram('socat'))('the driver', () => {
  test("stops, asks, chooses, starts and stops, and leaves out other sensors' data", async () => {
    const { got, heard, stop } = await start({ chunks: [chunk(0, 1), chunk(0, 1, 0), chunk(3, 1)] });
    await until(() => got.frames.length === 2);
    await stop();
    await until(() => heard.length === 5);
    expect(heard).toEqual([STOP, CAPABILITIES, PRESET(1), START, STOP]);
    expect(wordsOf(got.frames[0].data)).toEqual(WORDS);
    expect(got).toMatchObject({ frames: [{ number: 0 }, { number: 3 }], lost: 2, damaged: [] });
  });

  test.each([
    [0, [1, 1, 128], 48, 5.004e-3],
    [2, [1, 16, 128], 3, 100.049e-3],
  ])('splits a chunk of preset %i into evenly timed frames', async (preset, sizes, count, interval) => {
    const { got } = await start({ preset, sizes, chunks: [chunk(0, count)] });
    await until(() => got.frames.length >= count);
    const frames = got.frames.slice(0, count);
    expect(frames.flatMap(({ data }) => wordsOf(data))).toEqual(WORDS);
    expect(frames.at(-1).time - frames[0].time).toBeCloseTo((count - 1) * interval, 3);
  });

  test('feeds the watchdog', async () => {
    const { heard } = await start({ watchdog: 200 });
    await until(() => heard.filter((request) => request === WATCHDOG).length >= 5);
  });

  test('refuses another shape, naming both, and never starts', async () => {
    const { done, heard } = await start({ sizes: [3, 64, 32] });
    await expect(done).rejects.toThrow(/3 Antenna × 64 Chirp × 32 Sample.*32 chirps × 3 RX × 64 samples/);
    expect(heard).not.toContain(START);
  });

  test('says when the board has no radar', async () => {
    await expect((await start({ name: 'Gyroscope' })).done).rejects.toThrow(
      /no device named Radar.*Microphone, Gyroscope/,
    );
  });

  test("passes on the board's error", async () => {
    const { got } = await start({ configured: response(3, text(1, 'Sensor is asleep'), int(2, 5)) });
    await until(() => got.states.some(({ detail }) => detail?.includes('error 5: "Sensor is asleep"')));
  });
});
