// The device here is a table of the protocol's literal bytes, and shares no code with the driver.
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { decodeUradSettings, encodeUradReply } from '../../../src/formats/devices/urad.js';
import { hex, scriptedDevice, startSource, wordsOf } from '../../support/links.js';
import { lacksProgram } from '../../support/needs.js';
import { until } from '../../support/processes.js';

const TRIANGLE = '0E 60 BE 19 05 90 15 18 F9';
const ACK = hex('AA');
// I up, I down, Q up, Q down: 200 samples each, alternating between two values.
const REPLY = hex(['111222', '333444', '555666', '777888'].map((pair) => pair.repeat(100)).join(''));
const ramp = (...words) => Array(100).fill(words).flat();
const FRAME = [...ramp(0x111, 0x555, 0x222, 0x666), ...ramp(0x333, 0x777, 0x444, 0x888)];

async function start(settings, measure, config = { radar: { sweep: 'triangle' } }) {
  const device = await scriptedDevice([
    ['10', ACK],
    [settings, ACK],
    ['0F', measure],
    ['11', ACK],
  ]);
  const source = { type: 'serial', path: device.path, device: 'urad' };
  return { ...device, ...startSource(parseConfig({ source, ...config })) };
}

test("the emulator reads and writes the protocol's bytes", () => {
  const sweep = decodeUradSettings(hex(TRIANGLE).subarray(1));
  expect(sweep).toEqual({ sweep: 'triangle', start: 5, bandwidth: 240, samples: 200 });
  expect(encodeUradReply(new Uint8Array(Uint16Array.from(FRAME).buffer), sweep)).toEqual(REPLY);
  expect(decodeUradSettings(hex('60 BE 19 05 90 15 18 F8'))).toBeUndefined();
});

describe.skipIf(lacksProgram('socat'))('the driver', () => {
  test('powers on, configures, measures and powers off', async () => {
    const { got, heard, stop } = await start(TRIANGLE, REPLY);
    await until(() => got.frames.length >= 2);
    await stop();
    expect([...new Set(heard)]).toEqual(['10', TRIANGLE, '0F', '11']);
    expect(heard.at(-1)).toBe('11');
    expect(wordsOf(got.frames[0].data)).toEqual(FRAME);
  });

  test('drops the padding of an odd sawtooth', async () => {
    const reply = hex(`${'111222'.repeat(25)}333FFF${'444555'.repeat(25)}666FFF`);
    const { got } = await start('0E 40 BE 06 65 90 15 18 26', reply, { radar: { samplesPerChirp: 51 } });
    await until(() => got.frames.length > 0);
    expect(wordsOf(got.frames[0].data).slice(-6)).toEqual([0x111, 0x444, 0x222, 0x555, 0x333, 0x666]);
  });

  test('drops a reply that is short or long, and reads the next', async () => {
    const replies = [REPLY, REPLY.subarray(1), REPLY, Buffer.concat([hex('00'), REPLY])];
    const { got } = await start(TRIANGLE, (times) => replies[times] ?? REPLY);
    await until(() => got.frames.length >= 3);
    expect(got.frames.slice(0, 3).map(({ number }) => number)).toEqual([0, 2, 4]);
    for (const { data } of got.frames) expect(wordsOf(data)).toEqual(FRAME);
    expect(got.damaged).toEqual([
      expect.stringContaining('1199 of the 1200 bytes'),
      expect.stringContaining('longer'),
    ]);
  });

  test('sets up afresh a device that has forgotten its settings', async () => {
    const rig = await start(TRIANGLE, (times) => {
      const setUps = rig.heard.filter((request) => request === TRIANGLE).length;
      return times === 0 || setUps > 1 ? REPLY : undefined;
    });
    await until(() => rig.got.frames.length >= 2);
    expect(rig.got.states.map(({ state }) => state).slice(-4)).toEqual([
      'streaming',
      'silent',
      'reconnecting',
      'streaming',
    ]);
  });
});
