/** The benchmarks that run the built command in a process of its own. */
import { spawn, spawnSync } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { appendFileSync, linkSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Push } from 'zeromq';
import type { Tree } from '../../src/config/tree.js';
import type { StatusMessage } from '../../src/model/status.js';
import { subscribe } from '../../src/service/subscribe.js';
import { framesOf, planOf, REFERENCE, settingsOf } from './frames.js';
import { median, micros, quantile, show, times } from './measure.js';
import { loadFftw } from './peer.js';

const CHIRPD = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** In a folder that goes when this process ends. */
function scratchFile(name: string, content: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'chirpd-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const configFile = (settings: Tree = {}): string =>
  scratchFile('radar.json', JSON.stringify({ ...settingsOf(REFERENCE), ...settings }));

/** Gives the seconds from the first frame of a capture to its last. */
type Contender = (pieces: string[]) => number;

function processor(): Contender {
  const config = configFile();
  return ([file]) => {
    const { stderr, status } = spawnSync(process.execPath, [CHIRPD, 'process', file, '--config', config], {
      stdio: ['ignore', 'ignore', 'pipe'],
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(stderr);
    return (JSON.parse(stderr.trim().split('\n').at(-1) ?? '') as { seconds: number }).seconds;
  };
}

/** V8 compiles the hot code during the first frames, so the time after them is shown too. */
export function wholeProcess(): void {
  const peer = loadFftw()?.createPeer(planOf(REFERENCE));
  const contenders = [processor()];
  if (peer) contenders.push((files) => files.reduce((sum, file) => sum + peer.runFile(file), 0));
  const names = ['chirpd process, all of it', 'FFTW, read and transform', 'speed over FFTW'];
  const [frames, inPiece, pieces] = [framesOf(REFERENCE, 8), 500, [2, 10]];
  const piece = scratchFile('frames', '');
  for (let i = 0; i < inPiece; i++) appendFileSync(piece, frames[i % frames.length]);
  // Links to one file, named as TI's tools name the pieces of a capture.
  const captures = pieces.map((length) => Array.from({ length }, (_, i) => `${piece}${length}_Raw_${i}.bin`));
  for (const path of captures.flat()) linkSync(piece, path);
  const rounds = Array.from({ length: 3 }, () => contenders.map((contender) => captures.map(contender)));
  const [first, rest] = [pieces[0] * inPiece, (pieces[1] - pieces[0]) * inPiece];
  const [ours, theirs] = contenders.map((_, i) => {
    const [short, long] = captures.map((_, k) => median(rounds.map((round) => round[i][k])));
    return [short / first, (long - short) / rest];
  });
  const rows = [
    ours.map(micros),
    ...(theirs ? [theirs.map(micros), theirs.map((time, k) => times(time / ours[k]))] : []),
  ];
  show('A frame from a file', [
    ['', `first ${first} frames`, `next ${rest}`],
    ...rows.map((row, i) => [names[i], ...row]),
  ]);
}

/** `chirpd run`, fed the reference frames over loopback TCP. */
class Rig {
  /** ms, by frame, at which it was handed to ZeroMQ and at which its detections came back. */
  readonly sent: number[] = [];
  readonly received: number[] = [];
  status?: StatusMessage;
  pid = 0;
  private readonly frames = framesOf(REFERENCE, 8);
  private readonly socket = new Push({ linger: 0, sendHighWaterMark: 16 });
  private readonly events = new EventEmitter();

  static async with(work: (rig: Rig) => Promise<void>): Promise<void> {
    const rig = new Rig();
    await rig.socket.bind('tcp://127.0.0.1:*');
    const config = configFile({
      source: { type: 'zeromq', endpoint: rig.socket.lastEndpoint, socket: 'pull', framing: 'raw' },
      publish: { endpoint: 'tcp://127.0.0.1:*' },
      http: { port: 0 },
    });
    const service = spawn(process.execPath, [CHIRPD, 'run', config], { stdio: ['ignore', 'ignore', 'pipe'] });
    process.on('exit', () => service.kill());
    service.on('exit', (code) => code === 0 || process.exit(1));
    rig.pid = service.pid ?? 0;
    const endpoint = await new Promise<string>((resolve) =>
      createInterface(service.stderr).on('line', (line) => {
        if (line.includes('"endpoint"')) resolve((JSON.parse(line) as { endpoint: string }).endpoint);
        else if (!line.startsWith('{')) console.error(line);
      }),
    );
    const messages = subscribe(endpoint, { types: ['detections', 'status'] });
    const reading = (async () => {
      for await (const message of messages) {
        if (message.type === 'status') rig.status = message;
        else rig.received[message.frame] = performance.now();
        rig.events.emit('message');
      }
    })();
    await rig.nextStatus();
    await work(rig);
    service.kill();
    await once(service, 'exit');
    messages.close();
    rig.socket.close();
    await reading;
  }

  async until(condition: () => boolean): Promise<void> {
    while (!condition()) await once(this.events, 'message');
  }

  async nextStatus(): Promise<StatusMessage> {
    const before = this.status;
    await this.until(() => this.status !== before);
    return this.status as StatusMessage;
  }

  async send(): Promise<void> {
    this.sent.push(performance.now());
    await this.socket.send(this.frames[this.sent.length % this.frames.length]);
  }

  /** As fast as it takes them, with `ahead` under way. Gives the seconds a frame. */
  async saturate(count: number, ahead: number): Promise<number> {
    const start = performance.now();
    for (let i = 0; i < count; i++) {
      await this.send();
      await this.until(() => this.sent.length - this.received.length < ahead);
    }
    return (performance.now() - start) / 1e3 / count;
  }
}

export const live = (): Promise<void> =>
  Rig.with(async (rig) => {
    await rig.saturate(2000, 2);
    const full = await rig.saturate(2000, 3);
    // Alone in the service, a frame never waits: its latency is its processing time.
    let latency: StatusMessage['latency'] = null;
    for (let seconds = 0; seconds < 2; seconds++) {
      for (const before = rig.status; rig.status === before;) await rig.saturate(1, 1);
      latency = rig.status?.latency ?? null;
    }
    const [first, start, count] = [rig.sent.length, performance.now(), 3000];
    for (let i = 0; i < count; i++) {
      const wait = start + 2e3 * full * i - performance.now();
      if (wait > 0) await sleep(wait);
      await rig.send();
    }
    await rig.nextStatus();
    const { frames } = await rig.nextStatus();
    const delays = rig.received.flatMap((at, frame) => (frame < first ? [] : [(at - rig.sent[frame]) / 1e3]));
    const processing = latency?.median ?? NaN;
    show(`Live over ZeroMQ, at ${(0.5 / full).toFixed(0)} frames/s: half of full load`, [
      ['median processing time', micros(processing), ''],
      ...[0.5, 0.99].map((share) => [
        `first byte sent to message received, percentile ${100 * share}`,
        micros(quantile(delays, share)),
        times(quantile(delays, share) / processing),
      ]),
      [`frames dropped, of ${frames.in}`, String(frames.dropped), ''],
    ]);
  });

export const memory = (): Promise<void> =>
  Rig.with(async (rig) => {
    const megabytes = (field: string): string => {
      const kibibytes = new RegExp(`${field}:\\s*(\\d+)`).exec(
        readFileSync(`/proc/${rig.pid}/status`, 'utf8'),
      );
      return `${((Number(kibibytes?.[1]) * 1024) / 1e6).toFixed(0)} MB`;
    };
    const rows: string[][] = [];
    for (let part = 0; part < 10; part++) {
      await rig.saturate(10_000, 2);
      rows.push([`after ${rig.sent.length} frames`, megabytes('VmRSS')]);
    }
    show('Resident memory of the service', [...rows, ['highest', megabytes('VmHWM')]]);
  });
