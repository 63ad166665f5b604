import type { Log } from '../model/log.js';
import type { Message } from '../model/messages.js';
import type { StatusMessage } from '../model/status.js';
import type { Fanout } from '../outputs/fanout.js';
import type { Monitor } from './monitor.js';

/** What a feed works with. */
export interface FeedContext {
  monitor: Monitor;
  outputs: Fanout;
  log: Log;
  signal: AbortSignal;
  /** Publishes one frame's messages and counts it. `arrivedAt` is in ms, by performance.now(). */
  deliver(messages: Message[], seconds: Record<string, number>, arrivedAt: number): void;
}

/** A source with the processing that it needs: one radar's samples, or other services' detections. */
export interface Feed {
  /** s without a frame after which the service is unhealthy. */
  readonly patience: number;
  figures(): Partial<StatusMessage> & Pick<StatusMessage, 'kernel'>;
  /** Resolves when the source has ended or the signal has aborted, with the link closed. */
  run(context: FeedContext): Promise<void>;
}
