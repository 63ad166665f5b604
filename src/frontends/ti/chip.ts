import { textOf, type Cfg } from '../../formats/ti/cfg.js';
import { ConfigError } from '../../model/errors.js';
import type { Intake } from '../intake.js';
import type { DemoCli } from './demo-cli.js';

/** Lines that shape the samples. Firmware that lacks any other still sends what the .cfg says. */
const ESSENTIAL = /^(channel|adc|adcbuf|profile|chirp|frame|lvdsStream)Cfg$/;

async function demand(cli: DemoCli, command: string, advice: string, signal?: AbortSignal): Promise<void> {
  const { outcome, text } = await cli.send(command, signal);
  if (outcome !== 'done') throw new Error(`The board answered ${command} with "${text}". ${advice}`);
}

/** Works whatever the demo was doing, in the middle of a line too. */
export async function stopChip(cli: DemoCli, signal?: AbortSignal): Promise<void> {
  await cli.wake(signal);
  await demand(cli, 'sensorStop', 'Reset the board.', signal);
}

export async function configureChip(
  cli: DemoCli,
  cfg: Cfg,
  intake: Intake,
  signal: AbortSignal,
): Promise<void> {
  await demand(cli, 'flushCfg', 'Check that it runs the mmWave demo.', signal);
  for (const line of cfg.lines) {
    if (line.command === 'sensorStart' || line.command === 'sensorStop') continue;
    const { outcome, text } = await cli.send(textOf(line), signal);
    if (outcome === 'done') continue;
    if (outcome === 'unknown' && !ESSENTIAL.test(line.command)) {
      if (intake.frames === 0) intake.warn(cfg.describe(line, "skipped, as the board's firmware lacks it"));
      continue;
    }
    const advice =
      outcome === 'ignored'
        ? 'Reset the board'
        : "Check that the file is for this board's demo and SDK version";
    const message = cfg.describe(line, `the board answered "${text}". ${advice}`);
    // A file that has worked is not at fault.
    throw outcome === 'ignored' || intake.frames > 0 ? new Error(message) : new ConfigError(message);
  }
}

export function startChip(cli: DemoCli, signal: AbortSignal): Promise<void> {
  const advice =
    'A first start needs every line that the Visualizer writes, and a change of channelCfg or adcCfg needs a reset of the board.';
  return demand(cli, 'sensorStart', advice, signal);
}
