import { processRecording } from '../../src/service/process.js';
import { openWithSettings } from '../../src/service/recording.js';
import { keptLog } from './planted.js';

/** What `chirpd process` does, in this process. `detections` holds a message for each frame. */
export async function replay(path, sources = {}) {
  const log = keptLog();
  const messages = [];
  const { config, recording } = await openWithSettings(path, sources, log);
  const deliver = async (more) => void messages.push(...more);
  const { frames } = await processRecording(recording, config, {
    log,
    signal: new AbortController().signal,
    deliver,
  });
  const detections = messages.filter(({ type }) => type === 'detections');
  return { config, messages, detections, frames, warnings: log.warnings };
}

/** The frames of a recording, unprocessed. */
export async function readFrames(path, sources = {}) {
  const log = keptLog();
  const { config, recording } = await openWithSettings(path, sources, log);
  const read = { config, frames: [], damaged: [], lost: 0, warnings: log.warnings };
  const reports = {
    warn: log.warn,
    damaged: (reason) => read.damaged.push(reason),
    lost: (count) => (read.lost += count),
  };
  for await (const { number, time, data, release } of recording.frames(config, reports)) {
    read.frames.push({ number, time, data: Buffer.from(data) });
    release?.();
  }
  return read;
}
