import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.js';
import { dataChecks } from '../../src/service/data-checks.js';
import { lacksShared, sharedPath } from '../support/needs.js';
import { inPairs, keptLog, pack, plant, RADAR, realPart, TARGETS } from '../support/planted.js';

function warningsOf(frames, samples = {}, radar = RADAR, kind = 'live') {
  const log = keptLog();
  const checks = dataChecks(parseConfig({ radar, samples }), log, kind);
  [frames].flat().forEach((data, number) => checks.frame({ number, time: 0, data }));
  return log.warnings;
}
const one = (text) => [expect.stringContaining(text)];

const words = plant().flat(3);
const strong = plant(RADAR, TARGETS, { amplitude: 1500 }).flat(3);
const stored = (values) => ({
  iq: values,
  qi: values.map((_, i) => values[i ^ 1]),
  iiqq: inPairs(values, false),
  qqii: inPairs(values, true),
});

describe.each([
  ['an up sweep', RADAR],
  ['a down sweep', { ...RADAR, slope: -RADAR.slope }],
])('on %s, with offsets in I and Q', (_, radar) => {
  const orders = stored(
    plant(radar, TARGETS, { amplitude: 100 })
      .flat(3)
      .map((value, i) => value + (i % 2 ? 300 : -200)),
  );
  test.each(Object.keys(orders))(
    'samples stored as %s are named as that under any other setting',
    (truth) => {
      for (const iq of Object.keys(orders))
        expect(warningsOf(pack(orders[truth]), { iq }, radar, 'recording'), iq).toEqual(
          iq === truth ? [] : one(`samples.iq=${truth}.`),
        );
    },
  );
});

test('noise alone, weak or strong, and a signal at half of full scale give no warning', () => {
  for (let seed = 1; seed <= 10; seed++)
    expect(warningsOf(pack(plant(RADAR, [], { seed, noise: 2.3 ** seed })))).toEqual([]);
  expect(warningsOf(pack(plant(RADAR, TARGETS, { amplitude: 9000 })))).toEqual([]);
  expect(warningsOf(pack(realPart(plant())), { format: 'ri16_le' })).toEqual([]);
});

test('the shorter look of a live service tells the pairing of near, strong returns', () => {
  const near = plant(RADAR, [{ ...TARGETS[0], range: 1.2 }], { amplitude: 100 }).flat(3);
  expect(warningsOf(pack(stored(near).qqii))).toEqual(one('samples.iq=qqii'));
});

test('a far target is given both of its readings, and no warning where leakage shows the true side', () => {
  const far = { ...TARGETS[0], range: 9, rangeRate: 0 };
  const target = plant(RADAR, [far], { amplitude: 1000 }).flat(3);
  expect(warningsOf(pack(target))).toEqual([expect.stringMatching(/about 8\.99 m, all is well.*at 3\.00 m/)]);
  const leakage = plant(RADAR, [{ ...far, range: 0.5 }], { amplitude: 150, seed: 8 }).flat(3);
  expect(warningsOf(pack(target.map((value, i) => value + leakage[i])))).toEqual([]);
});

test.skipIf(lacksShared('captures/ti-movers'))(
  'a real frame with half of its energy in the far half is judged by its leakage',
  () => {
    const data = readFileSync(sharedPath('captures/ti-movers/frame.bin'));
    const radar = { ...RADAR, samplesPerChirp: 128, chirpsPerTx: 128 };
    for (const kind of ['live', 'recording'])
      for (const iq of ['iq', 'qi', 'iiqq', 'qqii'])
        expect(warningsOf(data, { iq }, radar, kind), `${iq}, ${kind}`).toEqual(
          iq === 'iq' ? [] : one('samples.iq=iq.'),
        );
  },
);

test('the order is judged once a target appears', () => {
  const noise = Array(16).fill(pack(plant(RADAR, [])));
  expect(warningsOf([...noise, pack(stored(words).qi)])).toEqual(one('samples.iq=qi'));
});

test.each([
  [
    'offset binary',
    pack(
      words.map((value) => value + 32768),
      'UInt16LE',
    ),
    'ci16_le',
    'cu16_le',
  ],
  [
    'quiet offset binary',
    pack(
      words.map((value) => value / 20 + 32768),
      'UInt16LE',
    ),
    'ci16_le',
    'cu16_le',
  ],
  ['12 unsigned bits', pack(words.map((value) => value + 1800)), 'ci16_le', 'cu16_le'],
  [
    'unsigned bytes',
    pack(
      words.map((value) => value / 3 + 128),
      'UInt8',
    ),
    'ci8',
    'cu8',
  ],
  ['signed words', pack(words), 'cu16_le', 'ci16_le'],
  ['floats', pack(words, 'FloatLE'), 'ci16_le', 'cf32_le'],
  ['big-endian words', pack(words, 'Int16BE'), 'ci16_le', 'ci16_be'],
])('%s read wrongly name their format', (_, data, format, truth) => {
  expect(warningsOf(data, { format })).toEqual(one(`samples.format=${truth}`));
  expect(warningsOf(data, { format: truth })).toEqual([]);
});

test.each([
  ['16 bits', 14, -32768, 32767, 'Int16LE', 'ci16_le'],
  ['16 bits, heavily', 100, -32768, 32767, 'Int16LE', 'ci16_le'],
  ['12 bits', 1, -2048, 2047, 'Int16LE', 'ci16_le'],
  ['12 unsigned bits', 1, 0, 4095, 'UInt16LE', 'cu16_le'],
  ['floats', 5e-4, -1, 1, 'FloatLE', 'cf32_le'],
])('clipping at %s is reported once, even when it starts late', (_, scale, least, most, type, format) => {
  const frame = (gain) =>
    pack(
      strong.map((value) => Math.max(least, Math.min(most, gain * value + (least + most) / 2))),
      type,
    );
  const calm = Array(5).fill(frame((most - least) / 20_000));
  expect(warningsOf(calm, { format })).toEqual([]);
  expect(warningsOf([...calm, ...Array(40).fill(frame(scale))], { format })).toEqual(one('clipped'));
});

test('a frame of zeros is reported', () =>
  expect(warningsOf(pack(words.map(() => 0)))).toEqual(one('all 0')));
