import type { Writable } from 'node:stream';
import type { Output } from './output.js';

const MAX_BACKLOG_BYTES = 16 * 2 ** 20;

/** One message a line. */
export function printer(stream: Writable): Output {
  const counts = { printDropped: 0 };
  return {
    counts,
    message(_, json) {
      if (stream.writableLength > MAX_BACKLOG_BYTES) counts.printDropped++;
      else stream.write(`${json}\n`);
    },
  };
}
