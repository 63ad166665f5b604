import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { BUILT_IN } from '../../config/built-in.js';
import { keepFreedMemory } from '../../kernels/addon.js';
import { printer } from '../../outputs/printer.js';
import { stderrLog } from '../../service/log.js';
import { loadSettings } from '../../service/recording.js';
import { runService } from '../../service/service.js';
import { LiveTable } from '../live-table.js';
import { positiveInteger, setOption } from '../options.js';
import { exitSoon, stopSignal } from '../terminal.js';

interface Options {
  frames?: number;
  print?: boolean;
  set?: string[];
}

async function run(file: string | undefined, { frames, print, set }: Options): Promise<void> {
  // A frame's garbage is small, but in time V8 would grow its young generation to 32 MiB for it.
  setFlagsFromString('--semi-space-growth-factor=1');
  const signal = stopSignal();
  // The built-in scene is there to be watched, even through a pipe.
  const watched = !print && (process.stderr.isTTY || file === undefined);
  const table = watched ? new LiveTable(process.stderr) : undefined;
  const outputs = [...(table ? [table] : []), ...(print ? [printer(process.stdout)] : [])];
  const log = stderrLog(() => table?.erase());
  const config = await loadSettings({ base: file === undefined ? BUILT_IN : {}, file, overrides: set }, log);
  if (config.source?.type === 'zeromq') keepFreedMemory();
  const service = await runService(config, { log, frames, signal, outputs });
  try {
    await service.done;
  } finally {
    exitSoon(signal);
  }
}

export function register(program: Command): void {
  program
    .command('run')
    .description('run the service; with no file, on a built-in simulated scene')
    .argument('[config]', 'a YAML or JSON configuration')
    .option('--frames <count>', 'stop after this many frames', positiveInteger)
    .option('--print', 'also write the messages to standard output')
    .addOption(setOption())
    .action(run);
}
