import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Option, type Command } from 'commander';
import { csvTable, type CsvRows } from '../../formats/csv.js';
import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import type { Message } from '../../model/messages.js';
import { unwritable } from '../../outputs/record/append-file.js';
import { jsonOf } from '../../service/json.js';
import { stderrLog } from '../../service/log.js';
import { processRecording } from '../../service/process.js';
import { openWithSettings } from '../../service/recording.js';
import { setOption } from '../options.js';
import { ProgressBar } from '../progress.js';
import { BatchPrinter, exitSoon, linesOf, print, stopSignal } from '../terminal.js';

interface Options {
  config?: string;
  board?: string;
  format: 'ndjson' | 'csv';
  rows?: CsvRows;
  plot?: string;
  overwrite?: boolean;
  set?: string[];
}

/** Before the work, which may be long. */
function checkPlotPath(path: string, overwrite = false): void {
  if (!/\.png$/i.test(path)) throw new ConfigError(`--plot ${path}: expected a name that ends in .png.`);
  if (existsSync(path) && !overwrite)
    throw new ConfigError(`--plot ${path}: it exists already. Add --overwrite, or choose another name.`);
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw unwritable(path, error);
  }
}

function formatterFor(
  { format, rows }: Options,
  { id, tracking }: RadarConfig,
): (messages: Message[]) => string {
  if (rows && format !== 'csv') throw new ConfigError('--rows goes with --format csv.');
  if (format !== 'csv') return (messages) => linesOf(messages, jsonOf);
  if (rows === 'tracks' && !tracking.enabled)
    throw new ConfigError('--rows tracks needs tracking.enabled to be true.');
  const table = csvTable(rows ?? 'detections', id);
  let { header } = table;
  return (messages) => {
    const text = header + messages.map((message) => table.rowsOf(message)).join('');
    header = '';
    return text;
  };
}

async function run(path: string, options: Options): Promise<void> {
  const { config: file, board, set: overrides, plot: plotPath, overwrite } = options;
  if (plotPath !== undefined) checkPlotPath(plotPath, overwrite);
  const bar = new ProgressBar(process.stderr);
  const log = stderrLog(() => bar.erase());
  const { config, recording } = await openWithSettings(path, { file, board, overrides }, log);
  const signal = stopSignal();
  let unread = false;
  process.stdout.on('error', () => (unread = true));
  try {
    const textOf = formatterFor(options, config);
    const plot =
      plotPath === undefined
        ? undefined
        : new (await import('../../outputs/plot/plot.js')).Plot(config.mount);
    const start = performance.now();
    let count = 0;
    // A person at a terminal, or the reader of a live pipe, is waiting for each frame.
    const batch =
      process.stdout.isTTY || recording.progress().total === undefined ? undefined : new BatchPrinter(textOf);
    const deliver = (messages: Message[]): Promise<void> | undefined => {
      if (process.stdout.isTTY) bar.erase();
      if (plot) for (const message of messages) plot.message(message);
      const printed = batch ? batch.add(messages) : print(textOf(messages));
      bar.update(++count, recording);
      return printed;
    };
    const { frames, kernel, maps } = await processRecording(recording, config, {
      log,
      signal,
      deliver,
      wantsMaps: !!plot,
    }).finally(() => batch?.flush());
    const seconds = (performance.now() - start) / 1000;
    if (plot && plotPath && maps) writeFileSync(plotPath, plot.png(maps), { flag: overwrite ? 'w' : 'wx' });

    const losses =
      frames.damaged + frames.lost > 0
        ? ` ${frames.damaged} more were damaged, and ${frames.lost} missing.`
        : '';
    const summary = `${count} frame${count === 1 ? '' : 's'} in ${seconds.toPrecision(3)} s, with the ${kernel} kernel.${losses}`;
    if (signal.aborted && !unread) throw new Error(`Interrupted after ${summary}`);
    log.info(`Processed ${summary}`, { frames, kernel, seconds });
  } finally {
    bar.erase();
    await recording.close();
    exitSoon(signal);
  }
}

export function register(program: Command): void {
  program
    .command('process')
    .description('run the chain over a recording, as fast as it goes and dropping nothing')
    .argument(
      '<recording>',
      'SigMF, a TI capture, pcap, a Radar Fusion folder, .npy, WAV or raw; - for standard input',
    )
    .option('--config <file>', 'a configuration or a TI .cfg, unless the recording describes itself')
    .option('--board <name>', 'the TI board that a .cfg is for')
    .addOption(
      new Option('--format <format>', 'of standard output').choices(['ndjson', 'csv']).default('ndjson'),
    )
    .addOption(
      new Option('--rows <kind>', 'what the CSV lists; detections unless told').choices([
        'detections',
        'tracks',
      ]),
    )
    .option('--plot <file.png>', 'draw range-Doppler and range-angle maps, and a top view')
    .option('--overwrite', 'replace the plot if it exists')
    .addOption(setOption())
    .action(run);
}
