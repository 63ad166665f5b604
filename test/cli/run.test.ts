import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { lacksProgram } from '../support/needs.js';
import { launch, root, runChirpd, startChirpd, until } from '../support/processes.js';
import { configFile, logOf, serve, SMALL_RADAR } from '../support/service.js';

const ANY_PORTS = ['--set', 'publish.endpoint=tcp://127.0.0.1:*', '--set', 'http.port=0'];

/** Runs a command with a pseudo-terminal as its stdout and stderr. */
const onTerminal = (args) =>
  launch('script', ['-qec', `exec "$NODE" "$MAIN" ${args.map((arg) => `'${arg}'`).join(' ')}`, '/dev/null'], {
    env: { NODE: process.execPath, MAIN: join(root, 'dist/cli/main.js'), SHELL: '/bin/sh' },
  });
const lacksTerminal = process.platform !== 'linux' || lacksProgram('script');

describe('run', () => {
  test('tracks the built-in scene, on a SIMD kernel, for as many frames as asked', async () => {
    const run = await runChirpd(['run', '--frames', '30', '--print', ...ANY_PORTS]);
    expect(run.code, run.stderr).toBe(0);
    for (const type of ['detections', 'tracks', 'hypotheses']) expect(run.messages(type)).toHaveLength(30);
    const { tracks, frame, time } = run.messages('tracks').at(-1);
    const { targets } = run.messages('truth').find((truth) => truth.frame === frame);
    const confirmed = tracks.filter(({ status }) => status === 'confirmed');
    expect(confirmed).toHaveLength(targets.length);
    for (const { position } of targets) {
      const errors = confirmed.map((track) => Math.hypot(...position.map((x, i) => x - track.position[i])));
      expect(Math.min(...errors)).toBeLessThan(1);
    }
    expect(Math.abs(time - Date.now() / 1000)).toBeLessThan(120);
    expect(run.messages('status').at(-1)).toMatchObject({ frames: { processed: 30 } });
    expect(run.messages('status').at(-1).kernel).toMatch(/^(avx512|avx2|sse2|neon)$/);
    expect(logOf(run).map(({ msg }) => msg)).toContainEqual(
      expect.stringMatching(/http:\/\/127.0.0.1:\d+\//),
    );
  });

  test.skipIf(lacksTerminal)('shows live tracks and plain logs on a terminal', async () => {
    const run = onTerminal(['run', '--frames', '30', ...ANY_PORTS]);
    expect(await run.exited).toBe(0);
    expect(run.stdout).toMatch(/^\d\d:\d\d:\d\d info +Viewer at http/m);
    expect(run.stdout).toMatch(/^\d+ +confirmed +-?\d+\.\d\d /m);
    expect(run.stdout).not.toContain('{"');
  });

  test.each(['SIGINT', 'SIGTERM'])('%s ends it with a last status and code 0', async (signal) => {
    const service = await serve({}, ['--print']);
    await until(() => service.messages('tracks').length > 0);
    expect(await service.stop(signal)).toBe(0);
    expect(service.messages().at(-1)).toMatchObject({ type: 'status', source: { state: 'ended' } });
  });

  test('ends quietly when its reader leaves', async () => {
    const service = await serve({}, ['--print']);
    service.child.stdout.destroy();
    expect(await service.exited).toBe(0);
  });

  test('exits with 2 for wrong usage or configuration, and with 1 for a port in use', async () => {
    const { endpoint } = await serve();
    for (const [args, code, message] of [
      [['--frames', '0'], 2, /whole number of 1 or more/],
      [['--set', 'radar.slope=30'], 2, /For MHz\/µs write 30e12/],
      [['absent.yaml'], 2, /no such file/],
      [['--set', `publish.endpoint=${endpoint}`], 1, /port is in use/],
    ]) {
      expect(await runChirpd(['run', ...args])).toMatchObject({
        code,
        stdout: '',
        stderr: expect.stringMatching(message),
      });
    }
  });
});

test('listen prints the types asked for, and stops on a count or a signal', async () => {
  const { endpoint } = await serve({ id: 'north' });
  const counted = await runChirpd(['listen', endpoint, '--type', 'tracks', '--count', '4']);
  expect(counted.code).toBe(0);
  expect(counted.messages()).toMatchObject(Array(4).fill({ type: 'tracks', sensor: 'north', version: 1 }));
  const endless = startChirpd(['listen', endpoint]);
  await until(() => endless.messages('status').length > 0);
  expect(await endless.stop('SIGINT')).toBe(0);
});

describe('check', () => {
  test('gives the figures of the profile', async () => {
    const [report] = (await runChirpd(['check', configFile({ radar: SMALL_RADAR }), '--json'])).messages();
    // 384 MHz swept; λ = 3.884 mm; four elements 1.95 mm apart; 32 768 bytes twenty times a second.
    expect(report.rangeResolution).toBeCloseTo(0.3904, 4);
    expect(report.maxRange).toBeCloseTo(24.98, 2);
    expect(report.maxSpeed).toBeCloseTo(12.137, 2);
    expect(report.azimuthResolution).toBeCloseTo(28.53, 1);
    expect(report).toMatchObject({ elevationResolution: null, dataRate: 655_360, linkRate: null });
  });

  test('names the kernel that CHIRPD_KERNEL forces', async () => {
    const { messages } = await runChirpd(['check'], { env: { CHIRPD_KERNEL: 'js' } });
    expect(messages()[0].kernel).toBe('js');
  });

  test('refuses a profile that the link cannot carry', async () => {
    const source = { type: 'serial', path: 'absent', baudRate: 115200 };
    const { code, stderr } = await runChirpd(['check', configFile({ radar: SMALL_RADAR, source })]);
    expect(code).toBe(2);
    expect(stderr).toMatch(/115,? ?200/);
  });

  test.skipIf(lacksTerminal)('shows a table on a terminal', async () => {
    const check = onTerminal(['check']);
    expect(await check.exited).toBe(0);
    expect(check.stdout).toMatch(/^range +.* m, resolution 0.1952 m/m);
    expect(check.stdout).toMatch(/^elevation +not measured/m);
  });

  const examples = readdirSync(join(root, 'config')).filter((name) => name.endsWith('.yaml'));
  test('the shipped schema accepts each example and refuses a misspelt key', () => {
    const fits = new Ajv({ strict: false, validateFormats: false }).compile(
      JSON.parse(readFileSync(join(root, 'schemas/config.schema.json'), 'utf8')),
    );
    expect(examples.length).toBeGreaterThan(0);
    for (const name of examples) {
      const valid = fits(parse(readFileSync(join(root, 'config', name), 'utf8')));
      expect(valid, `${name}: ${JSON.stringify(fits.errors)}`).toBe(true);
    }
    expect(fits({ detection: { falseAlarmRat: 1e-6 } })).toBe(false);
  });
});
