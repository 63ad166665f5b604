import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Calibrator } from '../../src/detection/calibrator.js';
import { runChirpd, scratchFolder } from '../support/processes.js';
import { channelErrors, expectHonest, line, RAISED_MIDDLE, rig, survey } from './planted.js';

const PLACE = { range: 5, azimuth: 10, elevation: 0 };
const REFLECTOR = { ...PLACE, snr: 40 };
const small = (radar = {}) => rig({ radar: { chirpsPerTx: 8, ...radar } });

async function calibrate(bench, scene, options = {}, place = PLACE) {
  const calibrator = new Calibrator(bench.config, place);
  for (let i = 0; i < 20; i++) await calibrator.add(bench.frame(scene(i), options).data);
  return calibrator.result();
}

test("calibration brings errors of ±40° and ±3 dB back to within 20% of an ideal array's angle error", async () => {
  const bench = rig({ seed: 2 });
  const hardware = { errors: channelErrors(bench), bias: 0.07 };
  const { calibration, warning } = await calibrate(bench, () => [REFLECTOR], hardware);
  expect(warning).toBeUndefined();
  expect(calibration.rangeBias).toBeCloseTo(0.07, 3);
  // The same targets in the same noise, three ways.
  const ideal = survey(rig(), 20);
  const raw = survey(rig(), 20, undefined, hardware);
  const mended = survey(rig({ calibration }), 20, undefined, hardware);
  expect(raw.overBound.azimuth).toBeGreaterThan(1.5 * ideal.overBound.azimuth);
  expect(mended.overBound.azimuth).toBeLessThan(1.2 * ideal.overBound.azimuth);
  expect(mended.overBound.range).toBeLessThan(1.8);
  expectHonest(mended);
});

test.each([
  ['a down sweep', { slope: -30e12 }, PLACE],
  ['a triangle', { sweep: 'triangle' }, PLACE],
  ['an array with height, from close by', RAISED_MIDDLE, { range: 1, azimuth: -20, elevation: 15 }],
])("each channel's gain and phase are recovered on %s", async (_, radar, place) => {
  const bench = small(radar);
  const errors = [...channelErrors(bench), ...channelErrors(bench)].slice(
    0,
    4 * bench.config.radar.tx.length,
  );
  const { channels } = (await calibrate(bench, () => [{ ...place, snr: 50 }], { errors }, place)).calibration;
  errors.forEach(({ gain, phase }, i) => {
    expect(channels[i].gain - channels[0].gain).toBeCloseTo(gain - errors[0].gain, 0.7);
    expect(channels[i].phase).toBeCloseTo(phase - errors[0].phase, 0);
  });
});

test('one channel has a range bias alone', async () => {
  const bench = small({ tx: line(1), rx: line(1) });
  const { calibration } = await calibrate(bench, () => [REFLECTOR], { bias: -0.1 });
  expect(calibration).toEqual({ version: 1, rangeBias: expect.closeTo(-0.1, 2) });
});

test.each([
  ['noise', () => [], /nothing still stands 20 dB above the noise/],
  [
    'a reflector elsewhere',
    () => [{ ...REFLECTOR, range: 9 }],
    /between 4.5 and 5.5 m: in 20 of 20 frames nothing/,
  ],
  [
    'two reflectors',
    () => [
      { ...REFLECTOR, range: 4.65 },
      { ...REFLECTOR, range: 5.35 },
    ],
    /nearly as strong/,
  ],
  ['a moving reflector', () => [{ ...REFLECTOR, rangeRate: 2 }], /moves/],
  ['a reflector carried sideways', (i) => [{ ...REFLECTOR, azimuth: i }], /changes from frame to frame/],
  ['a reflector seen half the time', (i) => (i % 2 ? [REFLECTOR] : []), /in 10 of 20 frames/],
  ['a faint reflector', () => [{ ...REFLECTOR, snr: 22.5 }], /too weak|nothing still/],
])('it refuses %s', async (_, scene, message) => {
  await expect(calibrate(small(), scene)).rejects.toThrow(message);
});

test('it names a dead channel, and warns of an azimuth of the wrong sign', async () => {
  const errors = Object.assign([], { 6: { gain: -60 } });
  await expect(calibrate(small(), () => [REFLECTOR], { errors })).rejects.toThrow(/tx\[1\] and rx\[2\]/);
  const { warning } = await calibrate(small(), () => [{ ...REFLECTOR, azimuth: -10 }]);
  expect(warning).toMatch(/seems to be at -10° of azimuth, not 10°/);
});

test('chirpd calibrate writes the file that the configuration names, and chirpd process uses it', async () => {
  const bench = small();
  const [recording, config, output] = ['still.bin', 'radar.json', 'cal.json'].map(
    (
      (folder) => (name) =>
        join(folder, name)
    )(scratchFolder()),
  );
  const hardware = { errors: channelErrors(bench), bias: 0.12 };
  const frames = Array.from({ length: 5 }, () => Buffer.from(bench.frame([REFLECTOR], hardware).data));
  writeFileSync(recording, Buffer.concat(frames));
  writeFileSync(config, JSON.stringify({ ...bench.given, calibration: 'cal.json' }));
  const calibrateAt = (range, ...more) =>
    runChirpd(['calibrate', recording, '--config', config, '--range', range, '--azimuth', '10', ...more]);

  expect(await calibrateAt('20', '--output', output)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no clear reflector/),
  });
  expect(await calibrateAt('500')).toMatchObject({ code: 2, stderr: expect.stringMatching(/in metres/) });
  expect(existsSync(output)).toBe(false);
  expect(await calibrateAt('5', '--output', output)).toMatchObject({ code: 0, stdout: '' });
  expect(await calibrateAt('5', '--output', output)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--overwrite/),
  });
  expect((await calibrateAt('5')).messages()).toEqual([JSON.parse(readFileSync(output, 'utf8'))]);

  const [{ detections }] = (await runChirpd(['process', recording, '--config', config])).messages(
    'detections',
  );
  expect(detections).toMatchObject([{ range: expect.closeTo(5, 2), azimuth: expect.closeTo(10, 0) }]);
  expect(detections[0].flags).toBeUndefined();
});
