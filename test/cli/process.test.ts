import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { describe, expect, test } from 'vitest';
import { npy } from '../support/containers.js';
import { lacksProgram, lacksShared, sharedPath } from '../support/needs.js';
import { expectTargets, pack, plant, RADAR, saved } from '../support/planted.js';
import { launch, root, runChirpd, startChirpd, until } from '../support/processes.js';
import { readFrames, replay } from '../support/replay.js';

const MAIN = join(root, 'dist/cli/main.js');
const cube = plant();
const frames = pack([cube, cube, cube]);
const files = { 'a é.bin': frames, 'radar.json': { radar: RADAR } };
const processIn = (at, args, options?) =>
  runChirpd(['process', ...args, '--config', 'radar.json'], { cwd: at(), ...options });
/** Runs chirpd with files limited to 200 kB, which it meets as a full disk. */
const onSmallDisk = (at, args) =>
  launch('sh', ['-c', 'ulimit -f 400; exec "$@"', 'sh', process.execPath, MAIN, ...args], { cwd: at() });

test.skipIf(lacksShared('captures/ti-movers'))(
  'the real capture gives its three returns, on the SIMD path',
  async () => {
    const d = 1.936e-3;
    const radar = {
      startFrequency: 77.4201e9,
      slope: 60e12,
      sampleRate: 2.5e6,
      samplesPerChirp: 128,
      chirpsPerTx: 128,
      chirpInterval: 92e-6,
      tx: [0, 4].map((n) => [0, n * d, 0]),
      rx: [0, 1, 2, 3].map((n) => [0, n * d, 0]),
    };
    const { code, messages, stderr } = await processIn(saved({ 'radar.json': { radar } }), [
      sharedPath('captures/ti-movers/frame.bin'),
    ]);
    expect(code).toBe(0);
    expect(JSON.parse(stderr).kernel).toMatch(/^(avx512|avx2|sse2|neon)$/);
    const [{ detections }] = messages('detections');
    for (const [range, rangeRate, azimuth] of [
      [2.94, 0.59, -6.6],
      [3.0, -0.47, 15.6],
      [5.21, 0, -2.4],
    ]) {
      const near = detections.filter(
        (found) => Math.abs(found.range - range) < 0.05 && Math.abs(found.rangeRate - rangeRate) < 0.08,
      );
      expect(near).toHaveLength(1);
      expect(Math.abs(near[0].azimuth - azimuth)).toBeLessThan(2);
      expect(near[0].elevation).toBeNull();
    }
  },
);

test('a file, raw standard input and a piped .npy give the same messages', async () => {
  const at = saved(files);
  const [file, ...piped] = await Promise.all([
    processIn(at, ['a é.bin']),
    processIn(at, ['-'], { input: Buffer.concat([frames, Buffer.alloc(10)]) }),
    processIn(at, ['-'], { input: npy('<i2', [3, 32, 4, 64, 2], frames) }),
  ]);
  expect(file.messages().map(({ type, frame }) => `${type} ${frame}`)).toEqual(
    [0, 1, 2].flatMap((frame) => ['detections', 'tracks', 'hypotheses'].map((type) => `${type} ${frame}`)),
  );
  expectTargets(file.messages()[0]);
  for (const { code, stdout } of piped) expect([code, stdout]).toEqual([0, file.stdout]);
  expect(piped[0].stderr).toContain('10 bytes of an incomplete last frame');
});

test('CSV has a row for each detection or track, and a name stays text', async () => {
  const at = saved(files);
  const args = ['a é.bin', '--format', 'csv', '--set', 'id==SUM(1,"2")'];
  const [detections, tracks] = await Promise.all([
    processIn(at, args),
    processIn(at, [...args, '--rows', 'tracks']),
  ]);
  const [header, ...rows] = detections.stdout
    .replaceAll(`"'=SUM(1,""2"")"`, 'name')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const records = rows.map((row) =>
    Object.fromEntries(header.map((name, i) => [name, name === 'sensor' ? row[i] : Number(row[i])])),
  );
  expect(records.map(({ sensor, frame }) => sensor + frame)).toEqual([
    'name0',
    'name0',
    'name1',
    'name1',
    'name2',
    'name2',
  ]);
  expectTargets({ detections: records.slice(0, 2) });
  expect(tracks.stdout).toMatch(/^sensor,frame,time,id,status,x,y,z,vx.*\n.*,(tentative|confirmed),/);
});

test('--plot shows a target where the axes put it, and replaces a picture only when asked', async () => {
  const target = { range: 9, rangeRate: 4, azimuth: 45, elevation: 0 };
  const at = saved({ ...files, 'one.bin': pack(plant(RADAR, [target])), 'out.png': 'mine' });
  const args = ['one.bin', '--plot', 'out.png'];
  expect(await processIn(at, args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--overwrite'),
  });
  expect(readFileSync(at('out.png'), 'utf8')).toBe('mine');
  expect((await processIn(at, [...args, '--overwrite'])).code).toBe(0);

  const { data, width } = PNG.sync.read(readFileSync(at('out.png')));
  // The yellowest pixel of a map, as shares of its box from the bottom left.
  const peakIn = (top) => {
    let best = { level: -Infinity };
    for (let y = 0; y < 365; y++)
      for (let x = 0; x < 560; x++) {
        const [red, green, blue] = data.subarray(4 * ((top + y) * width + 84 + x));
        if (red + green - 2 * blue > best.level)
          best = { level: red + green - 2 * blue, at: [x / 560, 1 - y / 365] };
      }
    return best.at;
  };
  const about = (...shares) => shares.map((share) => expect.closeTo(share, 0.7));
  expect(peakIn(50)).toEqual(about(0.75, 0.75));
  expect(peakIn(525)).toEqual(about(0.25, 0.75));
});

test.each([
  [['missing.bin'], 'no such file'],
  [['radar.json'], 'it is a configuration'],
  [['-'], 'holds 0 bytes of samples, less than one frame of 32768 bytes'],
  [['a é.bin', '--board', 'iwr6843isk'], 'goes with a TI .cfg'],
])('process %s is refused', async (args, message) => {
  expect(await processIn(saved(files), args)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('a frame of NaN is counted and left out, and with nothing else it is a failure', async () => {
  const [good, bad] = [cube, [NaN, ...cube.flat(3).slice(1)]].map((values) => pack(values, 'FloatLE'));
  const at = saved({ 'some.bin': Buffer.concat([good, bad, good]), 'all.bin': bad });
  const base = { radar: RADAR, samples: { format: 'cf32_le' } };
  const { detections, frames } = await replay(at('some.bin'), { base });
  expect(frames).toEqual({ processed: 2, damaged: 1, lost: 0 });
  expectTargets(detections[1]);
  await expect(replay(at('all.bin'), { base })).rejects.toThrow('no frame that can be used');
});

test('a long run fails when it is interrupted, and ends quietly when its reader has seen enough', async () => {
  const at = saved({ ...files, 'long.bin': frames });
  truncateSync(at('long.bin'), 2 ** 36);
  const [interrupted, unread] = [0, 1].map(() =>
    startChirpd(['process', at('long.bin'), '--config', at('radar.json')]),
  );
  await until(() => interrupted.stdout && unread.stdout);
  unread.child.stdout.destroy();
  expect([await interrupted.stop('SIGINT'), await unread.exited]).toEqual([1, 0]);
  expect(interrupted.stderr).toContain('Interrupted after');
});

test.skipIf(lacksProgram('script'))('a terminal shows a progress bar', () => {
  const command = `"${process.execPath}" "${MAIN}" process *.bin --config radar.json > out.ndjson`;
  const shown = execFileSync('script', ['-qec', command, '/dev/null'], {
    cwd: saved(files)(),
    encoding: 'utf8',
  });
  expect(shown).toMatch(/[█░]{5,} \d+%.*Processed 3 frames/s);
});

test('a file source keeps its numbers and times rising through each loop', async () => {
  const source = { type: 'file', path: 'a é.bin', loop: true };
  const quiet = {
    publish: { endpoint: 'tcp://127.0.0.1:*' },
    http: { enabled: false },
    queue: { frames: 1024 },
  };
  const at = saved({ ...files, 'run.json': { radar: RADAR, source, ...quiet } });
  const { messages } = await runChirpd(['run', at('run.json'), '--print', '--frames', '7']);
  const detections = messages('detections');
  expect(detections.map(({ frame }) => frame)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  expect(detections[6].time - detections[0].time).toBeCloseTo(0.3, 9);
  expectTargets(detections[6]);
});

describe('a recorded run', () => {
  const live = {
    radar: { ...RADAR, frameInterval: 0.02 },
    samples: { iq: 'qqii' },
    source: { type: 'simulator' },
    scene: { targets: [{ position: [4, 1, 0], velocity: [1, -1, 0] }] },
    mount: { position: [0, 0, 1], yaw: 20 },
    tracking: { processNoise: 3 },
    publish: { endpoint: 'tcp://127.0.0.1:*' },
    http: { enabled: false },
    record: { samples: 'walk', messages: 'walk.ndjson' },
  };
  const results = (messages) =>
    messages.filter(({ type }) => ['detections', 'tracks', 'hypotheses'].includes(type));
  const linesOf = (path) =>
    readFileSync(path, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));

  test('replays with no configuration to the same detections, tracks and hypotheses', async () => {
    const at = saved({ 'live.json': live });
    const run = await runChirpd(['run', at('live.json'), '--print', '--frames', '25']);
    expect(run.messages('tracks').at(-1).tracks).toMatchObject([{ status: 'confirmed' }]);
    expect((await runChirpd(['process', at('walk.sigmf-meta')])).messages()).toEqual(results(run.messages()));
    expect(linesOf(at('walk.ndjson'))).toEqual(run.messages());
  });

  test('opens after kill -9, with every whole frame', async () => {
    const at = saved({ 'live.json': live });
    const run = startChirpd(['run', at('live.json'), '--print']);
    const written = () => Math.floor(statSync(at('walk.sigmf-data')).size / 32768);
    await until(
      () => existsSync(at('walk.sigmf-data')) && written() >= 10 && run.messages('hypotheses').length >= 8,
    );
    await run.stop('SIGKILL');
    expect(JSON.parse(readFileSync(at('walk.sigmf-meta'), 'utf8')).captures.length).toBeGreaterThanOrEqual(
      written(),
    );
    const { detections, messages } = await replay(at('walk.sigmf-meta'));
    expect(detections).toHaveLength(written());
    expect(JSON.parse(JSON.stringify(messages.slice(0, 24)))).toEqual(results(run.messages()).slice(0, 24));
    expect(linesOf(at('walk.ndjson')).length).toBeGreaterThan(0);
  });

  test('goes on detecting when the disk is full, and keeps the frames that fitted', async () => {
    const at = saved({ 'live.json': live });
    const run = onSmallDisk(at, ['run', 'live.json', '--print', '--frames', '20']);
    expect(await run.exited).toBe(0);
    expect(run.messages('detections')).toHaveLength(20);
    expect(run.messages('status').at(-1).outputs.framesNotRecorded).toBeGreaterThan(0);
    expect(run.stderr).toContain('the disk is full');
    const { frames, warnings } = await readFrames(at('walk.sigmf-meta'));
    expect([frames.length, warnings]).toEqual([6, []]);
    expect(JSON.parse(readFileSync(at('walk.sigmf-meta'), 'utf8')).captures).toHaveLength(6);
  });

  test('whereas process, which drops nothing, fails', async () => {
    const at = saved({ ...files, 'long.bin': Buffer.concat([frames, frames, frames]) });
    const run = onSmallDisk(at, [
      'process',
      'long.bin',
      '--config',
      'radar.json',
      '--set',
      'record.samples=copy',
    ]);
    expect(await run.exited).toBe(1);
    expect((await readFrames(at('copy'))).frames).toHaveLength(6);
  });
});
