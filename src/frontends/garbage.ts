import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Bytes between collections. With more, messages survive into the old generation and force full ones. */
const COLLECT_AFTER = 2 * 2 ** 20;

type Collect = (options: { type: 'minor' }) => unknown;
let collect: Collect | undefined;
let uncollected = 0;

function collector(): Collect {
  if (globalThis.gc) return globalThis.gc;
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc') as Collect;
  setFlagsFromString('--no-expose-gc');
  return gc;
}

/** Frees a buffer at once, and leaves its views empty. */
export type Free = (buffer: ArrayBufferLike) => void;

/** A smaller message may share its memory with others. */
const LEAST_FREED = 1 << 14;

/** For a message that nothing reads any more. */
export function dispose({ buffer, length }: Buffer, free?: Free): void {
  if (free && length >= LEAST_FREED && length === buffer.byteLength) free(buffer);
  else discarded(length);
}

/**
 * Notes received bytes that are no longer needed. zeromq frees a message only when its Buffer is collected,
 * and V8, left alone, lets 32 to 64 MiB of them pile up first.
 */
export function discarded(bytes: number): void {
  uncollected += bytes;
  if (uncollected < COLLECT_AFTER) return;
  uncollected = 0;
  (collect ??= collector())({ type: 'minor' });
}
