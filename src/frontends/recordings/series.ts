// Recordings that are spread over several files.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { malformed } from '../../formats/malformed.js';
import { SIGMF_SUFFIX } from '../../formats/sigmf.js';
import { frameBytes } from '../../model/samples.js';
import { statOf } from './input.js';
import type { Recording } from './recording.js';
import { openSigmf } from './sigmf.js';

/** How TI's tools name the pieces of a long capture: adc_data_Raw_0.bin, or adc_data_0.bin once reordered. */
export const CAPTURE_PIECE = /^(.*_Raw_|adc_data_)(\d+)(\.bin)$/i;

/** The tools split at 1 GiB. After a smaller adc_data_0.bin, adc_data_1.bin is another capture. */
const FULL_PIECE = 1e9;

/** Sorted with numbers by value, and without hidden files. Empty if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => !name.startsWith('.'));
    const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(16, '0'));
    return names.sort((a, b) => (padded(a) < padded(b) ? -1 : 1));
  } catch {
    return [];
  }
}

/**
 * All pieces of the capture that `path` belongs to. Frames straddle the pieces, so none but the first can be
 * read alone, and nothing after a missing one.
 */
export function capturePieces(path: string): { paths: string[]; warning?: string } {
  const [, stem, asked] = CAPTURE_PIECE.exec(basename(path)) ?? [];
  if (stem === undefined) return { paths: [path] };
  const pieces = namesIn(dirname(path)).flatMap((name) => {
    const [, itsStem, number] = CAPTURE_PIECE.exec(name) ?? [];
    return itsStem === stem ? [{ path: join(dirname(path), name), number: Number(number) }] : [];
  });
  const fromStart = pieces[0]?.number === 0;
  if (!/_Raw_$/i.test(stem) && !(fromStart && statOf(pieces[0].path).size >= FULL_PIECE))
    return { paths: [path] };
  if (!fromStart) {
    const warning = `${stem}0.bin is missing, so ${path} is read alone. If it is a later piece, its frames are out of step.`;
    return { paths: [path], warning };
  }
  const paths = pieces.filter(({ number }, i) => number === i).map((piece) => piece.path);
  const missing = `${stem}${paths.length}.bin is missing from the capture, so the pieces after it`;
  if (Number(asked) >= paths.length) throw malformed(path, `${missing} are out of step`);
  if (paths.length < pieces.length) return { paths, warning: `${missing} are left out.` };
  const later = `${path} is one piece of a capture, which is read whole, from ${stem}0.bin.`;
  return { paths, warning: Number(asked) > 0 ? later : undefined };
}

/** The metadata of walk_0001, walk_0002 and so on, for `walk`. */
export function numberedMetas(path: string): string[] {
  const stem = basename(path).replace(SIGMF_SUFFIX, '');
  return namesIn(dirname(path))
    .filter((name) => /^(.*)_\d{4,}\.sigmf-meta$/.exec(name)?.[1] === stem)
    .map((name) => join(dirname(path), name));
}

/** The files that `record.samples` rotated through, as one recording. */
export async function openSigmfSeries(folder: string, metas: string[]): Promise<Recording> {
  // A recorder that is killed as it starts a file leaves one with no frame.
  const sizeOf = (meta: string): number =>
    statSync(meta.replace(/meta$/, 'data'), { throwIfNoEntry: false })?.size ?? Infinity;
  const paths = metas.filter((meta, i) => i === 0 || sizeOf(meta) > 0);
  const first = await openSigmf(paths[0]);
  let [current, done, total, closed] = [first, 0, first.progress().total ?? 0, false];
  let blocking = false;
  for (const path of paths.slice(1)) {
    const part = await openSigmf(path);
    total += part.progress().total ?? 0;
    if (!('id' in part.settings) || !isDeepStrictEqual(part.settings, first.settings))
      throw malformed(folder, `it holds different recordings, such as ${paths[0]} and ${path}. Name one`);
  }
  return {
    ...first,
    name: folder,
    async *frames(config, reports) {
      for (const path of paths) {
        await current.close();
        done += current.progress().done;
        current = await openSigmf(path);
        if (closed) return;
        if (blocking) current.block();
        if (sizeOf(path) >= frameBytes(config.radar, config.samples)) yield* current.frames(config, reports);
        else reports.warn(`${path} has less than one frame, and is left out.`);
      }
    },
    block: () => void (blocking = true),
    progress: () => ({ done: done + current.progress().done, total }),
    close() {
      closed = true;
      return current.close();
    },
  };
}
