import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { Detector } from '../../src/detection/detector.js';
import { jsonOf } from '../../src/service/json.js';
import { withScene } from '../../src/simulation/emulators/stage.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { root } from '../support/processes.js';

function messagesOf(example, ...overrides) {
  const config = withScene(loadConfig({ file: join(root, `config/${example}.yaml`), overrides }));
  const [simulator, detector] = [new Simulator(config), new Detector(config)];
  const messages = Array.from({ length: 5 }, () => detector.processSync(simulator.next().frame));
  for (const message of messages) expect(jsonOf(message)).toBe(JSON.stringify(message));
  return messages.flatMap(({ detections }) => detections);
}

test.each(['zeromq', 'psoc6', 'urad', 'v-ld1'])(
  '%s: detections are the text of JSON.stringify',
  (example) => {
    expect(messagesOf(example).length).toBeGreaterThan(0);
    const mounted = messagesOf(example, 'mount={position: [0.1, -0.2, 0.3], yaw: 4}', `id='a "#" radar'`);
    expect(mounted.length).toBeGreaterThan(0);
  },
);

test('so are flagged ones among others, hundreds, and none', () => {
  const person = 'scene.targets=[{range: 5, snr: 45, extent: person}, {range: 12, snr: 30}]';
  const flagged = messagesOf('zeromq', person).map(({ flags }) => flags !== undefined);
  expect(new Set(flagged)).toEqual(new Set([true, false]));
  expect(messagesOf('zeromq', 'detection.falseAlarmRate=0.01').length).toBeGreaterThan(200);
  expect(messagesOf('zeromq', 'scene.targets=[]', 'detection.falseAlarmRate=1e-9')).toEqual([]);
});
