import { BUILT_IN } from '../config/built-in.js';
import { isTree } from '../config/tree.js';
import { ConfigError, messageOf } from '../model/errors.js';
import type { Log } from '../model/log.js';
import type { Message } from '../model/messages.js';
import type { Configuration } from './embed.js';
import type { Service } from './service.js';

export interface ServiceOptions {
  /** Called with each message as it is published. */
  onMessage?: (message: Message) => void;
  /** Stops after this many processed frames. */
  frames?: number;
  /** Stops the service. */
  signal?: AbortSignal;
  /** By default, standard error. */
  log?: Log;
}

/** What `chirpd run` does, in this process. Resolves once the sockets are bound. */
export async function startService(
  config: Configuration = BUILT_IN,
  { onMessage, frames, signal, log }: ServiceOptions = {},
): Promise<Service> {
  if (typeof config !== 'string' && !isTree(config))
    throw new ConfigError(`config: expected an object or the path of a file, got ${JSON.stringify(config)}.`);
  if (frames !== undefined && !(Number.isInteger(frames) && frames > 0))
    throw new ConfigError(`frames: expected a whole number of 1 or more, got ${frames}.`);
  // Loaded here, so that a program that wants only the algorithms loads no sockets.
  const [{ runService }, { loadSettings }, { limitRepeats, stderrLog }] = await Promise.all([
    import('./service.js'),
    import('./recording.js'),
    import('./log.js'),
  ]);
  log ??= stderrLog();
  const callerLog = limitRepeats(log);
  const message = (message: Message): void => {
    try {
      onMessage?.(message);
    } catch (error) {
      callerLog.error(`onMessage failed: ${messageOf(error)}`);
    }
  };
  const settings = await loadSettings(typeof config === 'string' ? { file: config } : { base: config }, log);
  return runService(settings, { log, frames, signal, outputs: [{ message }] });
}
