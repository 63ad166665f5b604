// The outputs that the `record` section asks for.
import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { SIGMF_SUFFIX } from '../../formats/sigmf.js';
import { withRadar, type Config } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import { FramePool, type Frame } from '../../model/frame.js';
import type { Log } from '../../model/log.js';
import type { Message } from '../../model/messages.js';
import { frameBytes } from '../../model/samples.js';
import type { Output } from '../output.js';
import { AppendFile, unwritable, type RecordFile } from './append-file.js';
import { Recorder, type RecorderOptions } from './recorder.js';
import { createSigmf, SIGMF_EXTENSIONS } from './sample-files.js';
import { Quota, Series } from './series.js';

/** With a quota and no file size, this many files share it. */
const FILES_IN_QUOTA = 10;
/** The most that a frame adds to SigMF's metadata. */
const CAPTURE_BYTES = 300;
/** MCAP's index is held in memory until its file is closed. */
const MAX_MCAP_BYTES = 512e6;

export interface RecordOutput extends Output {
  /** Resolves when all that it was given is on disk, and rejects if some could not be written. */
  flush(): Promise<void>;
}

export interface Line {
  message: Message;
  json: string;
}

type Shared = Omit<RecorderOptions<never>, 'key' | 'create'>;

/** A folder stands for `name` in it. */
function fileIn(path: string, key: string, name: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (path === '-' || (stats && !stats.isFile() && !stats.isDirectory()))
    throw new ConfigError(
      `${key}: ${path} is a pipe or a device. Name a file; to pipe messages, use run --print.`,
    );
  return path.endsWith('/') || stats?.isDirectory() ? join(path, name) : path;
}

async function outputOf<Item>(recorder: Recorder<Item>, name: string, quota: Quota): Promise<RecordOutput> {
  await recorder.start();
  return {
    get counts() {
      return {
        [`${name}Recorded`]: recorder.recorded,
        [`${name}NotRecorded`]: recorder.dropped,
        recordingsDeleted: quota.deleted,
      };
    },
    flush: () => recorder.flush(),
    close: () => recorder.close(),
  };
}

async function sampleOutput(config: Config, shared: Shared): Promise<RecordOutput> {
  if (!config.radar)
    throw new ConfigError(
      'record.samples: with no `radar` there are no samples. Record them at each sensor.',
    );
  const radarConfig = withRadar(config);
  const bytes = frameBytes(radarConfig.radar, config.samples);
  const { quotaBytes = Infinity } = config.record;
  if (quotaBytes < 2 * bytes)
    throw new ConfigError(
      `record.quotaBytes is ${quotaBytes}, less than two frames of ${bytes} bytes. Raise it.`,
    );
  const create = (stem: string): Promise<RecordFile<Frame>> => createSigmf(stem, radarConfig);
  const recorder = new Recorder({ ...shared, key: 'record.samples', create });
  const pool = new FramePool(bytes, 4);
  const output = await outputOf(recorder, 'frames', shared.quota);
  output.frame = ({ number, time, data: lent }) =>
    recorder.add(() => {
      const { data, release } = pool.take();
      data.set(lent);
      return { item: { number, time, data }, bytes: bytes + CAPTURE_BYTES, time, release };
    });
  return output;
}

async function createNdjson(path: string): Promise<RecordFile<Line>> {
  const file = await AppendFile.create(path);
  return file.taking(({ json }: Line) => file.write(Buffer.from(`${json}\n`)));
}

async function messageOutput(shared: Shared): Promise<RecordOutput> {
  const [extension] = shared.series.pathsOf('');
  const mcap = extension.toLowerCase() === '.mcap' ? await import('./mcap.js') : undefined;
  const recorder = new Recorder({
    ...shared,
    key: 'record.messages',
    fileBytes: Math.min(shared.fileBytes, mcap ? MAX_MCAP_BYTES : Infinity),
    create: (stem) => (mcap?.createMcap ?? createNdjson)(stem + extension),
  });
  const output = await outputOf(recorder, 'messages', shared.quota);
  let previous: Message['type'] | undefined;
  output.message = (message, json) => {
    // A service that fuses others may publish tracks alone.
    const begins = message.type === 'detections' || (message.type === 'tracks' && previous !== 'detections');
    previous = message.type;
    const time = begins ? message.time : undefined;
    recorder.add(() => ({ item: { message, json }, bytes: Buffer.byteLength(json) + 1, time }));
  };
  return output;
}

/** No file that exists is written to: the numbering carries on after it. */
export async function openRecorders(config: Config, log: Log): Promise<RecordOutput[]> {
  const { samples, messages, fileBytes, fileSeconds, quotaBytes } = config.record;
  const numbered = (fileBytes ?? fileSeconds ?? quotaBytes) !== undefined;
  const outputs: RecordOutput[] = [];
  let path = '';
  try {
    const wanted: { series: Series; open: (shared: Shared) => Promise<RecordOutput> }[] = [];
    if (samples !== undefined) {
      const stem = fileIn((path = samples), 'record.samples', 'samples').replace(SIGMF_SUFFIX, '');
      wanted.push({
        series: new Series(stem, SIGMF_EXTENSIONS, numbered),
        open: (shared) => sampleOutput(config, shared),
      });
    }
    if (messages !== undefined) {
      const file = fileIn((path = messages), 'record.messages', 'messages.ndjson');
      const extension = extname(file);
      const stem = file.slice(0, file.length - extension.length);
      wanted.push({ series: new Series(stem, [extension], numbered), open: messageOutput });
    }
    const limit = quotaBytes ?? Infinity;
    const quota = new Quota(
      limit,
      wanted.map(({ series }) => series),
    );
    const limits = { fileBytes: fileBytes ?? limit / FILES_IN_QUOTA, fileSeconds: fileSeconds ?? Infinity };
    for (const { series, open } of wanted) {
      path = series.stem;
      outputs.push(await open({ ...limits, series, quota, log }));
    }
    return outputs;
  } catch (error) {
    for (const output of outputs) await output.close?.();
    throw error instanceof ConfigError ? error : unwritable(path, error);
  }
}
