import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import type { FrameSource } from '../model/frame.js';

/** The front end that `source` names. Throws a ConfigError for a profile that it cannot deliver. */
export function openSource(config: RadarConfig): FrameSource {
  throw new ConfigError(`A source of type ${config.source?.type} is no front end.`);
}
