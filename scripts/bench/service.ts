/** The benchmarks of `chirpd run`, in a process of its own. */
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Subscriber } from 'zeromq';
import type { StatusMessage } from '../../src/model/status.js';
import { framesOf, REFERENCE } from './frames.js';
import { micros, quantile, show, times } from './measure.js';
import { pinned, standAside } from './pin.js';
import { Pusher } from './pusher.js';
import { CHIRPD, configFile } from './scratch.js';

/** `chirpd run`, on one core, fed the reference frames from another over loopback TCP. */
class Rig {
  /** ms, by frame, at which its last byte was sent and at which its detections came back. */
  readonly sent: number[] = [];
  readonly received: number[] = [];
  status?: StatusMessage;
  pid = 0;
  private readonly frames = framesOf(REFERENCE, 8);
  private readonly socket = new Pusher();
  private begun = false;
  readonly events = new EventEmitter();

  static async with(work: (rig: Rig) => Promise<void>): Promise<void> {
    const rig = new Rig();
    const config = configFile({
      source: { type: 'zeromq', endpoint: await rig.socket.bind(), socket: 'pull', framing: 'raw' },
      publish: { endpoint: 'tcp://127.0.0.1:*' },
      http: { port: 0 },
    });
    const [command, ...args] = [...pinned(), process.execPath, CHIRPD, 'run', config];
    const service = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'] });
    standAside();
    process.on('exit', () => service.kill());
    service.on('exit', (code) => code === 0 || process.exit(1));
    rig.pid = service.pid ?? 0;
    const endpoint = await new Promise<string>((resolve) =>
      createInterface(service.stderr).on('line', (line) => {
        if (line.includes('"endpoint"')) resolve((JSON.parse(line) as { endpoint: string }).endpoint);
        else if (!line.startsWith('{')) console.error(line);
      }),
    );
    const messages = new Subscriber();
    messages.subscribe('detections', 'status');
    messages.connect(endpoint);
    const reading = (async () => {
      for await (const [topic, json] of messages) {
        if (topic.includes('status')) rig.status = JSON.parse(json.toString()) as StatusMessage;
        // Parsing it all would make garbage, whose collection would be timed as the service's.
        else
          rig.received[Number(/"frame":(\d+)/.exec(json.toString('latin1', 0, 100))?.[1])] =
            performance.now();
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

  /** Sends all of the next frame but its last byte, unless that is done. */
  begin(): void {
    if (!this.begun) this.socket.begin(this.frames[this.sent.length % this.frames.length]);
    this.begun = true;
  }

  send(): void {
    this.begin();
    this.begun = false;
    const frame = this.frames[this.sent.length % this.frames.length];
    this.sent.push(performance.now());
    this.socket.end(frame);
  }

  /** A frame every `interval` seconds, whatever comes back. */
  async pace(count: number, interval: number): Promise<void> {
    const start = performance.now();
    for (let i = 0; i < count; i++) {
      const wait = start + 1e3 * interval * i - performance.now();
      if (wait > 0) await sleep(wait);
      this.send();
    }
  }

  /** As fast as it takes them, with `ahead` under way. Gives the seconds a frame. */
  async saturate(count: number, ahead: number): Promise<number> {
    const start = performance.now();
    for (let i = 0; i < count; i++) {
      this.send();
      await this.until(() => this.sent.length - this.received.length < ahead);
    }
    return (performance.now() - start) / 1e3 / count;
  }
}

export const live = (): Promise<void> =>
  Rig.with(async (rig) => {
    // A first backlog, in which the allocator takes from the system the memory that it then keeps.
    for (let i = 0; i < 100; i++) rig.send();
    await rig.saturate(2000, 2);
    const full = await rig.saturate(2000, 3);
    // Alone in the service, a frame never waits: its latency is its processing time.
    let latency: StatusMessage['latency'] = null;
    for (let seconds = 0; seconds < 2; seconds++) {
      for (const before = rig.status; rig.status === before;) await rig.saturate(1, 1);
      latency = rig.status?.latency ?? null;
    }
    // As on a real link, most of a frame has come well before its end.
    rig.events.on('message', () => rig.received.length >= rig.sent.length && rig.begin());
    // Until V8 has compiled the paths of this pace, and the idle npm and tsx above us have collected their garbage.
    await rig.pace(5000, 2 * full);
    const [earlier, first] = [(await rig.nextStatus()).frames, rig.sent.length];
    await rig.pace(10_000, 2 * full);
    await rig.nextStatus();
    const { frames } = await rig.nextStatus();
    const delays = rig.received.flatMap((at, frame) => (frame < first ? [] : [(at - rig.sent[frame]) / 1e3]));
    const processing = latency?.median ?? NaN;
    show(`Live over ZeroMQ, at ${(0.5 / full).toFixed(0)} frames/s: half of full load`, [
      ['median processing time', micros(processing), ''],
      ...[0.5, 0.9, 0.99].map((share) => [
        `last byte sent to message received, percentile ${100 * share}`,
        micros(quantile(delays, share)),
        times(quantile(delays, share) / processing),
      ]),
      [`frames dropped, of ${frames.in - earlier.in}`, String(frames.dropped - earlier.dropped), ''],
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
