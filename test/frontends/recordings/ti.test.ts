import { rmSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { capturePieces } from '../../../src/frontends/recordings/series.js';
import {
  CAPTURE_START,
  cardPackets,
  ethernet,
  npy,
  pcap,
  pcapng,
  withSequenceNumbers,
} from '../../support/containers.js';
import { lacksShared, sharedPath } from '../../support/needs.js';
import {
  expectTargets,
  inPairs,
  interleaved,
  pack,
  plant,
  RADAR,
  realPart,
  saved,
  TARGETS,
  transposed,
} from '../../support/planted.js';
import { readFrames, replay } from '../../support/replay.js';

/** The raised transmitter, TX2, fires first. */
const cfg = ({ ghz = 77, bits = 16, complex = true, swap = 1, lanes = 2, rx = 15, more = '' } = {}) => `
dfeDataOutputMode 1
channelCfg ${rx} 7 0
adcCfg ${(bits - 12) / 2} ${Number(complex)}
adcbufCfg -1 ${Number(!complex)} ${swap} ${Number(lanes === 2)} 1
profileCfg 0 ${ghz} 15 6 25 0 0 50 1 64 4000 0 0 30
chirpCfg 0 0 0 0 0 0 0 2
chirpCfg 1 1 0 0 0 0 0 1
chirpCfg 2 2 0 0 0 0 0 4
frameCfg 0 2 16 0 50 1 0
lvdsStreamCfg -1 0 1 0
${more}
sensorStart
`;

function radarOf(ghz = 77, receivers = [0, 1, 2, 3]) {
  const d = ghz === 77 ? 1.936e-3 : 2.5e-3;
  return {
    ...RADAR,
    startFrequency: ghz * 1e9 + 50e12 * 6e-6,
    chirpInterval: 40e-6,
    tx: [
      [0, 2 * d, 0],
      [0, 0, -d],
      [0, 4 * d, -d],
    ],
    rx: receivers.map((i) => [0, i * d, 0]),
  };
}

const cube = plant(radarOf());
const frame = pack(inPairs(cube.flat(3), true));
const stream = Buffer.concat([frame, frame, frame]);

function capture(files, options?, board = 'awr1843boost') {
  const at = saved({ ...files, 'profile.cfg': cfg(options) });
  return { at, sources: { file: at('profile.cfg'), board } };
}

async function expectPlanted(bytes, options, board?, name = 'adc_data.bin') {
  const { at, sources } = capture({ [name]: bytes }, options, board);
  const { detections, warnings } = await replay(at(name), sources);
  expect(warnings).toEqual([]);
  expectTargets(detections[0]);
}

describe('adc_data.bin gives the planted targets', () => {
  test('two lanes, Q first', () => expectPlanted(frame, {}));
  test('two lanes, I first, at 60 GHz', () =>
    expectPlanted(pack(inPairs(plant(radarOf(60)).flat(3), false)), { ghz: 60, swap: 0 }, 'iwr6843isk'));
  test('with no word about a .cfg that leaves streaming to another tool', () =>
    expectPlanted(frame, { more: 'lvdsStreamCfg -1 0 0 0' }));
  test('two lanes, real', () => expectPlanted(pack(realPart(cube)), { complex: false }));
  test('12 bits, whose sign is not extended', () =>
    expectPlanted(pack(inPairs(cube.flat(3), true).map((value) => Math.round(value) & 0xfff)), { bits: 12 }));

  const fourLanes = (bytes, options) =>
    expectPlanted(bytes, { lanes: 4, swap: 0, ...options }, 'iwr1443boost');
  const instants = interleaved(cube).flat();
  test('four lanes, I first', () => fourLanes(pack(instants.map(transposed)), {}));
  test('four lanes, Q first', () =>
    fourLanes(pack(instants.map((instant) => transposed(instant).reverse())), { swap: 1 }));
  test('four lanes, real', () => fourLanes(pack(interleaved(realPart(cube))), { complex: false }));
  test('four lanes, one of them unused', () =>
    fourLanes(pack(instants.map((instant) => transposed(instant.with(3, [0, 0])))), { rx: 7 }));

  test('with the range bias and the channel phases taken out once', () => {
    // The line is in the order of the chip's transmitters, not of their firing.
    const phaseOf = (tx, rx) => 0.9 * tx + 1.3 * rx * rx;
    const line = [0, 1, 2].flatMap((tx) =>
      [0, 1, 2, 3].flatMap((rx) => [Math.cos(phaseOf(tx, rx)), -Math.sin(phaseOf(tx, rx))]),
    );
    const further = TARGETS.map((target) => ({ ...target, range: target.range + 0.12 }));
    const skewed = plant(radarOf(), further, { gain: (slot, rx) => [1, phaseOf([1, 0, 2][slot], rx)] });
    const more = `compRangeBiasAndRxChanPhase 0.12 ${line.map((part) => part.toFixed(5)).join(' ')}`;
    return expectPlanted(pack(inPairs(skewed.flat(3), true)), { more });
  });

  test("already sorted into a complex array, to which the card's word order does not apply", () =>
    expectPlanted(npy('<c8', [48, 4, 64], pack(cube, 'FloatLE')), {}, undefined, 'cube.npy'));
});

describe('a split capture', () => {
  const pieces = Object.fromEntries(
    Array.from({ length: 12 }, (_, i) => [
      `adc_data_Raw_${i}.bin`,
      stream.subarray(13_001 * i, 13_001 * (i + 1)),
    ]),
  );

  test.each(['adc_data_Raw_0.bin', 'adc_data.bin', ''])('is joined in order, named as "%s"', async (name) => {
    const { at, sources } = capture(pieces);
    const { frames, warnings } = await readFrames(at(name), sources);
    expect(Buffer.concat(frames.map(({ data }) => data)).equals(stream)).toBe(true);
    expect(warnings).toEqual([]);
  });

  test('is not made of small numbered captures, unlike pieces of full size', () => {
    const at = saved({ 'adc_data_0.bin': frame, 'adc_data_1.bin': frame });
    const paths = [at('adc_data_0.bin'), at('adc_data_1.bin')];
    for (const path of paths) expect(capturePieces(path)).toEqual({ paths: [path] });
    truncateSync(paths[0], 2 ** 30);
    expect(capturePieces(paths[0])).toEqual({ paths });
  });

  test('stops at a missing piece', async () => {
    const { at, sources } = capture(pieces);
    rmSync(at('adc_data_Raw_5.bin'));
    const { frames, warnings } = await readFrames(at('adc_data_Raw_0.bin'), sources);
    expect(frames).toHaveLength(1);
    expect(warnings[0]).toContain('adc_data_Raw_5.bin is missing');
  });
});

describe("the card's packets", () => {
  const packets = cardPackets(stream);

  test.each([
    ['pcap', pcap],
    ['pcapng', pcapng],
  ])('in %s, among other traffic and out of order', async (suffix, build) => {
    const frames = packets
      .with(5, packets[6])
      .with(6, packets[5])
      .map((packet) => ethernet(packet));
    const other = ethernet({ ...packets[0], payload: Buffer.alloc(40, 9) }, 5353);
    const { at, sources } = capture({ [`a.${suffix}`]: build([other, ...frames]) });
    const { detections, warnings } = await replay(at(`a.${suffix}`), sources);
    expect(warnings).toEqual([]);
    expect(detections.map(({ time }) => (time - CAPTURE_START).toFixed(3))).toEqual([
      '0.001',
      '0.051',
      '0.101',
    ]);
    detections.forEach((message) => expectTargets(message));
  });

  test.each([
    ['a.pcap', (some) => pcap(some.map((packet) => ethernet(packet)))],
    ['adc_data_Raw_0.bin', withSequenceNumbers],
  ])('in %s cost one frame for one that is lost', async (name, build) => {
    const { at, sources } = capture({ [name]: build(packets.toSpliced(40, 1)) });
    const { detections, frames } = await replay(at(name), sources);
    expect(detections.map((message) => message.frame)).toEqual([0, 2]);
    expect(frames).toEqual({ processed: 2, damaged: 1, lost: 0 });
    detections.forEach((message) => expectTargets(message));
  });

  const real = 'captures/dca1000-packets';
  const base = {
    radar: { ...RADAR, samplesPerChirp: 256, sampleRate: 1e7, tx: [[0, 0, 0]], rx: [[0, 0, 0]] },
    samples: { iq: 'qqii' },
  };

  test.skipIf(lacksShared(real))(
    "of a real card hold the samples that the capture's authors list",
    async () => {
      const { frames } = await readFrames(sharedPath(`${real}/test_one_frame.pcap`), { base });
      const sample = (n) => [2, 0].map((part) => frames[0].data.readInt16LE(2 * (2 * n - (n % 2) + part)));
      expect([415, 1255, 4065].map(sample)).toEqual([
        [-88, 193],
        [366, -21],
        [223, 120],
      ]);
      await expect(readFrames(sharedPath(`${real}/test_cmd.pcap`), { base })).rejects.toThrow(
        'no data packets',
      );
    },
  );
});

test('a cut last frame is reported, and the rest processed', async () => {
  const { at, sources } = capture({ 'a.bin': stream.subarray(0, -1000) });
  const { detections, warnings } = await replay(at('a.bin'), sources);
  expect(detections).toHaveLength(2);
  expect(warnings).toEqual([
    expect.stringContaining(`${frame.length - 1000} bytes of an incomplete last frame`),
  ]);
});

test('less than a frame is an error with both sizes, and with the settings that would fit', async () => {
  const { at, sources } = capture({ 'a.bin': frame.subarray(0, frame.length / 2) });
  await expect(replay(at('a.bin'), sources)).rejects.toThrow(
    /24576 bytes.*49152 bytes.*samples\.format=ri16_le.*lanes/,
  );
});
