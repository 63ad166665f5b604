import { existsSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import type { ByteReader } from '../../formats/byte-reader.js';
import { fusionSettings } from '../../formats/fusion.js';
import { malformed } from '../../formats/malformed.js';
import { NPY_MAGIC } from '../../formats/npy.js';
import { isPcap } from '../../formats/pcap.js';
import { SIGMF_SUFFIX } from '../../formats/sigmf.js';
import { isTar } from '../../formats/tar.js';
import { readTextFile } from '../../formats/text.js';
import { isWav } from '../../formats/wav.js';
import { messageOf } from '../../model/errors.js';
import type { Frame } from '../../model/frame.js';
import { fileReader, pipeReader, standardInputReader, statOf, wholeFile } from './input.js';
import { openNpy } from './npy.js';
import { hasSequenceNumbers, openPcap, openSavedPackets } from './packets.js';
import { readThrough, type Recording, type Reports } from './recording.js';
import { CAPTURE_PIECE, capturePieces, namesIn, numberedMetas, openSigmfSeries } from './series.js';
import { openSigmf, openSigmfArchive } from './sigmf.js';
import { cardPacking, FrameCutter, splitFrames } from './split.js';
import { openWav } from './wav.js';

/** Read as bare samples, these would give believable nonsense. */
const NOT_SAMPLES: [RegExp, string][] = [
  [
    /\.(gz|tgz|xz|bz2|zst)$/i,
    'it is compressed. Unpack it, or pipe it in, as in `zcat file | chirpd process -`',
  ],
  [/\.(zip|npz|7z)$/i, 'it is an archive. Unpack it, and name the recording inside'],
  [
    /\.(mat|h5|hdf5|csv|txt|flac|mp3)$/i,
    'chirpd does not read this format. Save the samples as .npy, WAV or SigMF',
  ],
  [
    /\.(ya?ml|json|cfg)$/i,
    'it is a configuration. Name the recording first, and give this one with --config',
  ],
  [/\.(ndjson|jsonl|mcap)$/i, 'it holds messages, not samples. `chirpd track` reads detections from NDJSON'],
  [/\.sigmf-collection$/i, 'SigMF collections are not read. Name one of its .sigmf-meta files'],
];

/** Tells the format by its first bytes, or by its name where they are damaged. `path` is left out for a pipe. */
async function openByContent(reader: ByteReader, name: string, path?: string): Promise<Recording> {
  // A slow pipe is not kept waiting for more than tells the formats apart.
  const head = await reader.peek(path === undefined ? 24 : 512);
  const extension = extname(path ?? '').toLowerCase();
  if (head.toString('latin1', 0, 6) === NPY_MAGIC || extension === '.npy') return openNpy(reader, name, path);
  if (isWav(head) || extension === '.wav') return openWav(reader, name);
  if (isPcap(head) || /^\.pcap(ng)?$/.test(extension)) return openPcap(reader, name);
  if (hasSequenceNumbers(head)) return openSavedPackets(reader, name);
  if (path && (isTar(head) || extension === '.sigmf')) return openSigmfArchive(reader, path);
  return {
    ...readThrough(reader, name),
    frames: (config, reports) =>
      splitFrames(reader, new FrameCutter(name, config, cardPacking(config)), reports),
  };
}

async function openStream(reader: ByteReader, name: string, path?: string): Promise<Recording> {
  try {
    return await openByContent(reader, name, path);
  } catch (error) {
    await reader.close();
    throw error;
  }
}

/** From the config.json beside an array. Only beside a radar.npy is it sure to be Radar Fusion's. */
function fusionBeside(array: string): Recording['settings'] | undefined {
  const path = join(dirname(array), 'config.json');
  if (!existsSync(path)) return undefined;
  let json: unknown;
  try {
    json = JSON.parse(readTextFile('the settings', path));
  } catch (error) {
    if (basename(array) !== 'radar.npy') return undefined;
    throw error instanceof SyntaxError ? malformed(path, `it is not valid JSON: ${messageOf(error)}`) : error;
  }
  return fusionSettings(json, path);
}

async function openRegularFile(path: string): Promise<Recording> {
  if (/\.sigmf-(meta|data)$/i.test(path)) return openSigmf(path);
  const refusal = NOT_SAMPLES.find(([pattern]) => pattern.test(path));
  if (refusal) throw malformed(path, refusal[1]);
  const fusion = /\.npy$/i.test(path) ? fusionBeside(path) : undefined;
  const { paths, warning } = capturePieces(path);
  const name = paths.length > 1 ? `${paths[0]} with its ${paths.length - 1} further pieces` : path;
  const recording = await openStream(fileReader(paths.map(wholeFile)), name, path);
  return {
    ...recording,
    settings: fusion ?? recording.settings,
    frames(config, reports) {
      if (warning) reports.warn(warning);
      return recording.frames(config, reports);
    },
  };
}

function openFolder(folder: string): Promise<Recording> {
  const names = namesIn(folder);
  const within = (some: string[]): string[] => some.map((name) => join(folder, name));
  const metas = within(names.filter((name) => name.endsWith('.sigmf-meta')));
  if (metas.length > 1) return openSigmfSeries(folder, metas);
  const found = [
    ...metas,
    ...[folder, ...within(names)].map((inner) => join(inner, 'radar.npy')).filter((path) => existsSync(path)),
    ...within(names.filter((name) => CAPTURE_PIECE.exec(name)?.[2] === '0' || name === 'adc_data.bin')),
  ];
  if (found.length === 1) return openRegularFile(found[0]);
  throw malformed(
    folder,
    found.length === 0
      ? 'it is a folder with no radar.npy, adc_data.bin or .sigmf-meta file in it. Name the recording itself'
      : `it holds ${found.length} recordings, such as ${found[0]} and ${found[1]}. Name one`,
  );
}

/** People name a recording by what its files have in common. */
function existingName(path: string): string {
  const guesses = [
    path,
    `${path.replace(SIGMF_SUFFIX, '')}.sigmf-meta`,
    path.replace(/\.bin$/, '_Raw_0.bin'),
  ];
  return guesses.find((guess) => existsSync(guess)) ?? path;
}

/** A rotated recording goes by the name that `record.samples` gave it, though no file has that name. */
const seriesNamed = (path: string): string[] => (existsSync(path) ? [] : numberedMetas(path));

/** Whether a path that might be a configuration's is a recording's. */
export function isRecordingName(path: string): boolean {
  const found = existingName(path);
  const suffix = /\.(sigmf(-meta|-data)?|npy|wav|bin|pcap(ng)?)$/i;
  return (
    suffix.test(found) ||
    seriesNamed(found).length > 0 ||
    (existsSync(found) && statSync(found).isDirectory())
  );
}

/** Whether it exists and can be opened more than once, as a pipe cannot. */
export function isStored(given: string): boolean {
  const path = existingName(given);
  if (seriesNamed(path).length > 0) return true;
  return given !== '-' && existsSync(path) && (statSync(path).isFile() || statSync(path).isDirectory());
}

function openAny(given: string): Promise<Recording> {
  if (given === '-') return openStream(standardInputReader(), 'standard input');
  const path = existingName(given);
  const series = seriesNamed(path);
  if (series.length > 0) return openSigmfSeries(path, series);
  const stats = statOf(path);
  if (stats.isDirectory()) return openFolder(path);
  return stats.isFile() ? openRegularFile(path) : pipeReader(path).then((reader) => openStream(reader, path));
}

/** `path` is a file, a folder, a pipe, or - for standard input. It is closed when its frames end or are left. */
export async function openRecording(path: string): Promise<Recording> {
  const recording = await openAny(path);
  let [closed, blocking] = [false, false];
  const close = (): Promise<void> => {
    closed = true;
    return recording.close();
  };
  return {
    ...recording,
    close,
    block() {
      blocking = true;
      recording.block();
    },
    async *frames(config, reports) {
      // Closing cuts the frame being read, which says nothing about the recording.
      const whileOpen: Reports = {
        warn: (message) => (closed ? undefined : reports.warn(message)),
        damaged: (reason) => (closed ? undefined : reports.damaged(reason)),
        lost: (frames) => reports.lost(frames),
      };
      let frames: AsyncGenerator<Frame> | undefined;
      try {
        frames = recording.frames(config, whileOpen);
        for (let next = await frames.next(); !next.done && !closed;) {
          // The next frame is read while this one is processed. A failure is met when its turn comes.
          const coming = blocking ? undefined : frames.next();
          coming?.catch(() => {});
          yield next.value;
          next = await (coming ?? frames.next());
        }
      } catch (error) {
        if (!closed) throw error;
      } finally {
        await close();
        await frames?.return(undefined);
      }
    },
  };
}
