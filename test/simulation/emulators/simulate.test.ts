import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withSerial } from '../../../src/frontends/serial-link.js';
import { lacksProgram } from '../../support/needs.js';
import { root, runChirpd, scratchFolder, startChirpd, until } from '../../support/processes.js';

const example = (name) => join(root, `config/${name}.yaml`);
const FRAME_BYTES = 128 * 32 * 4 * 4;

test("writes a file source's recording and its truth, and replaces only truth unasked", async () => {
  const folder = scratchFolder();
  const [frames, truth] = [join(folder, 'frames.bin'), join(folder, 'truth.ndjson')];
  const simulate = (...more) =>
    runChirpd(['simulate', example('file'), '--set', `source.path=${frames}`, ...more]);
  expect((await simulate('--frames', '3', '--truth', truth)).code).toBe(0);
  const [samples, lines] = [readFileSync(frames), readFileSync(truth, 'utf8')];
  expect(samples).toHaveLength(3 * FRAME_BYTES);
  expect(
    lines
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).frame),
  ).toEqual([0, 1, 2]);

  expect(await simulate('--truth', truth)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--overwrite'),
  });
  expect((await simulate('--output', join(folder, 'other.bin'), '--truth', frames)).code).toBe(2);
  expect(readFileSync(truth, 'utf8')).toBe(lines);
  expect(statSync(frames).size).toBe(samples.length);

  expect(
    (await simulate('--output', join(folder, 'other.bin'), '--frames', '1', '--truth', truth)).code,
  ).toBe(0);
  expect((await simulate('--frames', '2', '--overwrite')).code).toBe(0);
  expect(readFileSync(frames).equals(samples.subarray(0, 2 * FRAME_BYTES))).toBe(true);
});

test("a SigMF recording of a device's scene needs no configuration", async () => {
  const path = join(scratchFolder(), 'kit.sigmf-meta');
  await runChirpd(['simulate', example('psoc6'), '--output', path, '--frames', '2']);
  const [{ detections }] = (await runChirpd(['process', path])).messages('detections');
  expect(detections).toHaveLength(1);
  [0.4, 0.1, 0.05].forEach((value, axis) => expect(detections[0].position[axis]).toBeCloseTo(value, 1));
});

test.each([
  ['source: {type: simulator}', '--output'],
  ['source: {type: serial, path: port}', 'cannot carry'],
])('%s is refused', async (source, advice) => {
  const file = join(scratchFolder(), 'radar.yaml');
  writeFileSync(
    file,
    `radar: {startFrequency: 77e9, slope: 30e12, sampleRate: 10e6, samplesPerChirp: 256}\n${source}`,
  );
  expect(await runChirpd(['simulate', file])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(advice),
  });
});

describe.skipIf(lacksProgram('socat'))('its own pseudo-terminal', () => {
  const start = (name, path, ...more) =>
    startChirpd(['simulate', example(name), '--set', `source.path=${path}`, ...more]);

  test('is no faster than the baud rate', async () => {
    const path = join(scratchFolder(), 'port');
    start('v-ld1', path);
    await until(() => existsSync(path));
    await withSerial({ path, baudRate: 115200 }, async (link) => {
      await until(async () => (await link.write(Buffer.from('GRPS\0\0\0\0')), link.read(0.2)));
      await link.drain(0.5, 5);
      const asked = performance.now();
      await link.write(Buffer.from('GNFD\x01\0\0\0\x21'));
      for (let count = 0; count < 2077;) count += (await link.read(1))?.length ?? 0;
      expect(performance.now() - asked).toBeGreaterThan(0.98 * 1000 * ((2077 * 11) / 115200));
    });
  });

  test("is not a second simulator's to take, until the first is killed", async () => {
    const path = join(scratchFolder(), 'port');
    const first = start('urad', path);
    await until(() => existsSync(path));
    expect(await start('urad', path).exited).toBe(2);
    await first.stop('SIGKILL');
    await until(() => !existsSync(path));
    const third = start('urad', path);
    await until(() => existsSync(path));
    expect(await third.stop()).toBe(0);
  });

  test('says what to do where it cannot be made', async () => {
    const failed = start('urad', join(scratchFolder(), 'missing/port'));
    expect(await failed.exited).toBe(2);
    expect(failed.stderr).toContain('source.path=/tmp/radar');
  });
});
