import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ConfigError, createDetector, createSimulator, createTracker } from '../../src/index.js';
import { launch, root } from '../support/processes.js';
import { configFile, SMALL_RADAR, STILL_TARGET } from '../support/service.js';

const config = { id: 'north', radar: SMALL_RADAR, scene: STILL_TARGET };

const examples = [...readFileSync(join(root, 'docs/embedding.md'), 'utf8').matchAll(/```js\n(.*?)```/gs)];
test.each(examples.map(([, code], i) => [i, code]))(
  'example %i of the manual runs and exits',
  async (_, code) => {
    const node = launch(process.execPath, ['--input-type=module'], { input: code, cwd: root });
    expect(await node.exited, node.stderr).toBe(0);
    expect(node.stdout).toMatch(/^\d+ confirmed \[/m);
  },
);

test('frames given at once, as bare typed arrays, give what they give one by one', async () => {
  const simulator = createSimulator(config);
  const frames = Array.from({ length: 5 }, () => simulator.next().frame);
  const [inTurn, atOnce] = [createDetector(config), createDetector(configFile(config))];
  const expected = frames.map((frame) => inTurn.processSync(frame));
  const results = Promise.all(frames.map(({ data }) => atOnce.process(new Int16Array(data.buffer))));
  expect(() => atOnce.processSync(frames[0])).toThrow(/busy/);
  expect(await results).toEqual(expected);
  expect(createTracker().update(expected[0]).tracks).toMatchObject({ type: 'tracks', sensor: 'north' });
});

test('wrong input is named, and the detector works on', async () => {
  expect(() => createDetector({})).toThrow(ConfigError);
  expect(() => createTracker({ tracking: { procesNoise: 1 } })).toThrow(/Did you mean processNoise/);
  expect(() =>
    createTracker().update({ time: 0, detections: [{ range: 'far', variance: { range: 1 } }] }),
  ).toThrow(/range/);
  const detector = createDetector(config);
  await expect(detector.process(new Uint8Array(10))).rejects.toThrow(/10 bytes/);
  await expect(detector.process([1, 2])).rejects.toThrow(/expected a typed array/);
  expect((await detector.process(createSimulator(config).next().frame)).detections).toHaveLength(1);
});
