import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import type { FrameSource } from '../model/frame.js';
import type { SerialSettings } from '../model/source.js';
import { checkLink } from './check-link.js';
import { uradSource } from './devices/urad.js';
import { vld1Source } from './devices/v-ld1.js';
import { fileSource } from './file.js';
import type { Free } from './garbage.js';
import { serialSource } from './serial.js';
import { tiSource } from './ti/source.js';
import { zeromqSource } from './zeromq.js';

/** Loaded only when wanted: its protobuf library would slow every start. */
function psoc6Source(config: RadarConfig, source: SerialSettings): FrameSource {
  return async (sink, signal) =>
    (await import('./devices/psoc6.js')).psoc6Source(config, source)(sink, signal);
}

const DEVICES = { psoc6: psoc6Source, urad: uradSource, 'v-ld1': vld1Source };

/** The front end that `source` names. Throws a ConfigError for a profile that it cannot deliver. */
export function openSource(config: RadarConfig, free?: Free): FrameSource {
  const { source } = config;
  checkLink(config);
  switch (source?.type) {
    case 'file':
      return fileSource(config, source);
    case 'zeromq':
      return zeromqSource(config, source, free);
    case 'serial':
      return (source.device ? DEVICES[source.device] : serialSource)(config, source);
    case 'ti':
      return tiSource(config, source);
    default:
      throw new ConfigError(`A source of type ${source?.type} is no front end.`);
  }
}
