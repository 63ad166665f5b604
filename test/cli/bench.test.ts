import { expect, test } from 'vitest';
import { activeKernel } from '../../src/kernels/addon.js';
import { runChirpd } from '../support/processes.js';
import { configFile, SMALL_RADAR, STILL_TARGET } from '../support/service.js';

test("bench times a configuration's own scene by stage, against its frame rate", async () => {
  const file = configFile({ radar: SMALL_RADAR, scene: STILL_TARGET });
  const { code, stdout } = await runChirpd([
    'bench',
    file,
    '--seconds',
    '0.1',
    '--set',
    'detection.threads=2',
  ]);
  expect(code).toBe(0);
  const speed = JSON.parse(stdout);
  expect(speed).toMatchObject({ kernel: activeKernel(), threads: 2 });
  expect(Math.round(speed.detections)).toBe(1);
  for (const stage of ['transform', 'cfar', 'estimate', 'json']) {
    expect(speed.seconds[stage]).toBeGreaterThan(0);
    expect(speed.seconds[stage]).toBeLessThan(speed.seconds.total);
  }
  expect(speed.load * speed.frameRate).toBeCloseTo(1 / SMALL_RADAR.frameInterval);
});

test('bench refuses a configuration with no radar', async () => {
  const { code, stderr } = await runChirpd(['bench', configFile({ id: 'front' })]);
  expect(code).toBe(2);
  expect(stderr).toContain('radar');
});
