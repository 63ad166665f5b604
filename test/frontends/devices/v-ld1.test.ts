// The device here is a table of the protocol's literal bytes, and shares no code with the driver.
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { radarFigures } from '../../../src/model/radar.js';
import { hex, randomBytes, scriptedDevice, startSource } from '../../support/links.js';
import { lacksProgram } from '../../support/needs.js';
import { until } from '../../support/processes.js';

const INIT = '49 4E 49 54 01 00 00 00 03';
const GRPS = '47 52 50 53 00 00 00 00';
const RRAI_50 = '52 52 41 49 01 00 00 00 01';
const GNFD = '47 4E 46 44 01 00 00 00 21';
const GBYE = '47 42 59 45 00 00 00 00';
const OK = '52 45 53 50 01 00 00 00 00';
const GREETING = hex(`${OK} 56 45 52 53 13 00 00 00 ${'00'.repeat(19)}`);
const SWEEP = randomBytes(2048, 1);
const reply = (sweep, length = '00 08') =>
  Buffer.concat([
    hex(`${OK} 52 41 44 43 ${length} 00 00`),
    sweep,
    hex('44 4F 4E 45 04 00 00 00 07 00 00 00'),
  ]);

async function start({ greet = GREETING, measure = reply(SWEEP), maxRange } = {}) {
  const device = await scriptedDevice([
    [INIT, greet],
    [GRPS, hex(`${OK} 52 50 53 54 2B 00 00 00 ${'01'.repeat(31)} 00 ${'01'.repeat(11)}`)],
    [RRAI_50, hex(OK)],
    [GNFD, measure],
    [GBYE, hex(OK)],
  ]);
  const source = { type: 'serial', path: device.path, device: 'v-ld1', maxRange };
  return { ...device, ...startSource(parseConfig({ source })) };
}

test.each([
  [20, 3.81e9],
  [50, 1.508e9],
])('the %i m setting samples %d Hz', (maxRange, bandwidth) => {
  const { radar } = parseConfig({ source: { type: 'serial', path: 'port', device: 'v-ld1', maxRange } });
  expect(radarFigures(radar, false).bandwidth / bandwidth).toBeCloseTo(1, 3);
});

describe.skipIf(lacksProgram('socat'))('the driver', () => {
  test.each([
    [20, [INIT, GRPS, GNFD, GBYE]],
    [50, [INIT, GRPS, RRAI_50, GNFD, GBYE]],
  ])('writes the range only if it differs, measures and says goodbye: %i m', async (maxRange, requests) => {
    const { got, heard, stop } = await start({ maxRange });
    await until(() => got.frames.length >= 2);
    await stop();
    expect([...new Set(heard)]).toEqual(requests);
    expect(heard.at(-1)).toBe(GBYE);
    expect(got.frames[0].data).toEqual(SWEEP);
  });

  test('tries the next baud rate when the answer is noise', async () => {
    const { got } = await start({ greet: (times) => (times < 2 ? randomBytes(12, times) : GREETING) });
    await until(() => got.frames.length > 0);
    expect(got.states.map(({ state }) => state)).toEqual(['connecting', 'streaming']);
  });

  test('drops what is damaged, refused or of another shape, and reads the next', async () => {
    const replies = [
      reply(SWEEP.subarray(2)),
      reply(Buffer.concat([SWEEP, hex('0000')])),
      hex('52 45 53 50 01 00 00 00 06'),
      reply(SWEEP.subarray(1024), '00 04'),
    ];
    const { got } = await start({
      measure: (times) => (times % 2 ? undefined : replies[times / 2]) ?? reply(SWEEP),
    });
    await until(() => got.frames.length >= 4);
    expect(got.frames.slice(0, 4)).toMatchObject([1, 3, 5, 7].map((number) => ({ number, data: SWEEP })));
    expect(got.damaged.join('\n')).toMatch(/no DONE.*\n.*no DONE.*\n.*timeout\n.*512 samples.*1024 samples/);
  });
});
