import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import type { SerialSettings } from '../../model/source.js';
import { encodeFrame } from './encode.js';
import { deviceEnd } from './serial-port.js';
import type { Emulator } from './stage.js';
import { tiEmulator } from './ti/emulator.js';
import { zeromqEmulator } from './zeromq.js';

/** Firmware that streams without being asked. */
function firmwareEmulator(source: SerialSettings): Emulator {
  return (stage) =>
    deviceEnd(stage, source, async (port) => {
      for await (const frame of stage.frames())
        await stage.faults.send(encodeFrame(stage.config, source, frame), port.write);
    });
}

/** The other end of the link that `source` names. */
export function openEmulator(config: RadarConfig): Emulator {
  const { source } = config;
  switch (source?.type) {
    case 'zeromq':
      return zeromqEmulator(source);
    case 'serial':
      return firmwareEmulator(source);
    case 'ti':
      return tiEmulator(source);
    default:
      throw new ConfigError(
        `${source ? `A source of type ${source.type}` : 'A configuration with no `source`'} has no link to play. ` +
          'Give a zeromq, serial or ti source, or write a recording with --output <file>.',
      );
  }
}
