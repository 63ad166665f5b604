import { constants } from 'node:os';
import type { Message } from '../model/messages.js';

/** Aborts on SIGINT or SIGTERM, or when nobody reads stdout any more. A second signal ends the process. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.on(name, () => {
      // Under `npm start` one Ctrl-C arrives twice: from the terminal, and passed on by npm.
      firstAt ??= performance.now();
      if (performance.now() - firstAt > 500) process.exit(128 + constants.signals[name]);
      controller.abort();
    });
  }
  process.stdout.on('error', () => controller.abort());
  return controller.signal;
}

/** Writes to stdout, and waits while its reader is behind. */
export async function print(text: string | Uint8Array): Promise<void> {
  const { stdout } = process;
  if (stdout.write(text) || !stdout.writable) return;
  await new Promise<void>((resolve) => {
    const done = (): void => {
      stdout.off('drain', done).off('error', done);
      resolve();
    };
    stdout.on('drain', done).on('error', done);
  });
}

export const linesOf = (
  messages: readonly Message[],
  jsonOf: (message: Message) => string = JSON.stringify,
): string => messages.reduce((text, message) => `${text}${jsonOf(message)}\n`, '');

export const printMessages = (messages: readonly Message[]): Promise<void> => print(linesOf(messages));

/** Frames printed together, and ms for which one may wait for the others. */
const BATCH_FRAMES = 16;
const BATCH_TIME = 50;
const BATCH_BYTES = 1 << 18;

/**
 * Prints several frames at once. That saves system calls, and the formatter's code is still in the cache for all but
 * the first. End with `flush`.
 */
export class BatchPrinter {
  private readonly frames: Message[][] = [];
  private due = 0;
  /** Reused: a new one of this size would have to be faulted in. */
  private readonly bytes = Buffer.allocUnsafe(BATCH_BYTES);
  private length = 0;

  constructor(private readonly textOf: (messages: Message[]) => string) {}

  /** Gives a promise if it prints. */
  add(messages: Message[]): Promise<void> | undefined {
    return this.frames.push(messages) < BATCH_FRAMES && performance.now() < this.due
      ? undefined
      : this.flush();
  }

  async flush(): Promise<void> {
    for (const messages of this.frames.splice(0)) {
      const text = this.textOf(messages);
      // UTF-8 takes up to three bytes for a character.
      if (this.length + 3 * text.length > BATCH_BYTES) await this.drain();
      if (3 * text.length > BATCH_BYTES) await print(text);
      else this.length += this.bytes.write(text, this.length);
    }
    await this.drain();
    this.due = performance.now() + BATCH_TIME;
  }

  private async drain(): Promise<void> {
    if (this.length > 0)
      await new Promise((written) => process.stdout.write(this.bytes.subarray(0, this.length), written));
    this.length = 0;
  }
}

/** ms that a stalled reader of stdout may hold up the exit after a signal. */
const EXIT_GRACE = 2000;

/** Once `signal` has aborted, unread output no longer keeps the process alive. Call it when nothing else is owed. */
export function exitSoon(signal: AbortSignal): void {
  const exit = (): void => void setTimeout(() => process.exit(), EXIT_GRACE).unref();
  if (signal.aborted) exit();
  else signal.addEventListener('abort', exit);
}
