import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { cfgWarnings, treeFromCfg } from '../../../src/config/ti.js';
import { Cfg } from '../../../src/formats/ti/cfg.js';
import { layoutOf, unpackerOf } from '../../../src/formats/ti/lvds.js';
import { profileOf } from '../../../src/formats/ti/profile.js';
import { ConfigError } from '../../../src/model/errors.js';
import { radarFigures } from '../../../src/model/radar.js';
import { lacksShared, sharedPath } from '../../support/needs.js';
import { scratchFolder } from '../../support/processes.js';
import { AT_77_GHZ, cfgText, firing, profileWith } from './cfg-text.js';

const figuresOf = ({ radar }) => radarFigures(parseConfig({ radar }).radar, true);

describe.skipIf(lacksShared('ti-cfg'))("other people's files", () => {
  const path = (name) => sharedPath(`ti-cfg/${name}.cfg`);

  test.for([
    ['xwr14xx-sdk1.2-crlf', 'iwr1443boost', 3, 'qi', false],
    ['xwr16xx-sdk2.1-crlf', 'awr1642boost', 2, 'iiqq', false],
    ['xwr18xx-sdk3.6-2tx', 'iwr1843boost', 2, 'qqii', true],
    ['xwr18xx-sdk3.6-3tx', 'AWR1843BOOST', 3, 'qqii', true],
    ['xwr68xx-aop-sdk3.5', 'iwr6843aop', 3, 'qqii', true],
  ])("%s agrees with the Visualizer's header", ([name, board, transmitters, iq, streams]) => {
    const header = (label) =>
      Number(
        readFileSync(path(name), 'utf8')
          .split(`% ${label}`)[1]
          .match(/:([\d.]+)/)[1],
      );
    const tree = treeFromCfg(path(name), board);
    const { rangeResolution, maxRange, maxSpeed, wavelength } = figuresOf(tree);
    expect(rangeResolution).toBeCloseTo(header('Range Resolution'), 3);
    // The Visualizer allows 80% of the beat band, and takes the wavelength at the start of the ramp.
    // Where a file has a range limit, that is the figure achieved; the header's is the one asked for.
    const limit = /cfarFovCfg -1 0 0 ([\d.]+)/.exec(readFileSync(path(name), 'utf8'))?.[1];
    expect(Math.abs(0.8 * maxRange - (limit ?? header('Maximum unambiguous Range')))).toBeLessThan(0.02);
    const atStart = 299792458 / (header('Frequency') * 1e9);
    // The AOP file was edited after its header was written; its cfarFovCfg line has the current speed.
    const stated = name.includes('aop') ? 1.2 : header('Maximum Radial');
    expect(Math.abs((maxSpeed * atStart) / wavelength - stated)).toBeLessThan(0.01);
    expect(tree.radar.frameInterval).toBeCloseTo(header('Frame Duration') / 1000, 7);
    expect(tree.radar.tx).toHaveLength(transmitters);
    expect(tree.samples.iq).toBe(iq);
    expect(cfgWarnings(path(name), board)).toEqual(
      streams ? [] : [expect.stringContaining('raw streaming is off')],
    );
  });

  test('three profiles that are all the same are one', () => {
    const figures = figuresOf(treeFromCfg(path('xwr68xx-3profiles'), 'iwr6843isk'));
    expect(figures.bandwidth / 1e9).toBeCloseTo((54.71e-3 * 96) / 2.95, 2);
    expect(figures.centreFrequency / 1e9).toBeCloseTo(60.75 + 54.71e-3 * (25 + 48 / 2.95), 2);
    expect(figures.maxSpeed).toBeCloseTo(figures.wavelength / (4 * 3 * 69.1e-6), 9);
  });

  test.for([
    ['awr2944-sdk4.2-real-adc', /another chip family \(AWR294x\)/],
    ['iwrl6432-lowpower-dialect', /another chip family \(xWRL6432/],
  ])('%s is refused', ([name, message]) => {
    for (const board of [undefined, 'iwr1843boost'])
      expect(() => treeFromCfg(path(name), board)).toThrow(message);
  });
});

describe('the chirp', () => {
  test("gives TI's figures, with the firmware's rounding", () => {
    const stock = profileWith({ profileCfg: '0 60 7 3 24 0 0 166 1 256 12500 0 0 158' });
    const { bandwidth, rangeResolution, centreFrequency } = figuresOf(stock);
    expect(bandwidth / 1e9).toBeCloseTo(3.4, 2);
    expect(rangeResolution).toBeCloseTo(0.044, 3);
    expect(centreFrequency / 1e9).toBeCloseTo(60 + 0.166 * (3 + 10.24), 3);
    expect(stock.radar.chirpInterval).toBeCloseTo(31e-6, 12);
    const { radar } = profileWith(
      { profileCfg: '0 77 7.019 7 57.14 0 0 70 1 256 5209 0 0 30' },
      'awr1843boost',
    );
    expect(radar.slope / 1e12).toBeCloseTo(69.957, 3);
    expect(radar.chirpInterval).toBeCloseTo(64.15e-6, 12);
  });

  test('takes offsets that all chirps share', () => {
    const { radar } = profileWith({ ...firing(1), chirpCfg: '0 0 0 5e6 0 10 1 1' });
    expect(radar.startFrequency).toBeCloseTo(60.255e9 + radar.slope * 7e-6, 0);
    expect(radar.chirpInterval).toBeCloseTo(110e-6, 12);
  });

  test('follows the firing order, and folds a pattern that repeats', () => {
    const steps = (...masks) =>
      profileWith(firing(...masks)).radar.tx.map(([, y, z]) => [y / 2.5e-3, z / 2.5e-3]);
    expect(String(steps(2, 1, 4))).toBe('2,0,0,-1,4,-1');
    expect(String(steps(1, 1, 4))).toBe('0,-1,0,-1,4,-1');
    expect(String(steps(5))).toBe('2,-1');
    expect(profileWith(firing(1, 4, 1, 4)).radar).toMatchObject({ chirpsPerTx: 64, tx: { length: 2 } });
  });

  test('forgets lines before flushCfg', () => {
    const text = `bpmCfg -1 1 0 1\nprofileCfg 9\n${cfgText({ bpmCfg: null })}`;
    expect(profileOf(new Cfg(text, 'my.cfg'), 'iwr6843isk').radar).toEqual(profileWith().radar);
  });
});

test.for([
  ['iwr1642boost', [1, 2], 8, 1],
  ['iwr1843boost', [1, 2, 4], 8, 2],
  ['AWR1843AOPEVM', [1, 2, 4], 4, 3],
  ['IWR6843ISK-ODS', [1, 2, 4], 4, 4],
  ['awr6843aop', [1, 2, 4], 4, 4],
])('%s has a virtual array of distinct elements', ([board, masks, columns, rows]) => {
  const { tx, rx } = profileWith(
    { ...firing(...masks), ...(board.includes('68') ? {} : AT_77_GHZ) },
    board,
  ).radar;
  const virtual = tx.flatMap((from) => rx.map((to) => from.map((x, i) => Math.round(1e6 * (x + to[i])))));
  const distinct = (of) => new Set(virtual.map(of)).size;
  expect([distinct(String), distinct(([, y]) => y), distinct(([, , z]) => z)]).toEqual([
    4 * masks.length,
    columns,
    rows,
  ]);
});

describe('corrections', () => {
  const line = (bias, pairOf) => ({
    compRangeBiasAndRxChanPhase: `${bias} ${Array.from({ length: 12 }, (_, i) => pairOf(i)).join(' ')}`,
  });
  const phases = (changes, board) =>
    profileWith({ ...firing(1), ...changes }, board).calibration.channels.map(({ phase }) => Math.abs(phase));

  test('reversed feeds count once, whether the file, the board or both know of them', () => {
    expect(
      phases(
        line(0, (i) => (i % 2 ? '-1 0' : '1 0')),
        'iwr6843aop',
      ),
    ).toEqual([0, 180, 0, 180]);
    expect(phases({}, 'iwr6843aop')).toEqual([0, 180, 0, 180]);
    expect(phases({ compRangeBiasAndRxChanPhase: null }, 'iwr6843ods')).toEqual([0, 180, 180, 0]);
    expect(profileWith().calibration).toBeUndefined();
  });

  test("become errors, picked by the chip's numbering and put in firing order", () => {
    const pairs = line(0.07, (i) => `${0.5 * Math.cos(i / 10)} ${0.5 * Math.sin(i / 10)}`);
    const { rangeBias, channels } = profileWith({
      ...pairs,
      ...firing(4, 1),
      channelCfg: '10 5 0',
    }).calibration;
    expect(rangeBias).toBe(0.07);
    expect(channels).toEqual(
      [9, 11, 1, 3].map((i) => ({ gain: expect.closeTo(6.02), phase: expect.closeTo((-18 * i) / Math.PI) })),
    );
  });
});

describe('words on the wire', () => {
  function unpacked(format, wire, count) {
    const unpacker = unpackerOf({ bits: 16, complex: true, ...format }, 2 * count);
    const [bytes, frame] = [new Uint8Array(Int16Array.from(wire).buffer), new Int16Array(count)];
    expect(unpacker.bytes).toBe(bytes.length);
    unpacker.unpack(bytes, new Uint8Array(frame.buffer));
    const again = bytes.map(() => 0xee);
    unpacker.pack(new Uint8Array(frame.buffer), again);
    expect(again).toEqual(bytes);
    return [...frame];
  }

  test('four lanes hold I of each receiver, then Q, with zeros for those that are off', () => {
    expect(unpacked({ lanes: 4, receivers: [0, 1, 2, 3] }, [1, 2, 3, 4, -1, -2, -3, -4], 8)).toEqual([
      1, -1, 2, -2, 3, -3, 4, -4,
    ]);
    expect(unpacked({ lanes: 4, receivers: [0, 2] }, [1, 0, 3, 0, -1, 0, -3, 0], 4)).toEqual([1, -1, 3, -3]);
    expect(unpacked({ lanes: 4, receivers: [1], complex: false }, [0, 5, 0, 0, 0, 6, 0, 0], 2)).toEqual([
      5, 6,
    ]);
    expect(layoutOf({ lanes: 4, complex: true, qFirst: false })).toMatchObject({
      order: ['chirp', 'sample', 'rx'],
      iq: 'iq',
    });
  });

  test('narrow words have their sign extended, and whole ones need nothing', () => {
    expect(unpacked({ lanes: 2, bits: 12 }, [0x7ff, 0x800, 0xfff, 1], 4)).toEqual([2047, -2048, -1, 1]);
    expect(unpacked({ lanes: 2, bits: 14 }, [0x1fff, 0x2000], 2)).toEqual([8191, -8192]);
    expect(unpackerOf(profileWith().lvds, 1024)).toBeUndefined();
    expect(layoutOf(profileWith({ adcCfg: '2 0', adcbufCfg: '-1 1 1 1 1' }).lvds)).toMatchObject({
      format: 'ri16_le',
      iq: 'iq',
    });
  });
});

test.for([
  [{ dfeDataOutputMode: '3' }, /my.cfg:\d+: dfeDataOutputMode: .*sub-frames are not supported/],
  [{ bpmCfg: '-1 1 0 1' }, /phase coding/],
  [{ profileCfg: '0 60.25 60 6 40 0 8192 48 1 128 4000 0 0 30' }, /phase coding/],
  [
    {
      profileCfg: [0, 1].map((id) => `${id} 6${id} 60 6 40 0 0 48 1 128 4000 0 0 30`),
      chirpCfg: ['0 1 0 0 0 0 0 1', '2 2 1 0 0 0 0 2'],
    },
    /differing profiles/,
  ],
  [{ chirpCfg: ['0 1 0 0 0 0 0 1', '2 2 0 0 0 5 0 2'] }, /differing profiles/],
  [firing(1, 5), /fire together/],
  [AT_77_GHZ, /77 GHz, but iwr6843isk covers 57 to 64 GHz/],
  [{ channelCfg: '15 5 0' }, /TX mask 2 .* channelCfg leaves off/],
  [{ channelCfg: '7 7 0' }, /1, 2 or 4 receivers/],
  [{ channelCfg: '15 7 1' }, /cascaded/],
  [{ adcCfg: '2 0' }, /complex samples, but adcCfg for real/],
  [{ adcbufCfg: '-1 0 1 0 1' }, /interleaved/],
  [{ lvdsStreamCfg: '-1 1 1 0' }, /headers.*lvdsStreamCfg -1 0 1 0/],
  [{ frameCfg: '0 3 32 0 100 1 0' }, /chirp 3, which no chirpCfg/],
  [{ frameCfg: '0 2 32 0 5 1 0' }, /9.6 ms, more than the period of 5 ms/],
  [{ frameCfg: '0 2 32 0 33,3 1 0' }, /"33,3" is not a number. Use a decimal point/],
  [{ frameCfg: '0 2 32 0 100 1' }, /expected 7 numbers, got 6/],
  [{ frameCfg: null }, /no frameCfg line/],
  [{ compRangeBiasAndRxChanPhase: `0 ${'1 0 '.repeat(11)}0 0` }, /TX3 and RX4/],
])('%j is refused', ([changes, message]) => {
  expect(() => profileWith(changes)).toThrow(message);
});

test('the board is needed, must have the transmitters, and is compared with the header', () => {
  const withHeader = (board) => profileOf(new Cfg(`% Platform:xWR68xx_AOP\n${cfgText()}`, 'my.cfg'), board);
  expect(() => withHeader(undefined)).toThrow(/--board .* suggests iwr6843aop/);
  expect(() => withHeader('iwr9999')).toThrow(/Unknown board "iwr9999".*iwr1443boost/);
  expect(withHeader('iwr6843isk').warnings).toEqual([expect.stringContaining('names xWR68xx_AOP')]);
  expect(() => profileWith(AT_77_GHZ, 'iwr1642boost')).toThrow(/iwr1642boost lacks: it has 2/);
});

test('files as people save them read as the clean one does', () => {
  const [text, file] = [cfgText(), join(scratchFolder(), 'mesure à côté.cfg')];
  const read = (bytes) => (writeFileSync(file, bytes), treeFromCfg(file, 'iwr6843isk'));
  const bare = text.replace(/^(%.*|sensorStop|flushCfg|dfe.*)\n/gm, '');
  const forms = [
    `\ufeff${bare}`,
    Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    Buffer.from(`% 40 µs, 15°\n${text}`, 'latin1'),
    text.replaceAll('\n', '\r'),
    text.replaceAll(' ', '\t').replaceAll('\n', ' % note\n  '),
    text.replaceAll(' ', '\u00a0').trimEnd(),
  ];
  for (const form of forms) expect(read(form)).toEqual(read(text));
});

test('a damaged file gives a clear error or a possible radar', () => {
  const words = cfgText()
    .split(/(?<=\s)/)
    .slice(0, 130);
  const word = fc.oneof(
    fc.constantFrom('', '-1', '0', '1e308', '1e-300', '\n', '99999'),
    fc.integer({ min: 0, max: 16 }),
    fc.string(),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(words.length - 1), word), { maxLength: 3 }), (edits) => {
      const edited = edits.reduce((all, [at, text]) => all.with(at, `${text}${all[at].at(-1)}`), words);
      try {
        const { radar, calibration } = profileOf(new Cfg(edited.join(''), 'my.cfg'), 'iwr6843aop');
        parseConfig({ radar, calibration });
        expect(
          Object.values(figuresOf({ radar })).every(
            (value) => value === null || (value > 0 && value < Infinity),
          ),
        ).toBe(true);
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
      }
    }),
    { numRuns: 1500 },
  );
});
