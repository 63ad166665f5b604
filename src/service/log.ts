import { pino } from 'pino';
import { printable } from '../formats/text.js';
import { ConfigError } from '../model/errors.js';
import type { Log, LogFields } from '../model/log.js';

const LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];
const MAX_BACKLOG_BYTES = 2 ** 20;
/** Of each kind of message, REPEAT_BURST pass in each REPEAT_WINDOW ms. */
export const REPEAT_BURST = 3;
export const REPEAT_WINDOW = 10_000;
const MAX_KINDS = 256;

function readable(line: string): string {
  const { time, level, msg, suppressed } = JSON.parse(line) as {
    time: string;
    level: string;
    msg: string;
    suppressed?: number;
  };
  const repeats = suppressed ? ` (and ${suppressed} more like it)` : '';
  return `${new Date(time).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${printable(msg)}${repeats}\n`;
}

/** Messages that differ only in their numbers are one kind. The next to pass says how many were held back. */
export function limitRepeats(log: Log, now = (): number => performance.now()): Log {
  const kinds = new Map<string, { since: number; seen: number }>();
  const limited = (level: keyof Log) => (message: string, fields?: LogFields) => {
    const key = message.slice(0, 120).replace(/(0x[\da-f]+|[\d.]+)/gi, '');
    const kind = kinds.get(key);
    if (kind && now() - kind.since < REPEAT_WINDOW) {
      if (++kind.seen <= REPEAT_BURST) log[level](message, fields ?? {});
      return;
    }
    kinds.delete(key);
    if (kinds.size >= MAX_KINDS) kinds.delete(kinds.keys().next().value as string);
    kinds.set(key, { since: now(), seen: 1 });
    log[level](
      message,
      kind && kind.seen > REPEAT_BURST ? { ...fields, suppressed: kind.seen - REPEAT_BURST } : (fields ?? {}),
    );
  };
  return { info: limited('info'), warn: limited('warn'), error: limited('error') };
}

/** Logs to stderr: plain lines on a terminal, else JSON. CHIRPD_LOG sets the level. */
export function stderrLog(beforeWrite?: () => void): Log {
  const level = process.env.CHIRPD_LOG || 'info';
  if (!LEVELS.includes(level))
    throw new ConfigError(`CHIRPD_LOG is "${level}". Expected one of ${LEVELS.join(', ')}.`);
  const { stderr } = process;
  let dropped = 0;
  const write = (line: string): void => {
    beforeWrite?.();
    if (stderr.writableLength > MAX_BACKLOG_BYTES) dropped++;
    else stderr.write(stderr.isTTY ? readable(line) : line);
  };
  const logger = pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      mixin: () => (dropped > 0 ? { linesDropped: dropped } : {}),
    },
    { write },
  );
  const at = (name: keyof Log) => (message: string, fields?: LogFields) =>
    logger[name](fields ?? {}, '%s', message);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}
