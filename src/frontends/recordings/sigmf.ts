import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ByteReader } from '../../formats/byte-reader.js';
import { jsonMembers } from '../../formats/json-members.js';
import { malformed } from '../../formats/malformed.js';
import { rearranger, type Packing } from '../../formats/repack.js';
import {
  parseCapture,
  parseGlobal,
  SIGMF_SUFFIX,
  sigmfLayout,
  type SigmfCapture,
  type SigmfGlobal,
} from '../../formats/sigmf.js';
import { listTar } from '../../formats/tar.js';
import type { RadarConfig } from '../../model/config.js';
import type { Frame } from '../../model/frame.js';
import { datatypeOf, frameBytes, type SampleLayout } from '../../model/samples.js';
import { fileReader, wholeFile, type Extent } from './input.js';
import { readThrough, storedAs, type Recording, type Reports } from './recording.js';
import { FrameCutter } from './split.js';

async function readGlobal(meta: Extent, name: string): Promise<SigmfGlobal> {
  const reader = fileReader([meta]);
  try {
    for await (const { key, value } of jsonMembers(reader, name)) {
      if (key === 'global') return parseGlobal(value, name);
    }
  } finally {
    await reader.close();
  }
  throw malformed(name, 'it has no "global" object, so it is no SigMF metadata, or is cut short');
}

/** Each capture with its length in samples. The last runs to the end of the data. */
async function* segmentsOf(meta: Extent, name: string): AsyncGenerator<SigmfCapture & { length: number }> {
  const reader = fileReader([meta]);
  let previous: SigmfCapture | undefined;
  try {
    for await (const { key, value } of jsonMembers(reader, name)) {
      if (key !== 'captures') continue;
      const capture = parseCapture(value, name);
      if (previous && capture.start < previous.start)
        throw malformed(name, `its captures are out of order: ${capture.start} follows ${previous.start}`);
      if (previous) yield { ...previous, length: capture.start - previous.start };
      previous = capture;
    }
  } finally {
    await reader.close();
  }
  yield { start: 0, headerBytes: 0, ...previous, length: Infinity };
}

/** Back to the bytes that the front end sent, so that a replay computes exactly what the live run did. */
function restoring(
  { recorded, format }: SigmfGlobal,
  config: RadarConfig,
  name: string,
): Packing | undefined {
  if (!recorded) return undefined;
  const { shape, settings } = recorded;
  const bytes = shape.chirp * shape.rx * shape.sample * datatypeOf(format).bytes;
  const configured = frameBytes(config.radar, config.samples);
  if (bytes !== configured) {
    throw malformed(
      name,
      `its frames have ${bytes} bytes, and the configuration's have ${configured}. It describes itself: leave out radar and samples`,
    );
  }
  const { order, iq } = { ...config.samples, ...(settings.samples as Partial<SampleLayout>) };
  if (
    !/^(iq|qi|iiqq|qqii)$/.test(iq) ||
    !Array.isArray(order) ||
    order.toSorted().join() !== 'chirp,rx,sample'
  )
    throw malformed(name, 'samples in its chirpd:config is damaged');
  return { bytes, unpack: rearranger(shape, sigmfLayout(format), { format, order, iq }) };
}

async function* framesOf(
  { meta, reader, global, name }: { meta: Extent; reader: ByteReader; global: SigmfGlobal; name: string },
  config: RadarConfig,
  reports: Reports,
): AsyncGenerator<Frame> {
  const cutter = new FrameCutter(name, config, restoring(global, config, name));
  const { frameInterval } = config.radar;
  const instantBytes = datatypeOf(global.format).bytes * global.channels;
  const perFrame = cutter.bytes / instantBytes;
  let next = cutter.begin();
  /** Counted in samples of the original stream, gaps included, from the first one of the file. */
  let position = 0;
  let [filled, delivered, lastTime] = [0, 0, -Infinity];
  let clock: { position: number; time: number } | undefined;
  let frameClock = clock;
  /** What core:global_index would be next if nothing were missing. */
  let expected: number | undefined;
  let first = true;

  for await (const segment of segmentsOf(meta, name)) {
    if (first && segment.start > global.offset)
      await reader.skip((segment.start - global.offset) * instantBytes);
    first = false;
    await reader.skip(segment.headerBytes);
    const present = Math.floor(((reader.size ?? 0) - reader.position) / instantBytes);
    let remaining = Math.min(segment.length, present);
    if (present === 0) break;

    const gap = (segment.globalIndex ?? NaN) - (expected ?? NaN) || 0;
    expected = (segment.globalIndex ?? expected ?? 0) + remaining;
    if (gap !== 0) {
      // Whole frames on both sides: the gap may be the pause between frames, and the frames stay in step.
      const betweenFrames = position % perFrame === 0 && remaining % perFrame === 0;
      const missing = Math.max(0, betweenFrames ? Math.round(gap / perFrame) * perFrame : gap);
      const [before, after] = [Math.ceil(position / perFrame), Math.floor((position + missing) / perFrame)];
      if (filled > 0) reports.damaged(`samples are missing from frame ${before - 1} of ${name}`);
      if (after > before) reports.lost(after - before);
      position += missing;
      if (position % perFrame > 0 && after >= before)
        reports.damaged(`samples are missing from frame ${after} of ${name}`);
      filled = 0;
    }
    if (segment.datetime !== undefined) clock = { position, time: segment.datetime };

    for (let stamp = segment.stamp; remaining > 0; stamp = undefined) {
      const offset = position % perFrame;
      const count = Math.min(remaining, perFrame - offset);
      if (offset === 0) frameClock = clock;
      const into = next.into.subarray(offset * instantBytes, (offset + count) * instantBytes);
      if ((await reader.fill(into)) < into.length) return;
      if (filled === offset) filled += count;
      position += count;
      remaining -= count;
      if (filled < perFrame) continue;

      const number = position / perFrame - 1;
      const from = frameClock ?? { position: 0, time: 0 };
      const time = from.time + (number - from.position / perFrame) * frameInterval + cutter.middle;
      // A clock of whole seconds gives many frames the same time.
      lastTime = time > lastTime ? time : lastTime + frameInterval;
      yield stamp ? next.finish(stamp.number, stamp.time) : next.finish(number, lastTime);
      [next, filled] = [cutter.begin(), 0];
      delivered++;
    }
  }
  const rest = filled * instantBytes + (reader.size ?? 0) - reader.position;
  cutter.checkSize(delivered * cutter.bytes + rest, reports);
}

function sigmfRecording(meta: Extent, data: Extent, global: SigmfGlobal, name: string): Recording {
  const { format, channels, recorded } = global;
  const reader = fileReader([{ ...data, size: Math.max(0, data.size - global.trailingBytes) }]);
  return {
    ...readThrough(reader, name),
    settings: recorded?.settings ?? { radar: { sampleRate: global.sampleRate } },
    layout({ rx }, samples, stated) {
      // What was configured wrongly while recording can be put right on replay, such as signed for unsigned.
      const sameWords = (other: string): boolean => other.replace('u', 'i') === format.replace('u', 'i');
      if (recorded && sameWords(samples.format)) return samples;
      const layout = storedAs(samples, format[0] === 'c', format.slice(1), stated.iq);
      if (recorded || channels === 1) return layout;
      if (channels === rx.length) return { ...layout, order: sigmfLayout(format).order };
      throw malformed(name, `core:num_channels is ${channels}, and radar.rx has ${rx.length} receivers`);
    },
    frames: (config, reports) => framesOf({ meta, reader, global, name }, config, reports),
  };
}

/** `path` is the metadata or the data. */
export async function openSigmf(path: string): Promise<Recording> {
  const stem = path.replace(SIGMF_SUFFIX, '');
  const name = /-meta$/i.test(path) ? path : `${stem}.sigmf-meta`;
  const meta = wholeFile(name);
  const global = await readGlobal(meta, name);
  const [usual, named] = [`${stem}.sigmf-data`, global.dataset && join(dirname(path), global.dataset)];
  const data = wholeFile(named && (existsSync(named) || !existsSync(usual)) ? named : usual);
  return sigmfRecording(meta, data, global, name);
}

/** Reads the archive in place. */
export async function openSigmfArchive(archive: ByteReader, path: string): Promise<Recording> {
  const entries = await listTar(archive, path);
  await archive.close();
  // macOS adds a ._ file beside each real one.
  const metas = entries.filter(({ name }) => name.endsWith('.sigmf-meta') && !/(^|\/)\._/.test(name));
  if (metas.length !== 1) {
    const advice = metas.length === 0 ? 'Is it cut short?' : 'Unpack it with tar, and name one';
    throw malformed(path, `it holds ${metas.length} .sigmf-meta files. Expected one. ${advice}`);
  }
  const meta = { ...metas[0], path };
  const global = await readGlobal(meta, path);
  const names = [meta.name.replace(/meta$/, 'data'), meta.name.replace(/[^/]*$/, () => global.dataset ?? '')];
  const data = entries.find(({ name }) => names.includes(name));
  if (!data) throw malformed(path, `it holds no ${names[0]}`);
  return sigmfRecording(meta, { ...data, path }, global, path);
}
