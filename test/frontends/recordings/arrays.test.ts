import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fusionConfig, npy, sigmfMeta, tar, wav } from '../../support/containers.js';
import { lacksPythonModule } from '../../support/needs.js';
import {
  expectTargets,
  interleaved,
  pack,
  plant,
  RADAR,
  realPart,
  saved,
  transposed,
} from '../../support/planted.js';
import { readFrames, replay } from '../../support/replay.js';

const cube = plant();
const real = realPart(cube);
const base = { radar: RADAR };
const scaled = (values, scale, offset = 0) => values.flat(Infinity).map((value) => value * scale + offset);

async function expectPlanted(files, name = Object.keys(files)[0], frames = 1) {
  const { detections, warnings } = await replay(saved(files)(name), { base });
  expect(warnings).toEqual([]);
  expect(detections).toHaveLength(frames);
  detections.forEach((message) => expectTargets(message));
}

describe('.npy gives the planted targets', () => {
  test.each([
    ['complex64', () => npy('<c8', [32, 4, 64], pack(cube, 'FloatLE'))],
    [
      'big-endian complex128',
      () => npy('>c16', [1, 32, 4, 64], pack(cube, 'DoubleBE'), { version: 2, length: 70_004 }),
    ],
    ['int16 pairs', () => npy('<i2', [32, 4, 64, 2], pack(cube), { version: 3 })],
    ['records of two int16', () => npy("[('re', '<i2'), ('im', '<i2')]", [32, 4, 64], pack(cube))],
    ['flat int16', () => npy('<i2', [32 * 4 * 64 * 2], pack(cube))],
    ['real int64', () => npy('<i8', [32, 4, 64], pack(real, 'BigInt64LE'))],
    ['real uint8', () => npy('|u1', [32, 4, 64], pack(scaled(real, 0.5, 128), 'UInt8'))],
    ['receivers first', () => npy('<f4', [4, 32, 64], pack(transposed(real), 'FloatLE'))],
    ['loops and transmitters apart', () => npy('<c8', [16, 2, 4, 64], pack(cube, 'FloatLE'))],
  ])('%s', (_, build) => expectPlanted({ 'a.npy': build() }));

  test('Fortran order, where each frame is spread over the whole file', () => {
    const columns = transposed(interleaved(cube)).map(transposed).flat(2);
    const data = pack(
      columns.map((value) => [value, value, value]),
      'FloatLE',
    );
    return expectPlanted({ 'a.npy': npy('<c8', [3, 32, 4, 64], data, { fortran: true }) }, 'a.npy', 3);
  });

  test.skipIf(lacksPythonModule('numpy'))('as NumPy itself saves them', async () => {
    const at = saved({ 'cube.bin': pack([cube, cube], 'DoubleLE') });
    const script = `import numpy as np
x = np.fromfile('cube.bin', complex).reshape(2, 32, 4, 64)
for i, a in enumerate([x, np.asfortranarray(x), x.T, x.real.astype('f2'), x.real.astype('>i4'), x.transpose(0, 3, 1, 2).astype('c8')]):
    np.save(f'{i}.npy', a)`;
    execFileSync('/usr/bin/python3', ['-c', script], { cwd: at() });
    for (let i = 0; i < 6; i++) {
      const { detections } = await replay(at(`${i}.npy`), { base });
      expect(detections).toHaveLength(2);
      expectTargets(detections[1]);
    }
  });

  test('with a warning where each part of the array holds several frames', async () => {
    const at = saved({ 'a.npy': npy('<c8', [2, 64, 4, 64], pack(Array(4).fill(cube), 'FloatLE')) });
    const { detections, warnings } = await replay(at('a.npy'), { base });
    expect(detections).toHaveLength(4);
    expect(warnings).toEqual([expect.stringMatching(/2 parts is read as 2 frames.*radar.chirpsPerTx/)]);
  });

  test.each([
    ['<c8', [32, 4, 60], /shape \(32, 4, 60\) does not hold frames of 32 chirps × 4 RX × 64 samples/],
    ['|O', [32, 4, 64], /dtype '\|O' is not one of samples/],
  ])('but %s of shape %s is refused', async (descr, shape, message) => {
    const at = saved({ 'a.npy': npy(descr, shape, pack(cube, 'FloatLE')) });
    await expect(replay(at('a.npy'), { base })).rejects.toThrow(message);
  });
});

describe('a Radar Fusion recording', () => {
  const targets = [{ range: 1.4, rangeRate: -0.8, azimuth: 24, elevation: 12 }];
  function recording(antennas, changes?) {
    const radar = {
      startFrequency: 59.5e9,
      slope: 1.5e9 / 32e-6,
      sampleRate: 2e6,
      samplesPerChirp: 64,
      chirpsPerTx: 32,
      chirpInterval: 5e-4,
      tx: [[0, 0, 0]],
      rx: antennas.map((n) => [0, n === 1 ? 2.5e-3 : 0, n === 2 ? 2.5e-3 : 0]),
    };
    const frame = scaled(transposed(realPart(plant(radar, targets))), 1, 1810);
    const at = saved({});
    mkdirSync(at('RadarIfxAvian_00'));
    const array = npy('<u2', [2, antennas.length, 32, 64], pack([frame, frame], 'UInt16LE'), {
      length: 1014,
    });
    saved(
      { 'radar.npy': array, 'config.json': fusionConfig({ rx_antennas: antennas, ...changes }) },
      at('RadarIfxAvian_00'),
    );
    return at;
  }

  test.each(['', 'RadarIfxAvian_00', 'RadarIfxAvian_00/radar.npy'])(
    'opens as "%s" with no configuration',
    async (name) => {
      const { detections, warnings } = await replay(recording([1, 2, 3])(name));
      expect(warnings).toEqual([]);
      expect(detections[1].time - detections[0].time).toBeCloseTo(0.08, 9);
      expectTargets(detections[1], targets);
    },
  );

  test('has null for the angles that its antennas cannot give', async () => {
    const flat = { ...targets[0], azimuth: 23.4, elevation: null };
    expectTargets((await replay(recording([1, 3])())).detections[0], [flat]);
    expectTargets((await replay(recording([3])())).detections[0], [{ ...flat, azimuth: null }]);
  });

  test('takes corrections from --set', async () => {
    const { detections } = await replay(recording([1, 2, 3])(), {
      overrides: [`radar.slope=${0.75e9 / 32e-6}`],
    });
    expect(detections[0].detections[0].range).toBeCloseTo(2.8, 1);
  });

  test.each([
    [{ mimo_mode: 'tdm' }, 'MIMO'],
    [{ sample_rate_Hz: '2M' }, 'sample_rate_Hz is "2M"'],
  ])('is refused with %o', (changes, message) =>
    expect(replay(recording([1], changes)())).rejects.toThrow(message),
  );
});

describe('WAV', () => {
  const bytes24 = (values) => Buffer.from(pack(values, 'Int32LE').filter((_, i) => i % 4 < 3));

  test.each([
    ['I and Q of 16 bits for each receiver', () => wav(pack(interleaved(cube)), { channels: 8, bits: 16 })],
    ['24 bits, real', () => wav(bytes24(scaled(interleaved(real), 3000)), { channels: 4, bits: 24 })],
    [
      'floating point',
      () => wav(pack(scaled(interleaved(real), 1e-3), 'FloatLE'), { channels: 4, bits: 32, tag: 3 }),
    ],
    [
      'stereo, with the receivers in turn and no size',
      () => wav(pack(cube), { channels: 2, bits: 16, size: 0 }),
    ],
  ])('gives the planted targets: %s', (_, build) => expectPlanted({ 'a.wav': build() }));

  test('supplies the sample rate, and warns of another', async () => {
    const at = saved({ 'a.wav': wav(pack(cube), { channels: 2, bits: 16, rate: 5e6 }) });
    const { config } = await readFrames(at('a.wav'), {
      base: { radar: { ...RADAR, sampleRate: undefined } },
    });
    expect(config.radar.sampleRate).toBe(5e6);
    expect((await readFrames(at('a.wav'), { base })).warnings[0]).toMatch(
      /5000000.*radar\.sampleRate is 4000000/,
    );
  });
});

describe("other programs' SigMF", () => {
  const global = { 'core:datatype': 'cf32_le', 'core:num_channels': 4, 'core:sample_rate': 4e6 };
  const frame = pack(interleaved(cube), 'FloatLE');
  const pair = { 'a.sigmf-meta': sigmfMeta(global), 'a.sigmf-data': frame };

  test.each(['a.sigmf-meta', 'a.sigmf-data', 'a', ''])('opens as "%s"', (name) => expectPlanted(pair, name));

  test('opens as an archive', () =>
    expectPlanted({ 'a.sigmf': tar({ 'a/a.sigmf-data': frame, 'a/a.sigmf-meta': pair['a.sigmf-meta'] }) }));

  test('may describe a file of another format, of one channel', () =>
    expectPlanted({
      'a.sigmf-meta': sigmfMeta(
        { 'core:datatype': 'ci16_be', 'core:dataset': 'dump.dat', 'core:trailing_bytes': 3 },
        [{ 'core:sample_start': 0, 'core:header_bytes': 6 }],
      ),
      'dump.dat': Buffer.concat([Buffer.from('header'), pack(cube, 'Int16BE'), Buffer.from('end')]),
    }));

  test('keeps its clock and its gaps', async () => {
    const captures = [
      { 'core:sample_start': 0, 'core:global_index': 0, 'core:datetime': '2025-03-01T12:00:00.25Z' },
      { 'core:sample_start': 2048, 'core:global_index': 3 * 2048, 'core:datetime': '2025-03-01T12:00:00.4Z' },
    ];
    const at = saved({
      'a.sigmf-meta': sigmfMeta(global, captures),
      'a.sigmf-data': Buffer.concat([frame, frame]),
    });
    const { frames, lost } = await readFrames(at('a'), { base });
    const noon = Date.UTC(2025, 2, 1, 12) / 1000;
    expect(frames.map(({ number, time }) => [number, (time - noon).toFixed(3)])).toEqual([
      [0, '0.251'],
      [3, '0.401'],
    ]);
    expect(lost).toBe(2);
  });

  test('needs a configuration, and says so', () =>
    expect(replay(saved(pair)('a'))).rejects.toThrow('does not describe its radar'));
});
