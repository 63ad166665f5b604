// The chain over a recording: as fast as it goes, and waiting for its outputs instead of dropping.
import { setImmediate } from 'node:timers/promises';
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

/** ms between turns of the event loop, in which signals are seen. */
const TURN = 50;

export interface ProcessOptions {
  wantsMaps?: boolean;
  log: Log;
  /** Ends it after the frame in hand. */
  signal: AbortSignal;
  /** Called with each frame's messages, and waited for. */
  deliver: (messages: Message[]) => Promise<void>;
}

export interface Processed {
  frames: { processed: number; damaged: number; lost: number };
  kernel: string;
  /** Of the last frame that could be used, if they were wanted. */
  maps?: Maps;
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
  { signal, deliver, wantsMaps, ...options }: ProcessOptions,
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
  const checks = dataChecks(config, log, 'recording');
  const recorders = await recordersFor(config, recording, log);
  let last: Frame | undefined;
  let turnAt = 0;

  function messagesOf(frame: Frame): Message[] | undefined {
    try {
      return pipeline.processSync(frame);
    } catch (error) {
      if (!(error instanceof DamagedFrameError)) throw error;
      reports.damaged(error.message);
      return undefined;
    }
  }

  const stop = (): void => void recording.close();
  signal.addEventListener('abort', stop);
  recording.block();
  try {
    for await (const frame of recording.frames(config, reports)) {
      if (signal.aborted) break;
      checks.frame?.(frame);
      for (const recorder of recorders) recorder.frame?.(frame);
      const messages = messagesOf(frame);
      const kept = wantsMaps && messages;
      (kept ? last : frame)?.release?.();
      if (kept) last = frame;
      if (messages) {
        frames.processed++;
        await deliver(messages);
      }
      for (const recorder of recorders) {
        for (const message of messages ?? []) recorder.message?.(message, JSON.stringify(message));
        await recorder.flush();
      }
      if (performance.now() > turnAt) {
        await setImmediate();
        turnAt = performance.now() + TURN;
      }
    }
  } finally {
    signal.removeEventListener('abort', stop);
    for (const recorder of recorders) await recorder.close?.();
  }
  for (const recorder of recorders) await recorder.flush();
  if (frames.processed === 0 && !signal.aborted)
    throw new Error(`${recording.name} has no frame that can be used: ${frames.damaged} are damaged.`);

  const { kernel } = detector;
  if (!last) return { frames, kernel };
  // Once more, since damaged frames may have come after it.
  detector.processSync(last);
  return {
    frames,
    kernel,
    maps: { rangeDoppler: detector.rangeDopplerMap(), rangeAngle: detector.rangeAngleMap() },
  };
}
