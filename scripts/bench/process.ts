/** The benchmarks of `chirpd process`, in a process of its own. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, linkSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { frameBytesOf } from '../../src/kernels/twin-unpack.js';
import { framesOf, planOf, REFERENCE } from './frames.js';
import { median, micros, quantile, show, times } from './measure.js';
import { loadFftw } from './peer.js';
import { CHIRPD, configFile, scratchFile } from './scratch.js';

const FRAME_BYTES = frameBytesOf(planOf(REFERENCE));
/** Frames in one file, which is too large for the processor's caches. */
const PIECE = 400;
/** Frames in which Node starts and V8 compiles the hot code. */
const WARM_UP = 5 * PIECE;
/** ms */
const TURN = 200;
const TURNS = 40;

/** Links to one file, named as TI's tools name the pieces of a capture. Gives the first. */
function captureOf(piece: string, pieces: number): string {
  for (let i = 0; i < pieces; i++) linkSync(piece, `${piece}${pieces}_Raw_${i}.bin`);
  return `${piece}${pieces}_Raw_0.bin`;
}

function writePiece(): string {
  const [frames, piece] = [framesOf(REFERENCE, 16), scratchFile('frames', '')];
  for (let i = 0; i < PIECE; i++) appendFileSync(piece, frames[i % frames.length]);
  return piece;
}

const argumentsFor = (capture: string, threads: number): string[] => [
  CHIRPD,
  'process',
  capture,
  '--config',
  configFile({ detection: { threads } }),
];

/** The command, printing to /dev/null. It is stopped between its turns, so that contenders meet the same machine. */
class Run {
  readonly ended: Promise<unknown>;
  private readonly child;

  constructor(capture: string, threads = 1) {
    const child = (this.child = spawn(process.execPath, argumentsFor(capture, threads), { stdio: 'ignore' }));
    const kill = (): void => void child.kill('SIGKILL');
    process.on('exit', kill);
    this.ended = once(child, 'exit').then(([code]) => {
      process.off('exit', kill);
      if (code) throw new Error(`chirpd process ended with code ${code}.`);
    });
  }

  /** By the bytes that it has read. */
  private get frames(): number {
    return Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${this.child.pid}/io`, 'utf8'))?.[1]) / FRAME_BYTES;
  }

  async warmUp(): Promise<void> {
    while (this.frames < WARM_UP) await sleep(TURN);
    this.child.kill('SIGSTOP');
  }

  /** Gives the seconds a frame. */
  async turn(): Promise<number> {
    const [before, start] = [this.frames, performance.now()];
    this.child.kill('SIGCONT');
    await sleep(TURN);
    this.child.kill('SIGSTOP');
    return (performance.now() - start) / 1e3 / (this.frames - before);
  }

  async end(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.ended;
  }
}

/** Gives each one's median, and the first's speed over the second's: its median, and its quartiles. */
async function race(contenders: (() => Promise<number> | number)[]): Promise<string[]> {
  const seconds = contenders.map((): number[] => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, contender] of contenders.entries()) seconds[i].push(await contender());
  }
  const ratios = seconds[1]?.map((time, turn) => time / seconds[0][turn]);
  const [low, middle, high] = ratios ? [0.25, 0.5, 0.75].map((share) => times(quantile(ratios, share))) : [];
  return [
    ...seconds.map((each) => micros(median(each))),
    ...(ratios ? [`${middle} (quartiles ${low}, ${high})`] : []),
  ];
}

export async function wholeProcess(): Promise<void> {
  const peer = loadFftw()?.createPeer(planOf(REFERENCE));
  const piece = writePiece();
  const run = new Run(captureOf(piece, 200));
  await run.warmUp();
  const results = await race([() => run.turn(), ...(peer ? [() => peer.runFile(piece) / PIECE] : [])]);
  await run.end();
  const names = ['chirpd process, all of it', 'FFTW, read and transform', 'speed over FFTW'];
  show(
    `A frame from a file, after the first ${WARM_UP}`,
    results.map((result, i) => [names[i], result]),
  );

  const rows: string[][] = [];
  for (const pieces of [1, WARM_UP / PIECE]) {
    const [capture, seconds] = [captureOf(piece, pieces), new Array<number>()];
    for (let round = 0; round < 5; round++) {
      const start = performance.now();
      await new Run(capture).ended;
      seconds.push((performance.now() - start) / 1e3);
    }
    rows.push([`${pieces * PIECE} frames`, `${median(seconds).toFixed(2)} s`]);
  }
  show('A short run, from launch to exit', rows);
}

export async function threadedProcess(): Promise<void> {
  const piece = writePiece();
  const capture = captureOf(piece, 200);
  const [runs, outputs] = [new Array<Run>(), new Set<string>()];
  for (const threads of [2, 1]) {
    outputs.add(
      execFileSync(process.execPath, argumentsFor(piece, threads), {
        encoding: 'utf8',
        stdio: 'pipe',
        maxBuffer: 1e8,
      }),
    );
    runs.push(new Run(capture, threads));
    await runs[runs.length - 1].warmUp();
  }
  const results = await race(runs.map((run) => () => run.turn()));
  for (const run of runs) await run.end();
  show(
    `chirpd process, a frame to each thread, with ${outputs.size === 1 ? 'identical' : 'DIFFERENT'} output`,
    results.map((result, i) => [['two threads', 'one thread', 'throughput'][i], result]),
  );
}
