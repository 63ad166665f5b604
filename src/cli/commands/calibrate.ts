import { existsSync, writeFileSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { Calibrator, type Reflector } from '../../detection/calibrator.js';
import { ConfigError } from '../../model/errors.js';
import { unwritable } from '../../outputs/record/append-file.js';
import { limitRepeats, stderrLog } from '../../service/log.js';
import { openWithSettings } from '../../service/recording.js';
import { nonNegativeNumber, positiveInteger, setOption } from '../options.js';
import { print } from '../terminal.js';

interface Options extends Reflector {
  config?: string;
  board?: string;
  frames: number;
  output?: string;
  overwrite?: boolean;
  set?: string[];
}

const degreesWithin = (limit: number) => (text: string) => {
  if (text.trim() !== '' && Math.abs(Number(text)) <= limit) return Number(text);
  throw new InvalidArgumentError(`Expected degrees from -${limit} to ${limit}.`);
};

async function run(path: string, options: Options): Promise<void> {
  const { config: file, board, output, overwrite } = options;
  if (output !== undefined && !overwrite && existsSync(output))
    throw new ConfigError(`--output ${output}: it exists already. Add --overwrite, or choose another name.`);
  const log = limitRepeats(stderrLog());
  // The configuration may already name the file that is about to be written.
  const overrides = [...(options.set ?? []), 'calibration={"version": 1}'];
  const { config, recording } = await openWithSettings(path, { file, board, overrides }, log);
  let calibrator: Calibrator;
  try {
    calibrator = new Calibrator(config, options);
    let count = 0;
    for await (const frame of recording.frames(config, {
      warn: (message) => log.warn(message),
      damaged: (reason) => log.warn(`A damaged frame is left out: ${reason}`),
      lost: (frames) => log.warn(`${frames} frames are missing from the recording.`),
    })) {
      await calibrator.add(frame.data);
      frame.release?.();
      if (++count === options.frames) break;
    }
  } finally {
    await recording.close();
  }

  const { calibration, frames, snr, warning } = calibrator.result();
  if (warning) log.warn(warning);
  if (output === undefined) await print(`${JSON.stringify(calibration)}\n`);
  else {
    try {
      writeFileSync(output, `${JSON.stringify(calibration, null, 2)}\n`, { flag: overwrite ? 'w' : 'wx' });
    } catch (error) {
      throw unwritable(output, error);
    }
  }
  log.info(
    `Found the reflector at ${snr.toFixed(1)} dB in ${frames} frame${frames === 1 ? '' : 's'}, with a range bias of ` +
      `${calibration.rangeBias} m. To use this, add \`calibration: ${output ?? '<file>'}\` to the configuration.`,
  );
}

export function register(program: Command): void {
  program
    .command('calibrate')
    .description("measure range bias and each channel's gain and phase from one reflector at a known place")
    .argument('<recording>', 'of a still reflector, in any format that chirpd process reads')
    .requiredOption('--range <metres>', "from the origin of the antennas' positions", nonNegativeNumber)
    .option('--azimuth <degrees>', 'positive to the left', degreesWithin(180), 0)
    .option('--elevation <degrees>', 'positive upward', degreesWithin(90), 0)
    .option(
      '--tolerance <metres>',
      'how far from --range to look (default: 0.5, or two cells if more)',
      nonNegativeNumber,
    )
    .option('--frames <count>', 'use no more than these', positiveInteger, 1000)
    .option('--config <file>', 'a configuration or a TI .cfg, unless the recording describes itself')
    .option('--board <name>', 'the TI board that a .cfg is for')
    .option('--output <file>', 'write the calibration here, and not to standard output')
    .option('--overwrite', 'replace that file if it exists')
    .addOption(setOption())
    .action(run);
}
