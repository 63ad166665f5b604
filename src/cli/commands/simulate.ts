import type { Command } from 'commander';
import { withRadar } from '../../model/config.js';
import { stderrLog } from '../../service/log.js';
import { loadSettings } from '../../service/recording.js';
import { DEFAULT_RECORDED_FRAMES, simulate, type SimulateOptions } from '../../service/simulate.js';
import { positiveInteger, setOption } from '../options.js';
import { exitSoon, print, stopSignal } from '../terminal.js';

type Options = Pick<SimulateOptions, 'frames' | 'truth' | 'output' | 'overwrite'> & { set?: string[] };

async function run(file: string, { set, ...options }: Options): Promise<void> {
  const signal = stopSignal();
  const log = stderrLog();
  const config = withRadar(await loadSettings({ file, overrides: set, writing: true }, log));
  await simulate(config, { ...options, log, signal, print });
  exitSoon(signal);
}

export function register(program: Command): void {
  program
    .command('simulate')
    .description("play the front end's part on the link that `source` names, or write a recording")
    .argument('<config>', 'the configuration that `chirpd run` takes')
    .option('--truth <file>', 'write where the targets are, one message a frame; - for standard output')
    .option(
      '--frames <count>',
      `stop after this many frames (a recording has ${DEFAULT_RECORDED_FRAMES} unless told)`,
      positiveInteger,
    )
    .option(
      '--output <file>',
      'write a recording, whatever the source: .sigmf-meta, .npy or raw frames; - for standard output',
    )
    .option('--overwrite', 'replace files that exist')
    .addOption(setOption())
    .action(run);
}
