import { setTimeout as delay } from 'node:timers/promises';
import type { RadarConfig } from '../model/config.js';
import { ConfigError, messageOf } from '../model/errors.js';
import type { FrameSource } from '../model/frame.js';
import { Intake } from './intake.js';

/** s between attempts: the first, which doubles up to the longest. */
export const FIRST_RETRY = 0.1;
const LONGEST_RETRY = 1;

/** Waits `seconds`, or until `signal` aborts. */
export async function pause(seconds: number, signal?: AbortSignal): Promise<void> {
  if (seconds > 0) await delay(Math.ceil(seconds * 1000), undefined, { signal }).catch(() => {});
}

/**
 * One life of a link: opens it, delivers frames until `signal` aborts, then stops the device and closes it.
 * It throws on a fault, with the cause and the fix; a ConfigError is final.
 */
export type Connection = (signal: AbortSignal) => Promise<void>;

/** A source that connects again after every fault. `prepare` runs once, and holds what outlives a connection. */
export function reconnecting(config: RadarConfig, prepare: (intake: Intake) => Connection): FrameSource {
  return async (sink, signal) => {
    const intake = new Intake(config, sink);
    const connect = prepare(intake);
    intake.state('connecting');
    for (let wait = FIRST_RETRY; !signal.aborted; wait = Math.min(2 * wait, LONGEST_RETRY)) {
      const before = intake.frames;
      intake.restart();
      try {
        await connect(signal);
      } catch (error) {
        if (error instanceof ConfigError) throw error;
        if (!signal.aborted)
          intake.state(intake.frames > 0 ? 'reconnecting' : 'connecting', messageOf(error));
      }
      if (intake.frames > before) wait = FIRST_RETRY;
      await pause(wait, signal);
    }
  };
}
