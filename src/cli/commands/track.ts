import type { Command } from 'commander';
import { loadConfig, readSettings } from '../../config/load.js';
import { parseDetections } from '../../formats/detections.js';
import { NO_MESSAGE, readMessages } from '../../formats/ndjson.js';
import { printable } from '../../formats/text.js';
import type { DetectionsMessage } from '../../model/detections.js';
import { ConfigError, messageOf } from '../../model/errors.js';
import { stderrLog } from '../../service/log.js';
import { Tracker } from '../../tracking/tracker.js';
import { setOption } from '../options.js';
import { printMessages } from '../terminal.js';

/** A file that begins with this many bad lines is of another kind. */
const MAX_BAD_AT_START = 100;

async function track(path: string, options: { config?: string; set?: string[] }): Promise<void> {
  const sources = { file: options.config, overrides: options.set };
  const { id, tracking } = loadConfig(sources);
  const tracker = new Tracker(tracking, readSettings(sources).id === undefined ? undefined : id);
  const log = stderrLog();
  let [frames, skipped] = [0, 0];
  let firstProblem = '';
  let unread = false;
  process.stdout.on('error', () => (unread = true));

  for await (const { place, message } of readMessages('the detections', path)) {
    if (message && message.type !== 'detections') continue;
    let detections: DetectionsMessage;
    try {
      if (!message) throw new TypeError(NO_MESSAGE);
      detections = parseDetections(message);
    } catch (error) {
      firstProblem ||= printable(`${place}: ${messageOf(error)}`);
      if (++skipped === MAX_BAD_AT_START && frames === 0) break;
      if (frames > 0) log.warn(`Skipped ${place}: ${messageOf(error)}`);
      continue;
    }
    const { tracks, hypotheses } = tracker.update(detections);
    frames++;
    await printMessages([tracks, hypotheses]);
    if (unread) return;
  }

  if (frames === 0) {
    const problem = firstProblem || `There is no detections message in ${path}.`;
    throw new ConfigError(`${problem} Give the output of \`chirpd process\` or \`chirpd listen\`.`);
  }
  const { restarts, repeatedFrames, limitedFrames } = tracker.counts;
  if (restarts > 0) {
    log.warn(`Time went back, and tracking began again, at ${restarts} messages. Sort them by time.`);
  }
  if (repeatedFrames > 0) log.warn(`${repeatedFrames} messages repeated the one before, and were not used.`);
  if (limitedFrames > 0) log.warn(`The limits on work pruned ${limitedFrames} of ${frames} frames harder.`);
  if (skipped > 0) throw new Error(`Tracked ${frames} frames, but skipped ${skipped} lines. ${firstProblem}`);
}

export function register(program: Command): void {
  program
    .command('track')
    .description('run the tracker alone: detections messages in, tracks and hypotheses out')
    .argument('<detections.ndjson>', 'one message a line, gzipped or not; - for standard input')
    .option('--config <file>', 'a configuration, for its tracking section')
    .addOption(setOption())
    .action(track);
}
