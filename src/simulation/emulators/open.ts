import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import type { SerialSettings } from '../../model/source.js';
import { encodeFrame } from './encode.js';
import { deviceEnd } from './serial-port.js';
import type { Emulator } from './stage.js';
import { tiEmulator } from './ti/emulator.js';
import { uradEmulator } from './urad.js';
import { vld1Emulator } from './v-ld1.js';
import { zeromqEmulator } from './zeromq.js';

/** Loaded only when wanted, as its driver is. */
function psoc6Emulator(source: SerialSettings): Emulator {
  return async (stage) => (await import('./psoc6.js')).psoc6Emulator(source)(stage);
}

const DEVICES = { psoc6: psoc6Emulator, urad: uradEmulator, 'v-ld1': vld1Emulator };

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
      return (source.device ? DEVICES[source.device] : firmwareEmulator)(source);
    case 'ti':
      return tiEmulator(source);
    default:
      throw new ConfigError(
        `${source ? `A source of type ${source.type}` : 'A configuration with no `source`'} has no link to play. ` +
          'Give a zeromq, serial or ti source, or write a recording with --output <file>.',
      );
  }
}
