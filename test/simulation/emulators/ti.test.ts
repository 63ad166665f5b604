import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { openEmulator } from '../../../src/simulation/emulators/open.js';
import { Stage, withScene } from '../../../src/simulation/emulators/stage.js';
import { EmulatedDemo } from '../../../src/simulation/emulators/ti/demo.js';
import { Simulator } from '../../../src/simulation/simulator.js';
import { AT_77_GHZ, cfgText, profileWith } from '../../formats/ti/cfg-text.js';
import { LOOPBACK, tiSettings, udpSocket } from '../../frontends/ti/rig.js';
import { background, startSource } from '../../support/links.js';
import { lacksProgram } from '../../support/needs.js';
import { scratchFolder, until } from '../../support/processes.js';

/** 12 chirps × 4 RX × 128 samples: 24576 bytes, or 16.9 packets. */
const SMALL = { frameCfg: '0 2 4 0 20 1 0' };
/** At rest, so that a frame's samples follow from its number. */
const scene = { targets: [{ range: 4, snr: 40 }] };

async function playing(config, frames?) {
  const lines = [];
  const note = (line) => lines.push(line);
  const log = { info: note, warn: note, error: note };
  let stage;
  const running = background((signal) =>
    openEmulator(config)((stage = new Stage(config, { log, signal, frames }))),
  );
  await until(() => lines.length > 0);
  return { lines, stage, ...running };
}

function framesOf(config, count) {
  const simulator = new Simulator(withScene(config));
  return Array.from({ length: count }, () => Buffer.from(simulator.next().frame.data));
}

describe('the demo', () => {
  const say = (demo, text) => [...text].map((character) => demo.type(character)).join('');

  test.for([
    ['sensorStop\n', 'sensorStop\nIgnored: Sensor is already stopped\n\rDone\n\rmmwDemo:/>'],
    ['flushCfg\r\n', 'flushCfg\r\nDone\n\rmmwDemo:/>\nmmwDemo:/>'],
    ['% note\n', '% note\nSkipped\n\rmmwDemo:/>'],
    ['adcCfg 2\n', 'adcCfg 2\nError: Invalid usage of the CLI command\n\rError -1\n\rmmwDemo:/>'],
    ['hello 1\n', "hello 1\n'hello' is not recognized as a CLI command\n\rmmwDemo:/>"],
  ])("answers %j in TI's words", ([line, reply]) => {
    expect(say(new EmulatedDemo(profileWith()), line)).toBe(reply);
  });

  test('starts only on a whole profile, and then applies nothing', () => {
    const demo = new EmulatedDemo(profileWith());
    expect(say(demo, 'sensorStart\n')).toMatch(/Error: .*no channelCfg line.*\n\rError -1/);
    expect(say(demo, cfgText(SMALL))).toContain('only the chirps of my.cfg');
    expect(demo.running).toBeUndefined();
    expect(say(demo, cfgText())).toMatch(/Init Calibration Status = 0x\w+\n\rDone\n\rmmwDemo:\/>$/);
    expect(say(demo, 'lvdsStreamCfg -1 0 0 0\n')).toContain('not allowed after sensor has started\n\rDone');
    expect(demo.running.streamingOff).toBeUndefined();
  });
});

test("the card answers TI's documented bytes, and holds a short packet for two seconds", async () => {
  const config = parseConfig({ source: await tiSettings({ frameCfg: '0 2 4 2 20 1 0' }), scene });
  await playing(config);
  const [host, packets] = [await udpSocket(), []];
  (await udpSocket(config.source.dataPort)).on('message', (bytes) =>
    packets.push({ bytes, at: performance.now() }),
  );
  async function ask(request) {
    host.send(Buffer.from(request.replaceAll(' ', ''), 'hex'), config.source.commandPort, LOOPBACK);
    return (await once(host, 'message'))[0].toString('hex');
  }
  expect(await ask('5A A5 09 00 00 00 AA EE')).toBe('5aa509000000aaee');
  expect(await ask('5A A5 0E 00 00 00 AA EE')).toBe('5aa50e000204aaee');
  // Four lanes, on a chip with two.
  expect(await ask('5A A5 03 00 06 00 01 01 01 02 03 1E AA EE')).toBe('5aa503000100aaee');
  expect(await ask('5A A5 05 00 00 00 AA EE')).toBe('5aa505000100aaee');
  expect(await ask('5A A5 03 00 06 00 01 02 01 02 03 1E AA EE')).toBe('5aa503000000aaee');
  expect(await ask('5A A5 0B 00 06 00 C0 05 35 0C 00 00 AA EE')).toBe('5aa50b000000aaee');
  const asked = performance.now();
  expect(await ask('5A A5 05 00 00 00 AA EE')).toBe('5aa505000000aaee');

  await until(() => packets.length === 34);
  const headers = packets.map(({ bytes }) => bytes.toString('hex', 0, 10));
  expect(headers.slice(0, 2)).toEqual(['01000000000000000000', '02000000b00500000000']);
  expect(packets.map(({ bytes }) => bytes.length)).toEqual([...Array(33).fill(1466), 10 + 1104]);
  expect(packets[33].at - asked).toBeGreaterThan(2000);
  const payloads = Buffer.concat(packets.map(({ bytes }) => bytes.subarray(10)));
  expect(payloads.equals(Buffer.concat(framesOf(config, 2)))).toBe(true);
});

describe('to the driver', () => {
  test.for([
    ['two lanes', {}, 'iwr6843isk'],
    [
      'four lanes, two receivers, 12 bits',
      { ...AT_77_GHZ, channelCfg: '5 7 0', adcCfg: '0 1' },
      'iwr1443boost',
    ],
    ['real samples', { adcCfg: '2 0', adcbufCfg: '-1 1 1 1 1' }, 'iwr6843aop'],
  ])('every sample arrives: %s', async ([, changes, board]) => {
    const config = parseConfig({
      source: await tiSettings({ ...SMALL, ...changes }, { board, timeout: 60 }),
      scene,
    });
    await playing(config, 4);
    const { got } = startSource(config);
    await until(() => got.frames.length === 4);
    expect(Buffer.concat(got.frames.map(({ data }) => data)).equals(Buffer.concat(framesOf(config, 4)))).toBe(
      true,
    );
  });

  test('faults cost frames, which are counted, and never change one', async () => {
    const faults = { seed: 3, losePackets: 0.01, flipBytes: 0.01, repeatBytes: 0.005, reorderPackets: 0.1 };
    const config = parseConfig({ source: await tiSettings(SMALL, { timeout: 60 }), scene, faults });
    const { stage } = await playing(config);
    const { got, stop } = startSource(config);
    await until(() => got.frames.length >= 30);
    await stop();
    const numbers = got.frames.map(({ number }) => number);
    // A loaded machine makes the emulator skip frames, which the card's count does not show.
    const sent = new Set(framesOf(config, stage.count + 500).map((data) => data.toString('latin1')));
    expect(got.frames.every(({ data }) => sent.has(data.toString('latin1')))).toBe(true);
    expect(got.damaged.length).toBeGreaterThan(5);
    expect(numbers.length + got.damaged.length + got.lost).toBeGreaterThanOrEqual(numbers.at(-1) + 1);
    expect(stage.faults.counts.reorderPackets).toBeGreaterThan(30);
  });

  test.skipIf(lacksProgram('socat'))(
    'frames go on after unplugs, and both are stopped at the end',
    async () => {
      const source = await tiSettings(SMALL, { cli: join(scratchFolder(), 'cli'), baudRate: 921600 });
      const config = parseConfig({
        source,
        scene,
        faults: { seed: 2, disconnects: 0.01, disconnectTime: 0.05 },
      });
      const { stage, lines } = await playing(config);
      const { got, stop } = startSource(config);
      await until(() => got.states.filter(({ state }) => state === 'streaming').length >= 3);
      await stop();
      expect(stage.faults.counts.disconnects).toBeGreaterThanOrEqual(2);
      expect(got.states).toContainEqual({
        state: 'reconnecting',
        detail: expect.stringContaining('went away'),
      });
      await until(() => lines.findLast((line) => line.startsWith('The chip')) === 'The chip has stopped.');
      expect(lines.findLast((line) => line.startsWith('The card'))).toBe('The card has stopped.');
    },
  );
});
