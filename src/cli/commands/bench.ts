import type { Command } from 'commander';
import { BUILT_IN } from '../../config/built-in.js';
import { kernelWarning } from '../../kernels/addon.js';
import { withRadar, type RadarConfig } from '../../model/config.js';
import { describeShape, frameShape } from '../../model/samples.js';
import { measureSpeed, type Speed } from '../../service/bench.js';
import { stderrLog } from '../../service/log.js';
import { loadSettings } from '../../service/recording.js';
import { nonNegativeNumber, setOption } from '../options.js';
import { table } from '../table.js';
import { print } from '../terminal.js';

interface Options {
  board?: string;
  seconds: number;
  json?: boolean;
  set?: string[];
}

const round = (value: number): number => Number(value.toPrecision(3));

function describe(speed: Speed, { radar, samples }: RadarConfig): string {
  const { kernel, threads, detections, seconds, frameRate, load } = speed;
  const verdict =
    load < 1
      ? `${round(100 * load)}% of it, before the link's own cost.`
      : 'too many, so frames would be dropped. Raise detection.threads or radar.frameInterval, or use fewer chirps.';
  return [
    `${describeShape(frameShape(radar), samples.format)}, with ${round(detections)} detections a frame`,
    `${kernel} kernel, ${threads} thread${threads === 1 ? '' : 's'}`,
    '',
    ...table([
      ['stage', 'median ms'],
      ...Object.entries(seconds).map(([stage, time]) => [stage, (1e3 * time).toFixed(3)]),
    ]),
    '',
    `This machine holds ${round(frameRate)} frames/s. The radar sends ${round(1 / radar.frameInterval)}: ${verdict}`,
  ].join('\n');
}

async function bench(file: string | undefined, { board, seconds, json, set }: Options): Promise<void> {
  const log = stderrLog();
  const base = file === undefined ? BUILT_IN : {};
  const config = withRadar(await loadSettings({ base, file, board, overrides: set }, log));
  const warning = kernelWarning();
  if (warning) log.warn(warning);
  const speed = await measureSpeed(config, seconds, log);
  await print(`${json || !process.stdout.isTTY ? JSON.stringify(speed) : describe(speed, config)}\n`);
}

export function register(program: Command): void {
  program
    .command('bench')
    .description('measure the frame rate that this machine holds, on simulated frames')
    .argument('[config]', "a configuration, a TI .cfg or a recording; with none, the built-in scene's")
    .option('--board <name>', 'the TI board that a .cfg is for')
    .option('--seconds <s>', 'how long to run', nonNegativeNumber, 3)
    .option('--json', 'JSON on a terminal too')
    .addOption(setOption())
    .action(bench);
}
