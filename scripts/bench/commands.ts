/** The benchmarks that run the built command in a process of its own. */
import { spawn, spawnSync } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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

export function wholeProcess(): void {
  const [frames, config, lengths] = [framesOf(REFERENCE, 8), configFile(), [250, 1000]];
  const peer = loadFftw()?.createPeer(planOf(REFERENCE));
  const files = lengths.map((length) => {
    const file = scratchFile('frames.bin', '');
    for (let i = 0; i < length; i++) appendFileSync(file, frames[i % frames.length]);
    return file;
  });
  const chirpd = (file: string): number => {
    const { stderr } = spawnSync(process.execPath, [CHIRPD, 'process', file, '--config', config], {
      stdio: ['ignore', 'ignore', 'pipe'],
      encoding: 'utf8',
    });
    return (JSON.parse(stderr.trim().split('\n').at(-1) ?? '') as { seconds: number }).seconds;
  };
  const contenders = peer ? [chirpd, (file: string) => peer.runFile(file)] : [chirpd];
  const rounds = Array.from({ length: 5 }, () => contenders.map((contender) => files.map(contender)));
  const figures = contenders.map((_, i) => {
    const [short, long] = files.map((_, k) => median(rounds.map((round) => round[i][k])));
    return [long / lengths[1], (long - short) / (lengths[1] - lengths[0])];
  });
  show('A frame from a file', [
    ['', `over ${lengths[1]} frames`, `after the first ${lengths[0]}`],
    ...figures.map((row, i) => [
      ['chirpd process, all of it', 'FFTW, read and transform'][i],
      ...row.map(micros),
    ]),
    ...(peer ? [['speed over FFTW', ...figures[0].map((time, k) => times(figures[1][k] / time))]] : []),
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
    await rig.saturate(2000, 1);
    const full = await rig.saturate(2000, 3);
    // Alone in the service, a frame never waits: its latency is its processing time.
    await rig.nextStatus();
    const [, { latency }] = await Promise.all([rig.saturate(1500, 1), rig.nextStatus()]);
    const [first, start, count] = [rig.sent.length, performance.now(), 5000];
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
