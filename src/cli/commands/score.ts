import { Option, type Command } from 'commander';
import { readMessages } from '../../formats/ndjson.js';
import { ConfigError } from '../../model/errors.js';
import { stderrLog } from '../../service/log.js';
import { Scorer, type Located } from '../../simulation/scoring.js';
import { nonNegativeNumber } from '../options.js';
import { print } from '../terminal.js';

/** s. Times this close are the same; tracks older than MAX_AGE no longer stand for the present. */
const SAME_TIME = 1e-3;
const MAX_AGE = 1;

interface Options {
  by: 'frame' | 'time';
  cutoff: number;
  maxGospa?: number;
}

interface Entry extends Located {
  velocity?: readonly number[];
  status?: unknown;
}

interface Snapshot {
  /** Its frame or its time. */
  key: number;
  entries: Entry[];
}

const isPoint = (value: unknown): boolean =>
  Array.isArray(value) && value.length >= 2 && value.every(Number.isFinite);

function isEntry(value: unknown): value is Entry {
  const { id, position, velocity } = (value ?? {}) as Record<string, unknown>;
  const named = typeof id === 'number' || typeof id === 'string';
  return named && isPoint(position) && (velocity === undefined || isPoint(velocity));
}

async function* snapshots(
  path: string,
  type: 'tracks' | 'truth',
  by: Options['by'],
): AsyncGenerator<Snapshot> {
  const field = type === 'truth' ? 'targets' : 'tracks';
  let last = -Infinity;
  for await (const { place, message } of readMessages(`the ${type}`, path)) {
    if (!message) throw new ConfigError(`${place}: expected one whole JSON message on the line.`);
    if (message.type !== type) continue;
    const { [by]: key, [field]: list } = message;
    if (typeof key !== 'number') throw new ConfigError(`${place}: ${by}: expected a number.`);
    if (by === 'frame' ? key <= last : key < last) {
      throw new ConfigError(
        `${place}: ${by} ${key} follows ${by} ${last}. Give the ${type} of one run, in order.`,
      );
    }
    if (!Array.isArray(list) || !list.every(isEntry)) {
      throw new ConfigError(`${place}: ${field}: expected a list, each with an id and a position [x, y, z].`);
    }
    last = key;
    yield { key, entries: list.filter(({ status }) => status !== 'tentative') };
  }
  if (last === -Infinity) {
    throw new ConfigError(`There is no ${type} message in ${path}. Name the tracks first, then the truth.`);
  }
}

function movedOn({ id, position, velocity = [] }: Entry, dt: number): Located {
  return { id, position: position.map((value, axis) => value + dt * (velocity[axis] ?? 0)) };
}

async function score(
  tracksPath: string,
  truthPath: string,
  { by, cutoff, maxGospa }: Options,
): Promise<void> {
  if (cutoff === 0) throw new ConfigError('--cutoff is 0. Give a distance in metres, such as 2.');
  if (tracksPath === '-' && truthPath === '-') throw new ConfigError('Only one of the two files can be -.');
  const scorer = new Scorer(cutoff);
  const published = snapshots(tracksPath, 'tracks', by);
  let next = await published.next();
  let latest: Snapshot | undefined;
  let unpaired = 0;
  try {
    for await (const truth of snapshots(truthPath, 'truth', by)) {
      for (; !next.done && next.value.key <= truth.key + SAME_TIME; next = await published.next()) {
        latest = next.value;
      }
      const age = truth.key - (latest?.key ?? NaN);
      const tracks = age <= (by === 'time' ? MAX_AGE : 0) ? latest?.entries : undefined;
      if (!tracks) unpaired++;
      scorer.add(truth.entries, tracks?.map((track) => movedOn(track, age)) ?? []);
    }
    // A later line may show that the file was not one run in order.
    while (!next.done) next = await published.next();
  } finally {
    await published.return(undefined);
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
      new Option('--by <field>', 'what pairs the messages; use time for fused radars')
        .choices(['frame', 'time'])
        .default('frame'),
    )
    .action(score);
}
