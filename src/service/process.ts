// The chain over a recording: as fast as it goes, and waiting for its outputs instead of dropping.
import { setImmediate } from 'node:timers/promises';
import type { Detector } from '../detection/detector.js';
import { DamagedFrameError } from '../detection/errors.js';
import type { Recording, Reports } from '../frontends/recordings/recording.js';
import { activeKernel, kernelWarning } from '../kernels/addon.js';
import type { RadarConfig } from '../model/config.js';
import type { Frame } from '../model/frame.js';
import type { Log } from '../model/log.js';
import type { Message } from '../model/messages.js';
import type { Maps } from '../outputs/output.js';
import type { RecordOutput } from '../outputs/record/recorders.js';
import { dataChecks } from './data-checks.js';
import { jsonOf } from './json.js';
import { Lanes } from './lanes.js';
import { limitRepeats } from './log.js';
import { TrackingStage } from './tracking-stage.js';

/** ms between turns of the event loop, in which signals are seen. */
const TURN = 50;

export interface ProcessOptions {
  wantsMaps?: boolean;
  log: Log;
  /** Ends it after the frames in hand. */
  signal: AbortSignal;
  /** Called with each frame's messages, and waited for. */
  deliver: (messages: Message[]) => Promise<void> | undefined;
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
  // A pipe's next frame may be long in coming, and the ones before must not wait for it.
  const lanes = new Lanes(config, recording.progress().total !== undefined);
  const tracking = config.tracking.enabled ? new TrackingStage(config, log) : undefined;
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
  let last: { frame: Frame; detector: Detector } | undefined;
  let turnAt = 0;

  function messagesOf(frame: Frame, detector: Detector): Message[] | undefined {
    try {
      const detections = detector.finish(frame);
      return tracking ? [detections, ...tracking.update(detections)] : [detections];
    } catch (error) {
      if (!(error instanceof DamagedFrameError)) throw error;
      reports.damaged(error.message);
      return undefined;
    }
  }

  async function record(messages: Message[], delivered?: Promise<void>): Promise<void> {
    await delivered;
    for (const recorder of recorders) {
      for (const message of messages) recorder.message?.(message, jsonOf(message));
      await recorder.flush();
    }
  }

  /** Gives a promise only if an output must be waited for. */
  function finishOldest(): Promise<void> | undefined {
    const oldest = lanes.take();
    const { frame, detector } = oldest;
    checks.frame?.(frame);
    for (const recorder of recorders) recorder.frame?.(frame);
    const messages = messagesOf(frame, detector);
    const kept = wantsMaps && messages;
    (kept ? last?.frame : frame)?.release?.();
    if (kept) last = oldest;
    if (messages) frames.processed++;
    const delivered = messages && deliver(messages);
    return recorders.length > 0 ? record(messages ?? [], delivered) : delivered;
  }

  async function processAll(): Promise<void> {
    try {
      for await (const frame of recording.frames(config, reports)) {
        if (signal.aborted) break;
        lanes.start(frame);
        while (lanes.due) {
          const waiting = finishOldest();
          if (waiting) await waiting;
        }
        if (performance.now() > turnAt) {
          await setImmediate();
          turnAt = performance.now() + TURN;
        }
      }
    } finally {
      // Also those before a fault in the recording.
      while (lanes.busy) await finishOldest();
    }
  }

  const stop = (): void => void recording.close();
  signal.addEventListener('abort', stop);
  recording.block();
  try {
    await processAll();
  } finally {
    signal.removeEventListener('abort', stop);
    for (const recorder of recorders) await recorder.close?.();
  }
  for (const recorder of recorders) await recorder.flush();
  if (frames.processed === 0 && !signal.aborted)
    throw new Error(`${recording.name} has no frame that can be used: ${frames.damaged} are damaged.`);

  const kernel = activeKernel();
  if (!last) return { frames, kernel };
  // Once more, since damaged frames may have come after it.
  const { frame, detector } = last;
  detector.processSync(frame);
  return {
    frames,
    kernel,
    maps: { rangeDoppler: detector.rangeDopplerMap(), rangeAngle: detector.rangeAngleMap() },
  };
}
