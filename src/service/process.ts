// The chain over a recording: as fast as it goes, and waiting for its outputs instead of dropping.
import { DamagedFrameError } from '../detection/errors.js';
import type { Recording, Reports } from '../frontends/recordings/recording.js';
import { kernelWarning } from '../kernels/addon.js';
import type { RadarConfig } from '../model/config.js';
import type { Frame } from '../model/frame.js';
import type { Log } from '../model/log.js';
import type { Message } from '../model/messages.js';
import type { Maps } from '../outputs/output.js';
import type { RecordOutput } from '../outputs/record/recorders.js';
import { dataChecks } from './data-checks.js';
import { limitRepeats } from './log.js';
import { Pipeline } from './pipeline.js';

export interface ProcessOptions {
  log: Log;
  /** Ends it after the frame in hand. */
  signal: AbortSignal;
  /** Called with each frame's messages, and waited for. */
  deliver: (messages: Message[]) => Promise<void>;
}

export interface Processed {
  frames: { processed: number; damaged: number; lost: number };
  kernel: string;
  /** Of the last frame that could be used. */
  maps(): Promise<Maps>;
}

/** A live run's configuration may be used again for its replay, which must neither copy nor delete it. */
async function recordersFor(config: RadarConfig, { settings }: Recording, log: Log): Promise<RecordOutput[]> {
  const { record } = config;
  const samples = 'id' in settings ? undefined : record.samples;
  if (samples === undefined && record.messages === undefined) return [];
  const { openRecorders } = await import('../outputs/record/recorders.js');
  return openRecorders({ ...config, record: { ...record, samples, quotaBytes: undefined } }, log);
}

export async function processRecording(
  recording: Recording,
  config: RadarConfig,
  { signal, deliver, ...options }: ProcessOptions,
): Promise<Processed> {
  const log = limitRepeats(options.log);
  const pipeline = new Pipeline(config, log);
  const { detector } = pipeline;
  const warning = kernelWarning();
  if (warning) log.warn(warning);
  const frames = { processed: 0, damaged: 0, lost: 0 };
  const reports: Reports = {
    warn: (message) => log.warn(message),
    damaged(reason) {
      frames.damaged++;
      log.warn(`A damaged frame is left out: ${reason}`);
    },
    lost: (count) => void (frames.lost += count),
  };
  const checks = dataChecks(config, log);
  const recorders = await recordersFor(config, recording, log);
  let last: Frame | undefined;
  let lastWasDamaged = false;

  async function messagesOf(frame: Frame): Promise<Message[] | undefined> {
    try {
      return await pipeline.process(frame);
    } catch (error) {
      if (!(error instanceof DamagedFrameError)) throw error;
      reports.damaged(error.message);
      return undefined;
    }
  }

  const stop = (): void => void recording.close();
  signal.addEventListener('abort', stop);
  try {
    for await (const frame of recording.frames(config, reports)) {
      if (signal.aborted) break;
      checks.frame?.(frame);
      for (const recorder of recorders) recorder.frame?.(frame);
      const messages = await messagesOf(frame);
      lastWasDamaged = !messages;
      (messages ? last : frame)?.release?.();
      if (messages) {
        last = frame;
        frames.processed++;
        await deliver(messages);
      }
      for (const recorder of recorders) {
        for (const message of messages ?? []) recorder.message?.(message, JSON.stringify(message));
        await recorder.flush();
      }
    }
  } finally {
    signal.removeEventListener('abort', stop);
    for (const recorder of recorders) await recorder.close?.();
  }
  for (const recorder of recorders) await recorder.flush();
  if (!last && !signal.aborted)
    throw new Error(`${recording.name} has no frame that can be used: ${frames.damaged} are damaged.`);

  return {
    frames,
    kernel: detector.kernel,
    async maps() {
      if (!last) throw new Error('No frame was processed, so there is nothing to plot.');
      if (lastWasDamaged) await detector.process(last);
      return { rangeDoppler: detector.rangeDopplerMap(), rangeAngle: detector.rangeAngleMap() };
    },
  };
}
