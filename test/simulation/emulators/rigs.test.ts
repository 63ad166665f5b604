// chirpd simulate and chirpd run, as separate processes, on the example configurations.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Subscriber } from 'zeromq';
import { loadConfig } from '../../../src/config/load.js';
import { withSerial } from '../../../src/frontends/serial-link.js';
import { Random } from '../../../src/math/random.js';
import { radarFigures } from '../../../src/model/radar.js';
import { background, cut } from '../../support/links.js';
import { lacksProgram } from '../../support/needs.js';
import {
  freeEndpoint,
  root,
  runChirpd,
  scratchFolder,
  startChirpd,
  terminalPair,
  until,
} from '../../support/processes.js';

const example = (name) => join(root, `config/${name}.yaml`);
const sets = (...settings) => settings.flatMap((setting) => ['--set', setting]);
const quiet = async () => sets('http.enabled=false', `publish.endpoint=${await freeEndpoint()}`);

function measurementOf({ position, velocity }) {
  const range = Math.hypot(...position);
  return {
    range,
    rangeRate: position.reduce((sum, value, i) => sum + value * velocity[i], 0) / range,
    azimuth: (Math.atan2(position[1], position[0]) * 180) / Math.PI,
    elevation: (Math.asin(position[2] / range) * 180) / Math.PI,
  };
}

/** Every frame shows the scene's targets, in exactly the quantities that the radar can observe, and little else. */
function expectScene(messages, truths, config, observed) {
  const { rangeResolution, speedResolution } = radarFigures(config.radar, true);
  const limits = {
    range: rangeResolution / 2,
    rangeRate: (speedResolution ?? 4) / 2,
    azimuth: 4,
    elevation: 4,
  };
  let [missed, extra] = [0, 0];
  for (const { time, detections } of messages) {
    // A link with no timestamps is timed by arrivals, which a loaded machine delays.
    const near = truths.filter((truth) => Math.abs(truth.time - time) < 1.5);
    const fits = (detection, target) =>
      observed.every(
        (key) =>
          detection[key] !== null && Math.abs(detection[key] - measurementOf(target)[key]) < limits[key],
      );
    const found = config.scene.targets.filter((_, id) =>
      detections.some((detection) => near.some(({ targets }) => fits(detection, targets[id]))),
    ).length;
    missed += config.scene.targets.length - found;
    extra += detections.length - found;
    for (const detection of detections)
      expect(Object.keys(limits).filter((key) => detection[key] !== null)).toEqual(observed);
  }
  expect(missed).toBe(0);
  expect(extra).toBeLessThanOrEqual(2);
}

const [RANGE, SPEED, AZIMUTH] = [['range'], ['range', 'rangeRate'], ['range', 'rangeRate', 'azimuth']];
const PACKET_FAULTS = 'losePackets: 0.1, stalls: 0.1, stallTime: 0.1, disconnects: 0.1, disconnectTime: 0.1';
const BYTE_FAULTS = `${PACKET_FAULTS}, loseBytes: 0.1, repeatBytes: 0.1`;
const ALL_FAULTS = `${BYTE_FAULTS}, flipBytes: 0.1, reorderPackets: 0.1`;

/** Example, what it observes, the faults that its framing can see, and the log of a device that was stopped. */
const RIGS = [
  ['zeromq', AZIMUTH, ALL_FAULTS],
  ['gnuradio', SPEED, PACKET_FAULTS],
  ['sdr-echo', SPEED, PACKET_FAULTS],
  ['serial', AZIMUTH, ALL_FAULTS],
  ['serial-sync', SPEED, BYTE_FAULTS],
  ['psoc6', [...AZIMUTH, 'elevation'], BYTE_FAULTS, 'The host stopped the radar'],
  ['urad', SPEED, BYTE_FAULTS, 'The host turned the radar off'],
  ['v-ld1', RANGE, BYTE_FAULTS, 'The host said goodbye'],
];

describe.each(RIGS)('%s', (name, observed, faults, stopped) => {
  const config = loadConfig({ file: example(name) });
  const serial = config.source.type === 'serial';

  async function rig(link, frames, simulateOnly = []) {
    const simulator = startChirpd(['simulate', example(name), '--truth', '-', ...link, ...simulateOnly]);
    const service = await runChirpd([
      'run',
      example(name),
      '--print',
      '--frames',
      frames,
      ...link,
      ...(await quiet()),
    ]);
    expect(service.code, service.stderr).toBe(0);
    const messages = service.messages('detections');
    expect(messages).toHaveLength(Number(frames));
    await until(() => simulator.messages().length >= messages.length);
    expectScene(messages, simulator.messages(), config, observed);
    return { simulator, service };
  }

  test.skipIf(serial && lacksProgram('socat'))(
    'finds the targets, and leaves the device stopped',
    async () => {
      const ends = serial && (await terminalPair());
      const link = ends ? sets(`source.path=${ends.host}`) : sets(`source.endpoint=${await freeEndpoint()}`);
      const { simulator } = await rig(link, '10', ends ? sets(`source.path=${ends.device}`) : []);
      if (stopped) await until(() => simulator.stderr.includes(stopped));
      expect(await simulator.stop()).toBe(0);
    },
  );

  test.skipIf(serial && lacksProgram('socat'))('finds them through faults, and counts the cost', async () => {
    const path = join(scratchFolder(), 'port');
    const link = sets(serial ? `source.path=${path}` : `source.endpoint=${await freeEndpoint()}`);
    const { simulator, service } = await rig(link, '20', sets(`faults={${faults}}`));
    expect(service.stderr).toMatch(/Damaged frame|Frames lost/);
    expect(service.stderr).toContain('Source reconnecting');
    expect(await simulator.stop()).toBe(0);
    expect(existsSync(path)).toBe(false);
  });
});

test.skipIf(lacksProgram('socat')).each([
  ['psoc6', 'source.preset=micro-presence'],
  ['urad', 'source.bandwidth=120e6'],
  ['v-ld1', 'source.maxRange=50'],
])('the %s emulator follows a host that chooses %s', async (name, choice) => {
  const both = sets(`source.path=${join(scratchFolder(), 'port')}`, 'scene.targets=[{range: 12, snr: 35}]');
  startChirpd(['simulate', example(name), ...both]);
  const service = await runChirpd([
    'run',
    example(name),
    '--print',
    '--frames',
    '4',
    ...both,
    ...sets(choice),
    ...(await quiet()),
  ]);
  const ranges = service.messages('detections').map(({ detections }) => detections.map(({ range }) => range));
  expect(ranges).toEqual(Array(4).fill([expect.closeTo(12, 0.5)]));
});

test.for(['zeromq', 'serial'])(
  '%s: a subscriber gets tracks and hypotheses that pass chirpd score',
  async (name, { skip }) => {
    skip(name === 'serial' && lacksProgram('socat'));
    const folder = scratchFolder();
    const [endpoint, tracks, truth] = [await freeEndpoint(), join(folder, 'tracks'), join(folder, 'truth')];
    const link = sets(
      name === 'serial' ? `source.path=${join(folder, 'port')}` : `source.endpoint=${await freeEndpoint()}`,
    );
    const subscriber = new Subscriber({ linger: 0 });
    onTestFinished(() => subscriber.close());
    subscriber.subscribe();
    subscriber.connect(endpoint);
    startChirpd([
      'run',
      example(name),
      ...link,
      ...sets('http.enabled=false', `publish.endpoint=${endpoint}`),
    ]);
    await subscriber.receive();

    const simulator = runChirpd(['simulate', example(name), '--frames', '30', '--truth', truth, ...link]);
    const messages = [];
    for await (const [, body] of subscriber) {
      messages.push(JSON.parse(String(body)));
      if (messages.filter(({ type }) => type === 'hypotheses').length === 28) break;
    }
    expect((await simulator).code).toBe(0);
    writeFileSync(tracks, messages.map((message) => `${JSON.stringify(message)}\n`).join(''));
    const truths = readFileSync(truth, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const config = loadConfig({ file: example(name) });
    expectScene(
      messages.filter(({ type }) => type === 'detections'),
      truths,
      config,
      AZIMUTH,
    );

    const { frame, time, hypotheses, branches } = messages.at(-1);
    const { targets, time: trueTime } = truths.find((message) => message.frame === frame);
    expect(time).toBeCloseTo(trueTime, 4);
    const best = branches.filter(({ id }) => hypotheses[0].branches.includes(id));
    const apart = (a, b) => Math.hypot(a.position[0] - b.position[0], a.position[1] - b.position[1]);
    for (const target of targets)
      expect(Math.min(...best.map((branch) => apart(branch, target)))).toBeLessThan(0.4);
    expect((await runChirpd(['score', tracks, truth, '--max-gospa', '1'])).code).toBe(0);
    expect((await runChirpd(['score', tracks, truth, '--max-gospa', '0.001'])).code).toBe(1);
  },
);

test.skipIf(lacksProgram('socat'))(
  'a line that cuts the stream at random and damages it changes no surviving frame',
  async () => {
    const [near, far] = [await terminalPair(), await terminalPair()];
    const recording = join(scratchFolder(), 'frames.bin');
    const settings = sets('scene.targets=[{range: 12, azimuth: 20, snr: 30}]', 'tracking.enabled=false');
    const command = (name, ...more) => [name, example('serial'), ...settings, ...more];
    const random = new Random(5);
    background((signal) =>
      withSerial({ path: near.host, baudRate: 921600 }, (from) =>
        withSerial({ path: far.device, baudRate: 921600 }, async (to) => {
          while (!signal.aborted) {
            const bytes = (await from.read(1, signal)) ?? Buffer.alloc(0);
            for (const piece of cut(bytes, [1, 1 + random.integer(7), 1 + random.integer(200)])) {
              await to.write(piece);
              await new Promise(setImmediate);
            }
          }
        }),
      ),
    );
    const running = startChirpd(
      command('run', '--print', '--frames', '15', ...sets(`source.path=${far.host}`), ...(await quiet())),
    );
    await until(() => running.messages('status').length > 0);
    startChirpd(
      command('simulate', ...sets(`source.path=${near.device}`, 'faults={flipBytes: 0.15, loseBytes: 0.15}')),
    );
    expect(await running.exited).toBe(0);
    expect(running.stderr).toContain('Damaged frame');

    const live = running.messages('detections');
    await runChirpd(command('simulate', '--output', recording, '--frames', `${live.at(-1).frame + 1}`));
    const whole = await runChirpd(['process', recording, '--config', example('serial'), ...settings]);
    const expected = whole.messages('detections');
    expect(expected[0].detections).toHaveLength(1);
    for (const { frame, detections } of live) expect(detections).toEqual(expected[frame].detections);
  },
);
