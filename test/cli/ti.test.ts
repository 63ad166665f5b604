import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AT_77_GHZ, firing } from '../formats/ti/cfg-text.js';
import { LOOPBACK, tiSettings } from '../frontends/ti/rig.js';
import { lacksProgram, lacksShared, sharedPath } from '../support/needs.js';
import { root, runChirpd, scratchFolder, startChirpd, until } from '../support/processes.js';
import { configFile } from '../support/service.js';

const C = 299792458;

describe.skipIf(lacksShared('ti-cfg'))('chirpd check', () => {
  const check = (name, board) => runChirpd(['check', sharedPath(`ti-cfg/${name}.cfg`), '--board', board]);

  test.for([
    ['xwr14xx-sdk1.2-crlf', 'iwr1443boost'],
    ['xwr16xx-sdk2.1-crlf', 'iwr1642boost'],
    ['xwr18xx-sdk3.6-2tx', 'awr1843boost'],
    ['xwr18xx-sdk3.6-3tx', 'iwr1843boost'],
    ['xwr68xx-3profiles', 'iwr6843isk'],
    ['xwr68xx-aop-sdk3.5', 'iwr6843aop'],
  ])("gives TI's formulas for %s", async ([name, board]) => {
    const text = readFileSync(sharedPath(`ti-cfg/${name}.cfg`), 'utf8');
    const numbers = (command) => text.match(`\n${command} (.*)`)[1].trim().split(' ').map(Number);
    const [, start, idle, adcStart, rampEnd, , , written, , samples, rate] = numbers('profileCfg');
    const [first, last, loops, , period] = numbers('frameCfg');
    const step = ((start > 70 ? 3.6 : 2.7) * 900000) / 2 ** 26;
    const slope = Math.floor(written / step) * step * 1e12;
    const wavelength = C / (start * 1e9 + slope * (adcStart * 1e-6 + samples / (2e3 * rate)));
    const repetition = (idle + rampEnd) * 1e-6 * (last - first + 1);
    const expected = {
      rangeResolution: (C * rate * 1e3) / (2 * slope * samples),
      maxSpeed: wavelength / (4 * repetition),
      speedResolution: wavelength / (2 * loops * repetition),
      frameRate: 1000 / period,
      frameBytes: (last - first + 1) * loops * 4 * samples * 4,
    };
    const { code, stdout } = await check(name, board);
    expect(code).toBe(0);
    const report = JSON.parse(stdout);
    for (const [key, value] of Object.entries(expected)) expect(report[key] / value, key).toBeCloseTo(1, 6);
  });

  test('refuses another chip family by name', async () => {
    const { code, stderr } = await check('awr2944-sdk4.2-real-adc', 'awr1843boost');
    expect([code, stderr]).toEqual([2, expect.stringContaining('another chip family (AWR294x)')]);
  });
});

const TARGET = { range: 5, azimuth: -25, elevation: 10, rangeRate: 0.05, snr: 40 };

async function rigFile(changes, settings, rest = {}) {
  const source = await tiSettings({ frameCfg: '0 2 16 0 50 1 0', ...changes }, settings);
  return configFile({ source, scene: { targets: [TARGET] }, ...rest });
}

function expectTarget({ detections }, truth) {
  const errors = detections.map(({ position }) =>
    Math.hypot(...position.map((x, i) => x - truth.targets[0].position[i])),
  );
  expect(Math.min(...errors)).toBeLessThan(0.25);
}

const ANY_PORTS = ['--set', 'publish.endpoint=tcp://127.0.0.1:*', '--set', 'http.port=0'];

describe.skipIf(lacksProgram('socat'))('simulate and run, as two processes', () => {
  async function rig(args, frames) {
    const emulator = startChirpd(['simulate', ...args, '--truth', '-']);
    await until(() => emulator.stderr.includes('pseudo-terminal'));
    const service = await runChirpd(['run', ...args, ...ANY_PORTS, '--print', '--frames', String(frames)]);
    expect(service.code, service.stderr).toBe(0);
    await emulator.stop();
    return { emulator, service, truths: emulator.messages('truth') };
  }
  const cli = () => join(scratchFolder(), 'cli');

  test('the example finds its targets, and leaves chip and card stopped', async () => {
    const { commandPort, dataPort } = await tiSettings();
    const settings = { cli: cli(), cardAddress: LOOPBACK, hostAddress: LOOPBACK, commandPort, dataPort };
    const sets = Object.entries(settings).flatMap(([key, value]) => ['--set', `source.${key}=${value}`]);
    const { emulator, service, truths } = await rig([join(root, 'config/ti.yaml'), ...sets], 12);
    const { frame, tracks } = service.messages('tracks').at(-1);
    const confirmed = tracks.filter(({ status }) => status === 'confirmed');
    expect(confirmed).toHaveLength(2);
    for (const {
      position: [x, y],
    } of truths.find((truth) => truth.frame >= frame).targets) {
      expect(
        Math.min(...confirmed.map(({ position }) => Math.hypot(position[0] - x, position[1] - y))),
      ).toBeLessThan(0.5);
    }
    expect(emulator.stderr).toMatch(/The chip has stopped[^]*The card has stopped/);
  });

  const corrections = Array.from(
    { length: 12 },
    (_, i) => `${Math.cos(i * i).toFixed(3)} ${Math.sin(i * i).toFixed(3)}`,
  );

  test.for([
    ['iwr1443boost', { ...AT_77_GHZ, adcbufCfg: '0 1 0 1' }, undefined],
    ['iwr6843ods', {}, { seed: 4, losePackets: 0.004, reorderPackets: 0.05, stalls: 0.002, stallTime: 0.1 }],
    [
      'iwr6843aop',
      { compRangeBiasAndRxChanPhase: `0.4 ${corrections.join(' ')}` },
      { seed: 5, disconnects: 0.003, disconnectTime: 0.1 },
    ],
  ])('%s', async ([board, changes, faults]) => {
    const { emulator, service, truths } = await rig(
      [await rigFile(changes, { board, cli: cli() }, { faults })],
      15,
    );
    const messages = service.messages('detections');
    expect(messages).toHaveLength(15);
    for (const message of messages)
      expectTarget(message, truths.findLast(({ time }) => time < message.time + 0.025) ?? truths[0]);
    if (faults) expect(emulator.stderr).toMatch(faults.disconnects ? /disconnects \d/ : /losePackets \d/);
  });
});

test('check refuses a live source whose .cfg leaves raw streaming off', async () => {
  const checked = await runChirpd(['check', await rigFile({ lvdsStreamCfg: '-1 0 0 0' }, { cli: 'unused' })]);
  expect(checked).toMatchObject({ code: 2, stderr: expect.stringContaining('raw streaming is off') });
});

test('a simulated recording is what a DCA1000 would have stored', async () => {
  const changes = { ...AT_77_GHZ, ...firing(1, 2, 4), channelCfg: '7 7 0', adcCfg: '1 1' };
  const [config, file] = [
    await rigFile(changes, { board: 'iwr1443boost' }),
    join(scratchFolder(), 'adc_data.bin'),
  ];
  const made = await runChirpd(['simulate', config, '--output', file, '--frames', '2', '--truth', '-']);
  // Four lanes hold four receivers, on or off.
  expect(readFileSync(file)).toHaveLength(2 * 96 * 4 * 128 * 4);
  const { cfg } = JSON.parse(readFileSync(config, 'utf8')).source;
  const read = await runChirpd(['process', file, '--config', cfg, '--board', 'iwr1443boost']);
  expectTarget(read.messages('detections')[1], made.messages('truth')[1]);
});
