import type { Frame } from '../model/frame.js';

const DEFAULT_BYTES = 16 * 2 ** 20;

/** Deep enough to ride out a burst of small frames, and shallow enough in large ones to keep memory low. */
export function defaultQueueLength(frameBytes: number, frameInterval: number): number {
  const burst = Math.min(1024, Math.max(64, Math.ceil(1 / frameInterval)));
  return Math.min(burst, Math.max(4, Math.floor(DEFAULT_BYTES / frameBytes)));
}

export interface Arrival {
  frame: Frame;
  /** ms, by performance.now(). */
  at: number;
}

/** Stands between acquisition and processing. When it is full, the oldest frame makes room. */
export class FrameQueue {
  private readonly waiting: Arrival[] = [];
  private ended = false;
  private wake?: () => void;

  constructor(
    private readonly capacity: number,
    private readonly onDrop: () => void,
  ) {}

  push(frame: Frame): void {
    this.waiting.push({ frame, at: performance.now() });
    if (this.waiting.length > this.capacity) this.dropOldest();
    this.wake?.();
  }

  /** No more frames will come; those waiting can still be taken. */
  end(): void {
    this.ended = true;
    this.wake?.();
  }

  clear(): void {
    while (this.waiting.length > 0) this.dropOldest();
  }

  /** Gives undefined once the queue has ended and is empty. For one consumer. */
  async take(): Promise<Arrival | undefined> {
    while (this.waiting.length === 0 && !this.ended) {
      await new Promise<void>((resolve) => (this.wake = resolve));
      this.wake = undefined;
    }
    return this.waiting.shift();
  }

  private dropOldest(): void {
    this.waiting.shift()?.frame.release?.();
    this.onDrop();
  }
}
