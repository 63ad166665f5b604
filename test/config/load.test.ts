import { mkdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { ConfigError } from '../../src/model/errors.js';
import { radarFigures } from '../../src/model/radar.js';
import { scratchFolder } from '../support/processes.js';

const CLEAN = `# Capteur côté nord, 40 µs
id: north
radar:
  startFrequency: 77e9
  slope: 30e12
  sampleRate: 10e6
  samplesPerChirp: 256
  chirpsPerTx: 64
  chirpInterval: 40e-6
  frameInterval: 0.05
  tx: [[0, 0, 0], [0, 0.0078, 0]]
  rx: [[0, 0, 0], [0, 0.00195, 0], [0, 0.0039, 0], [0, 0.00585, 0]]
`;

function load(content, overrides = [], file = join(scratchFolder(), 'radar.yaml')) {
  writeFileSync(file, content);
  return loadConfig({ file, overrides });
}

test('gives the textbook resolutions and limits', () => {
  const figures = radarFigures(load(CLEAN).radar, true);
  // 768 MHz swept; λ = 3.874 mm at 77.384 GHz; each transmitter fires every 80 µs.
  expect(figures.rangeResolution).toBeCloseTo(0.19518, 4);
  expect(figures.maxRange).toBeCloseTo(49.965, 2);
  expect(figures.maxSpeed).toBeCloseTo(12.106, 2);
  expect(figures.speedResolution).toBeCloseTo(0.3783, 3);
});

test('takes lines of comment in JSON', () => {
  const text = '// saved today\n{\n  // the roof\n  "id": "north"\n}';
  expect(load(text, [], join(scratchFolder(), 'radar.json')).id).toBe('north');
});

test('a path may start at the home folder', () => {
  expect(load('record: {samples: ~/walk}').record.samples).toBe(join(homedir(), 'walk'));
});

test('listens on loopback unless told otherwise', () => {
  expect(loadConfig({})).toMatchObject({
    publish: { endpoint: 'tcp://127.0.0.1:5556' },
    http: { enabled: true, host: '127.0.0.1', port: 8077 },
  });
});

describe('files as people save them', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  test.each(
    Object.entries({
      'a byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16, little-endian': utf16(`\ufeff${CLEAN}`),
      'UTF-16, big-endian': utf16(`\ufeff${CLEAN}`).swap16(),
      'UTF-16 with no mark': utf16(CLEAN),
      'a legacy code page in a comment': Buffer.from(CLEAN, 'latin1'),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      tabs: CLEAN.replace(/^ {2}/gm, '\t').replaceAll(': ', ':\t'),
      'no final newline': CLEAN.trimEnd(),
      'an empty section': `${CLEAN}detection:\n`,
    }),
  )('%s', (_, content) => expect(load(content)).toEqual(load(CLEAN)));

  test('JSON with a mark, tabs and CRLF', () => {
    const json = JSON.stringify({ id: 'é', mount: { yaw: 90 } }, null, '\t').replaceAll('\n', '\r\n');
    expect(load(`\ufeff${json}`)).toMatchObject({ id: 'é', mount: { yaw: 90 } });
  });

  test('paths are relative to the file, in a folder with spaces and accents', () => {
    const folder = join(scratchFolder(), 'données du radar');
    mkdirSync(folder);
    const config = load(`${CLEAN}source: {type: file, path: été 1.bin}`, [], join(folder, 'a b.yaml'));
    expect(config.source.path).toBe(join(folder, 'été 1.bin'));
  });

  test('a value in an unknown code page is not guessed', () => {
    expect(() => load(Buffer.from('id: côté', 'latin1'))).toThrow(
      /radar.yaml:1: id: .*Save the file as UTF-8/,
    );
  });
});

describe('--set', () => {
  test('changes numbers, words, lists and list entries', () => {
    const overrides = ['detection.removeStatic=true', 'radar.tx[1][1]=0.004', 'mount.position=[1, 2, 3]'];
    const config = load(CLEAN, [...overrides, 'id=a: b', 'publish.endpoint=tcp://127.0.0.1:*']);
    expect(config).toMatchObject({ id: 'a: b', detection: { removeStatic: true } });
    expect(config.radar.tx[1]).toEqual([0, 0.004, 0]);
    expect(config.mount.position).toEqual([1, 2, 3]);
    expect(config.publish.endpoint).toBe('tcp://127.0.0.1:*');
  });

  test.each([
    ['radar.slop=1', /--set: radar.slop: unknown key. Did you mean slope/],
    ['nonsense', /expected key.path=value/],
    ['radar.samplesPerChirp=2.5', /samplesPerChirp: expected a whole number, got 2.5/],
  ])('refuses %s', (override, message) => expect(() => load(CLEAN, [override])).toThrow(message));

  test('cannot reach a prototype', () => {
    expect(() => load(CLEAN, ['constructor.prototype.polluted=1'])).toThrow(ConfigError);
    expect({}.polluted).toBeUndefined();
  });
});

describe('refuses with the line, the value and the fix', () => {
  test.each([
    ['sampleRate', 'samplerate', /:6: radar.samplerate: unknown key. Did you mean sampleRate/],
    ['77e9', '77', /:4: radar.startFrequency: 77 Hz .* For GHz write 77e9/],
    ['77e9', '77 GHz', /:4: .*SI units.*got "77 GHz"/],
    ['30e12', '30', /:5: radar.slope: .*MHz\/µs write 30e12/],
    ['10e6', '10000', /:9: radar.chirpInterval: .*shorter than its samples.*10000e3/],
    ['40e-6', '40', /:9: .*For µs write 40e-6/],
    ['0.05', '0.001', /:10: radar.frameInterval: .*shorter than a frame's 128 chirps/],
    ['0.0078', '7.8', /:11: radar.tx: .*metres, not millimetres/],
    [
      /rx:.*/,
      'rx: {geometry: ula, spacing: 0.002, element: {type: cosine, frequencyRange: [1e9, 2e9]}}',
      /radar.rx: .*no gain at 7.7e10 Hz/,
    ],
    ['  slope', '\tslope', /both tabs and spaces/],
    ['id: north', 'id: north\nid: south', /:3: not valid YAML/],
    ['id: north', 'samples: {format: int16}', /:2: samples.format: expected a SigMF datatype/],
    ['id: north', 'http: {host: 0.0.0.0}', /http.token: .*needs a token/],
    ['id: north', 'calibration: {channels: [{gain: 0, phase: 0}]}', /1 channels, but 2 TX × 4 RX make 8/],
  ])('%s as %s', (from, to, message) => {
    expect(() => load(CLEAN.replace(from, to))).toThrow(message);
    expect(() => load(CLEAN.replace(from, to))).toThrow(ConfigError);
  });

  test('but does not repeat a token', () => {
    expect(() => load('http: {token: hunter2}')).toThrow(/^(?!.*hunter2).*16 to 256/);
  });

  test('a missing file', () => {
    expect(() => loadConfig({ file: 'absent.yaml' })).toThrow(/absent.yaml: there is no such file/);
  });
});

describe('limits', () => {
  const laughs = [...'abcdefghi'].map((name, i) => {
    const item = i === 0 ? '0' : `*${'abcdefghi'[i - 1]}`;
    return `${name}: &${name} [${Array(9).fill(item)}]`;
  });
  test.each([
    ['size', `# ${'x'.repeat(2 ** 20)}`, /over the limit of 1048576 bytes/],
    ['nesting', `id: ${'['.repeat(100_000)}`, /deeper than the limit of 32/],
    ['aliases', laughs.join('\n'), /not valid YAML/],
    ['a circular alias', 'mount: &a {position: *a}', /limit of 32|not valid YAML/],
    ['frame', CLEAN.replace('256', '65536').replace(': 64', ': 8192'), /over the limit of 268435456 bytes/],
  ])('%s', (_, content, message) => expect(() => load(content)).toThrow(message));
});

test('a damaged file loads or gives a configuration error', () => {
  const file = join(scratchFolder(), 'radar.yaml');
  const edits = fc.array(fc.tuple(fc.nat(CLEAN.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(edits, (changes) => {
      const bytes = Buffer.from(CLEAN);
      for (const [at, value] of changes) bytes[at] = value;
      try {
        expect(load(bytes, [], file).id).toBeTypeOf('string');
      } catch (error) {
        expect(error).toBeInstanceOf(ConfigError);
      }
    }),
    { numRuns: 400 },
  );
});
