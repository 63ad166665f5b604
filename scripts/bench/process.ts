/** The benchmarks of `chirpd process`, in a process of its own. */
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, closeSync, fstatSync, linkSync, openSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { framesOf, planOf, REFERENCE } from './frames.js';
import { median, micros, quantile, show, times } from './measure.js';
import { loadFftw } from './peer.js';
import { CHIRPD, configFile, scratchFile } from './scratch.js';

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

/** The command, writing to a file. It is stopped between its turns, so that contenders meet the same machine. */
class Run {
  readonly ended: Promise<unknown>;
  private readonly path = scratchFile('messages', '');
  private readonly file = openSync(this.path, 'a');
  private readonly child;
  private bytesPerFrame = NaN;

  constructor(capture: string, threads = 1) {
    const args = [CHIRPD, 'process', capture, '--config', configFile({ detection: { threads } })];
    const child = (this.child = spawn(process.execPath, args, { stdio: ['ignore', this.file, 'ignore'] }));
    const kill = (): void => void child.kill('SIGKILL');
    process.on('exit', kill);
    this.ended = once(child, 'exit').then(([code]) => {
      process.off('exit', kill);
      closeSync(this.file);
      if (code) throw new Error(`chirpd process failed: try node ${args.join(' ')}`);
    });
  }

  private get lines(): string[] {
    return readFileSync(this.path, 'latin1').split('\n').slice(0, -1);
  }

  /** Gives a hash of the messages so far. */
  async warmUp(): Promise<string> {
    while (this.lines.length < WARM_UP) await Promise.race([this.ended, sleep(1000)]);
    this.child.kill('SIGSTOP');
    const text = this.lines.slice(0, WARM_UP).join('\n');
    this.bytesPerFrame = text.length / WARM_UP;
    return createHash('sha256').update(text).digest('hex');
  }

  /** Gives the seconds a frame. */
  async turn(): Promise<number> {
    const [start, before] = [performance.now(), fstatSync(this.file).size];
    this.child.kill('SIGCONT');
    await sleep(TURN);
    this.child.kill('SIGSTOP');
    const frames = (fstatSync(this.file).size - before) / this.bytesPerFrame;
    return (performance.now() - start) / 1e3 / frames;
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
  const capture = captureOf(writePiece(), 200);
  const [runs, hashes] = [new Array<Run>(), new Set<string>()];
  for (const threads of [2, 1]) {
    runs.push(new Run(capture, threads));
    hashes.add(await runs[runs.length - 1].warmUp());
  }
  const results = await race(runs.map((run) => () => run.turn()));
  for (const run of runs) await run.end();
  show(
    `chirpd process, a frame to each thread, with ${hashes.size === 1 ? 'identical' : 'DIFFERENT'} output`,
    results.map((result, i) => [['two threads', 'one thread', 'throughput'][i], result]),
  );
}
