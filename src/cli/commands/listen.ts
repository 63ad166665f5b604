import type { Command } from 'commander';
import { DEFAULT_ENDPOINT } from '../../config/schema/outputs.js';
import { ConfigError } from '../../model/errors.js';
import type { Message } from '../../model/messages.js';
import { stderrLog } from '../../service/log.js';
import { subscribe } from '../../service/subscribe.js';
import { LiveTable } from '../live-table.js';
import { positiveInteger } from '../options.js';
import { exitSoon, printMessages, stopSignal } from '../terminal.js';

/** ms of silence before the user is told. A service sends its status each second. */
const PATIENCE = 3000;

interface Options {
  type?: Message['type'][];
  sensor?: string;
  count?: number;
  json?: boolean;
  keyFile?: string;
  serverKey?: string;
}

async function listen(endpoint: string, options: Options): Promise<void> {
  const { type: types, sensor, keyFile, serverKey } = options;
  if ((keyFile === undefined) !== (serverKey === undefined))
    throw new ConfigError('--key-file and --server-key go together. Give both.');
  const curve = keyFile === undefined || serverKey === undefined ? undefined : { keyFile, serverKey };
  const signal = stopSignal();
  const messages = subscribe(endpoint, { types, sensor, curve, signal });
  const table = process.stdout.isTTY && !options.json ? new LiveTable(process.stdout) : undefined;
  const log = stderrLog(() => table?.erase());
  const silence = setTimeout(
    () => log.warn(`Nothing from ${endpoint} yet. Is chirpd running there, and does it need a CURVE key?`),
    PATIENCE,
  );
  exitSoon(signal);
  let count = 0;
  try {
    for await (const message of messages) {
      clearTimeout(silence);
      if (table) table.message(message);
      else await printMessages([message]);
      if (++count === options.count) break;
    }
  } finally {
    clearTimeout(silence);
    table?.close();
    if (messages.skipped > 0) log.warn(`Skipped ${messages.skipped} messages that were not chirpd's.`);
  }
}

export function register(program: Command): void {
  program
    .command('listen')
    .description('subscribe to a service: a table on a terminal, else one JSON message a line')
    .argument('[endpoint]', "the service's publish.endpoint", DEFAULT_ENDPOINT)
    .option(
      '--type <types>',
      'only these types, such as tracks,status',
      (text: string, earlier: string[] | undefined) => [...(earlier ?? []), ...text.split(',')],
    )
    .option('--sensor <id>', "only this sensor's messages")
    .option('--count <messages>', 'stop after this many messages', positiveInteger)
    .option('--json', 'JSON on a terminal too')
    .option('--key-file <file>', 'for CURVE: your key file, from `chirpd keys`')
    .option('--server-key <key>', "for CURVE: the service's public key")
    .action(listen);
}
