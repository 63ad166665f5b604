import { closeSync, existsSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { checkLink } from '../frontends/check-link.js';
import type { RadarConfig } from '../model/config.js';
import { codeOf, ConfigError, messageOf } from '../model/errors.js';
import type { Frame } from '../model/frame.js';
import type { Log } from '../model/log.js';
import type { TruthMessage } from '../model/messages.js';
import { openSampleFile } from '../outputs/record/sample-files.js';
import { openEmulator } from '../simulation/emulators/open.js';
import { Stage, withScene, type StageOptions } from '../simulation/emulators/stage.js';
import { profileIn, wireCopier } from '../simulation/emulators/ti/board.js';
import { Simulator } from '../simulation/simulator.js';

export const DEFAULT_RECORDED_FRAMES = 100;
const WITH_HEADER = /\.(sigmf(-meta|-data)?|npy|wav|pcap(ng)?)$/i;
const TRUTH_START = '{"type":"truth"';

export interface SimulateOptions {
  log: Log;
  signal: AbortSignal;
  frames?: number;
  /** Paths; - is standard output. */
  truth?: string;
  output?: string;
  overwrite?: boolean;
  /** Writes to standard output. */
  print: (data: string | Uint8Array) => Promise<void>;
}

interface Destination {
  write(data: string | Uint8Array): Promise<void> | void;
  close(): void;
}

/** A named pipe or a device holds nothing to lose. */
const holdsData = (path: string): boolean =>
  existsSync(path) && statSync(path).isFile() && statSync(path).size > 0;

function refuseExisting(path: string): void {
  if (holdsData(path)) throw new ConfigError(`${path} exists. Choose another name, or add --overwrite.`);
}

function holdsTruth(path: string): boolean {
  if (!holdsData(path)) return false;
  const file = openSync(path, 'r');
  const head = Buffer.alloc(TRUTH_START.length);
  readSync(file, head);
  closeSync(file);
  return head.toString() === TRUTH_START;
}

/** Each write goes straight to the file, so that what was written survives a kill. */
function create(path: string, { print }: SimulateOptions): Destination {
  if (path === '-') return { write: print, close: () => {} };
  let file: number;
  try {
    file = openSync(path, 'w');
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'its folder does not exist' : messageOf(error);
    throw new ConfigError(`Cannot write ${path}: ${reason}.`);
  }
  return {
    write(data) {
      try {
        writeFileSync(file, data);
      } catch (error) {
        throw new Error(`Cannot write ${path}: ${messageOf(error)}.`, { cause: error });
      }
    },
    close: () => closeSync(file),
  };
}

/** Raw frames may go to a pipe, and take the form that a TI source's card would have saved. */
async function createRecording(
  path: string,
  config: RadarConfig,
  options: SimulateOptions,
): Promise<{ write(frame: Frame): Promise<void> | void; close(): Promise<void> | void }> {
  if (WITH_HEADER.test(path)) return openSampleFile(path, config, options.overwrite);
  const copyOf = wireCopier(profileIn(config.source));
  const file = create(path, options);
  return { write: ({ data }) => file.write(copyOf(data)), close: () => file.close() };
}

async function record(
  config: RadarConfig,
  path: string,
  options: SimulateOptions,
  onTruth: StageOptions['onTruth'],
): Promise<void> {
  const { log, signal, frames = DEFAULT_RECORDED_FRAMES } = options;
  if (config.faults) log.warn('`faults` are put on a link, and not on a recording.');
  const simulator = new Simulator(withScene(config));
  const file = await createRecording(path, config, options);
  let count = 0;
  try {
    for (; count < frames && !signal.aborted; count++) {
      const { frame, truth } = simulator.next();
      await file.write(frame);
      frame.release?.();
      await onTruth?.(truth);
      await setImmediate();
    }
  } finally {
    await file.close();
  }
  log.info(`Wrote ${count} frames to ${path === '-' ? 'standard output' : path}.`, { frames: count });
}

async function play(config: RadarConfig, options: StageOptions): Promise<void> {
  const stage = new Stage(config, options);
  await openEmulator(config)(stage);
  const faults = Object.entries(stage.faults.counts).map(([kind, count]) => `${kind} ${count}`);
  options.log.info(
    `Played ${stage.count} frames${faults.length > 0 ? `, with faults: ${faults.join(', ')}` : ''}.`,
    {
      frames: stage.count,
      faults: stage.faults.counts,
    },
  );
}

/** Plays the other end of the source's link, or writes the recording that a file source would read. */
export async function simulate(config: RadarConfig, options: SimulateOptions): Promise<void> {
  const { truth, overwrite } = options;
  const output = options.output ?? (config.source?.type === 'file' ? config.source.path : undefined);
  if (output !== undefined && output === truth)
    throw new ConfigError(`The recording and --truth cannot both go to ${output}.`);
  if (output === undefined) checkLink(config);
  else if (!overwrite) refuseExisting(output);
  // A rig is run again and again, and each run's truth takes the place of the last.
  if (truth !== undefined && !overwrite && !holdsTruth(truth)) refuseExisting(truth);

  const truths = truth === undefined ? undefined : create(truth, options);
  const onTruth = (message: TruthMessage): Promise<void> | void =>
    truths?.write(`${JSON.stringify(message)}\n`);
  try {
    await (output === undefined
      ? play(config, { ...options, onTruth })
      : record(config, output, options, onTruth));
  } finally {
    truths?.close();
  }
}
