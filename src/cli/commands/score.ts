import { Option, type Command } from 'commander';
import { NO_MESSAGE, readMessages } from '../../formats/ndjson.js';
import { ConfigError } from '../../model/errors.js';
import { stderrLog } from '../../service/log.js';
import { Scorer, type Located } from '../../simulation/scoring.js';
import { nonNegativeNumber } from '../options.js';
import { print } from '../terminal.js';

/** s after which tracks no longer stand for the present, and by which two clocks may differ on one frame. */
const MAX_AGE = 1;
const MAX_SKEW = 0.5;
/** s. Any later time is Unix time. */
const LEAST_UNIX_TIME = 1e9;

type Key = 'frame' | 'time';

interface Options {
  by?: Key;
  cutoff: number;
  maxGospa?: number;
}

interface Entry extends Located {
  velocity?: readonly number[];
  status?: unknown;
}

interface Snapshot extends Record<Key, number> {
  place: string;
  entries: Entry[];
}

const isPoint = (value: unknown): boolean =>
  Array.isArray(value) && value.length >= 2 && value.every(Number.isFinite);

function isEntry(value: unknown): value is Entry {
  const { id, position, velocity } = (value ?? {}) as Record<string, unknown>;
  const named = typeof id === 'number' || typeof id === 'string';
  return named && isPoint(position) && (velocity === undefined || isPoint(velocity));
}

async function* snapshots(path: string, type: 'tracks' | 'truth'): AsyncGenerator<Snapshot, undefined> {
  const field = type === 'truth' ? 'targets' : 'tracks';
  let found = false;
  for await (const { place, message } of readMessages(`the ${type}`, path)) {
    if (!message) throw new ConfigError(`${place}: ${NO_MESSAGE}`);
    if (message.type !== type) continue;
    const { frame, time, [field]: list } = message;
    if (typeof frame !== 'number' || typeof time !== 'number') {
      throw new ConfigError(`${place}: expected numbers for frame and time.`);
    }
    if (!Array.isArray(list) || !list.every(isEntry)) {
      throw new ConfigError(`${place}: ${field}: expected a list, each with an id and a position [x, y, z].`);
    }
    found = true;
    yield { place, frame, time, entries: list.filter(({ status }) => status !== 'tentative') };
  }
  if (!found) {
    throw new ConfigError(`There is no ${type} message in ${path}. Name the tracks first, then the truth.`);
  }
}

/** Reads a file with one message in hand, and checks its order. */
class Cursor {
  last?: Snapshot;
  next?: Snapshot;

  constructor(private readonly messages: AsyncGenerator<Snapshot, undefined>) {}

  async advance(by: Key): Promise<void> {
    const last = (this.last = this.next);
    const next = (this.next = (await this.messages.next()).value);
    if (!last || !next || next[by] > last[by] || (by === 'time' && next.time === last.time)) return;
    throw new ConfigError(
      `${next.place}: ${by} ${next[by]} follows ${by} ${last[by]}. Give one run, in order.`,
    );
  }

  async close(): Promise<void> {
    await this.messages.return(undefined);
  }
}

function movedOn({ id, position, velocity = [] }: Entry, dt: number): Located {
  return { id, position: position.map((value, axis) => value + dt * (velocity[axis] ?? 0)) };
}

/** The tracks that stand for the moment of `truth`, which lies between the cursor's two messages. */
function tracksAt(truth: Snapshot, { last, next }: Cursor, by: Key): Located[] | undefined {
  if (by === 'frame') return last?.frame === truth.frame ? last.entries : undefined;
  const age = truth.time - (last?.time ?? -Infinity);
  const nearest =
    next && next.time - truth.time < Math.min(age, MAX_SKEW) ? next : age <= MAX_AGE ? last : undefined;
  return nearest?.entries.map((track) => movedOn(track, truth.time - nearest.time));
}

async function score(tracksPath: string, truthPath: string, options: Options): Promise<void> {
  const { cutoff, maxGospa } = options;
  if (cutoff === 0) throw new ConfigError('--cutoff is 0. Give a distance in metres, such as 2.');
  if (tracksPath === '-' && truthPath === '-') throw new ConfigError('Only one of the two files can be -.');
  const scorer = new Scorer(cutoff);
  const files = [new Cursor(snapshots(tracksPath, 'tracks')), new Cursor(snapshots(truthPath, 'truth'))];
  const [published, truth] = files;
  let by: Key = 'frame';
  let unpaired = 0;
  try {
    for (const file of files) await file.advance(by);
    // The two ends of a live link share a clock, but may not count frames alike.
    by = options.by ?? (files.every(({ next }) => next && next.time > LEAST_UNIX_TIME) ? 'time' : 'frame');
    for (; truth.next; await truth.advance(by)) {
      while (published.next && published.next[by] <= truth.next[by]) await published.advance(by);
      const tracks = tracksAt(truth.next, published, by);
      if (!tracks) unpaired++;
      scorer.add(truth.next.entries, tracks ?? []);
    }
    // A later line may show that the file was not one run in order.
    while (published.next) await published.advance(by);
  } finally {
    for (const file of files) await file.close();
  }

  const result = scorer.score;
  if (unpaired === result.frames) {
    const other = by === 'frame' ? 'time' : 'frame';
    throw new ConfigError(`${tracksPath} and ${truthPath} have no ${by} in common. Try --by ${other}.`);
  }
  if (unpaired > 0) {
    stderrLog().warn(
      `${unpaired} of ${result.frames} frames have no tracks message: their targets count as missed.`,
    );
  }
  await print(`${JSON.stringify({ ...result, unpaired })}\n`);
  if (maxGospa !== undefined && result.gospa > maxGospa) {
    throw new Error(`GOSPA is ${result.gospa.toFixed(4)}, above --max-gospa ${maxGospa}.`);
  }
}

export function register(program: Command): void {
  program
    .command('score')
    .description('compare confirmed tracks with the truth: GOSPA on x and y, and identity switches')
    .argument('<tracks.ndjson>', 'tracks messages; - for standard input')
    .argument('<truth.ndjson>', 'truth messages, as from `chirpd simulate --truth`')
    .option('--max-gospa <metres>', 'exit with 1 if GOSPA is above this', nonNegativeNumber)
    .option('--cutoff <metres>', 'the distance beyond which a track is not its target', nonNegativeNumber, 2)
    .addOption(
      new Option(
        '--by <field>',
        'what pairs the messages (default: time if both have Unix time, else frame)',
      ).choices(['frame', 'time']),
    )
    .action(score);
}
