import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import type { FrameSource } from '../model/frame.js';
import { checkLink } from './check-link.js';
import { fileSource } from './file.js';
import { serialSource } from './serial.js';
import { tiSource } from './ti/source.js';
import { zeromqSource } from './zeromq.js';

/** The front end that `source` names. Throws a ConfigError for a profile that it cannot deliver. */
export function openSource(config: RadarConfig): FrameSource {
  const { source } = config;
  checkLink(config);
  switch (source?.type) {
    case 'file':
      return fileSource(config, source);
    case 'zeromq':
      return zeromqSource(config, source);
    case 'serial':
      return serialSource(config, source);
    case 'ti':
      return tiSource(config, source);
    default:
      throw new ConfigError(`A source of type ${source?.type} is no front end.`);
  }
}
