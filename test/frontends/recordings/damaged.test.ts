import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withRadar } from '../../../src/model/config.js';
import { ConfigError } from '../../../src/model/errors.js';
import { frameBytes } from '../../../src/model/samples.js';
import { parseConfig } from '../../../src/config/parse.js';
import { captureText, META_END, metaStart } from '../../../src/formats/sigmf.js';
import {
  cardPackets,
  ethernet,
  fusionConfig,
  npy,
  pcap,
  pcapng,
  sigmfMeta,
  tar,
  wav,
  withSequenceNumbers,
} from '../../support/containers.js';
import { RADAR, saved } from '../../support/planted.js';
import { readFrames } from '../../support/replay.js';

const base = { radar: { ...RADAR, chirpsPerTx: 2, samplesPerChirp: 16 } };
const data = Buffer.alloc(3072, 1);
const packets = cardPackets(data);
const foreign = sigmfMeta({ 'core:datatype': 'ci16_le', 'core:num_channels': 4, 'core:offset': 0 }, [
  { 'core:sample_start': 0, 'core:global_index': 10, 'core:datetime': '2025-03-01T12:00:00Z' },
  { 'core:sample_start': 70, 'core:global_index': 999, 'core:header_bytes': 4 },
]);
const own =
  metaStart(withRadar(parseConfig(base)), { chirp: 4, rx: 4, sample: 16 }) +
  captureText({ start: 0, globalIndex: 0, datetime: 1e9, stamp: { number: 0, time: 1e9 } }, 77e9) +
  META_END;
const fusion = JSON.stringify(fusionConfig({ num_chirps_per_frame: 4 }));

/** Mostly near the start, where the headers are. */
const place = (length) => fc.oneof(fc.nat(Math.min(length, 130)), fc.nat(length));
const SPLICES = ['0', '-1', '9999999999', '1e99', '"', '{', '[', '}', 'null', '\0\0\0\0', '\xff\xff\xff\xff'];

function damaged(whole) {
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom(...SPLICES).map((text) => Buffer.from(text, 'latin1')),
  );
  const edit = fc.tuple(place(whole.length), insert, fc.boolean());
  return fc
    .tuple(fc.array(edit, { maxLength: 3 }), fc.option(place(whole.length), { freq: 2 }))
    .map(([edits, cut]) =>
      edits
        .reduce(
          (bytes, [at, piece, over]) =>
            Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(over ? at + piece.length : at)]),
          whole,
        )
        .subarray(0, cut ?? undefined),
    );
}

test.each([
  ['.npy', 'a.npy', npy('<i2', [3, 4, 4, 16, 2], data)],
  ['.npy in Fortran order', 'a.npy', npy('<f4', [3, 4, 4, 16], data, { fortran: true })],
  ['WAV', 'a.wav', wav(data, { channels: 8, bits: 16 })],
  ['pcap', 'a.pcap', pcap(packets.map((packet) => ethernet(packet)))],
  ['pcapng', 'a.pcapng', pcapng(packets.map((packet) => ethernet(packet)))],
  ['capture with sequence numbers', 'a.bin', withSequenceNumbers(packets)],
  ['SigMF archive', 'a.sigmf', tar({ 'a.sigmf-meta': foreign, 'a.sigmf-data': data })],
  ['SigMF metadata', 'a.sigmf-meta', foreign],
  ["SigMF metadata of chirpd's own", 'a.sigmf-meta', own, {}],
  ['Radar Fusion configuration', 'config.json', fusion, {}, 'radar.npy'],
])(
  'a damaged %s gives whole frames or an error that names the cause',
  async (_, name, whole, sources = { base }, opened = name) => {
    const at = saved({ 'a.sigmf-data': data, 'radar.npy': npy('<u2', [2, 3, 4, 64], data), [name]: whole });
    expect((await readFrames(at(opened), sources)).frames.length).toBeGreaterThan(0);

    const property = fc.asyncProperty(damaged(Buffer.from(whole)), async (bytes) => {
      saved({ [name]: bytes }, at());
      const read = await readFrames(at(opened), sources).catch((error) => {
        if (!(error instanceof ConfigError)) throw error;
        expect(error.message).not.toMatch(/undefined|\[object/);
      });
      for (const { number, time, data } of read?.frames ?? []) {
        expect(data.length).toBe(frameBytes(read.config.radar, read.config.samples));
        expect(Number.isInteger(number) && Number.isFinite(time)).toBe(true);
      }
    });
    await fc.assert(property, { numRuns: 120 });
  },
);
