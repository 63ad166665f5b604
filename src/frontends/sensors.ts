import type { Subscriber } from 'zeromq';
import { parseWholeDetections } from '../formats/detections.js';
import { printable } from '../formats/text.js';
import type { DetectionsMessage } from '../model/detections.js';
import { ConfigError, messageOf } from '../model/errors.js';
import type { SensorsSettings, SensorsSink, SensorsSource } from '../model/sensors.js';
import { socketSecurity } from './curve.js';
import { SILENCE, TimeOrder } from './time-order.js';

/** Messages that ZeroMQ holds for each radar. Those it drops show as a gap in `frame`. */
const HIGH_WATER_MARK = 100;
const MAX_MESSAGE_BYTES = 16 * 2 ** 20;
/** ms between looks at which radars are silent. */
const WATCH_INTERVAL = 250;

const seconds = (): number => performance.now() / 1000;

interface Link {
  endpoint: string;
  /** When it last sent a message, and the s between its frames. */
  heard: number;
  interval: number;
  last?: DetectionsMessage;
}

/** Checks, orders and accounts for what the radars send. */
class Merger {
  private readonly links: Link[];
  private readonly order: TimeOrder;
  private timer?: NodeJS.Timeout;

  constructor(
    { endpoints, maxDelay }: SensorsSettings,
    private readonly sink: SensorsSink,
  ) {
    this.links = endpoints.map((endpoint) => ({ endpoint, heard: seconds(), interval: 0 }));
    this.order = new TimeOrder(endpoints.length, maxDelay, sink, seconds());
  }

  receive(index: number, body: Buffer | undefined): void {
    const link = this.links[index];
    let message: DetectionsMessage;
    try {
      message = parseWholeDetections(JSON.parse(String(body)));
    } catch (error) {
      return this.sink.damaged(printable(`${link.endpoint} sent no valid detections: ${messageOf(error)}`));
    }
    const { sensor, frame, time } = message;
    const namesake = this.links.find(
      (other) => other !== link && other.last?.sensor === sensor && !this.isSilent(other),
    );
    // The tracker knows a radar's view and clutter by its name.
    if (namesake) {
      message.sensor = `${sensor}-${index}`;
      if (link.last?.sensor !== message.sensor) {
        this.sink.warn(
          printable(
            `${namesake.endpoint} and ${link.endpoint} are both called ${sensor}, so the second is ${message.sensor} here. Give each its own id.`,
          ),
        );
      }
    }
    if (link.last && frame > link.last.frame) {
      if (frame > link.last.frame + 1) this.sink.lost(frame - link.last.frame - 1);
      else link.interval = time - link.last.time;
    }
    link.last = message;
    link.heard = seconds();
    this.order.add(index, message, link.heard);
    this.watch();
  }

  /** Delivers what is due and reports the state, now and from then on. */
  watch(): void {
    this.order.release(seconds());
    const silent = this.links.filter((link) => this.isSilent(link));
    const detail =
      silent.length > 0
        ? `nothing from ${silent.map(({ endpoint }) => endpoint).join(', ')}. Is chirpd running there?`
        : undefined;
    const streaming = this.links.some((link) => link.last && !silent.includes(link));
    this.sink.state(streaming ? 'streaming' : detail ? 'silent' : 'connecting', detail);
    clearTimeout(this.timer);
    const wait = Math.min(WATCH_INTERVAL, Math.ceil(1000 * (this.order.due - seconds())));
    this.timer = setTimeout(() => this.watch(), Math.max(wait, 1));
  }

  close(): void {
    clearTimeout(this.timer);
    this.order.release(Infinity);
  }

  private isSilent({ heard, interval }: Link): boolean {
    return seconds() - heard > SILENCE + 2 * Math.min(Math.max(interval, 0), 30);
  }
}

function connect(socket: Subscriber, endpoint: string): void {
  try {
    socket.connect(endpoint);
  } catch (error) {
    throw new ConfigError(
      `source.endpoints: cannot connect to ${endpoint}: ${messageOf(error)}. Name the radar's host and port.`,
    );
  }
  socket.subscribe('detections/');
}

/** Subscribes to other services' detections. ZeroMQ reconnects by itself when one of them returns. */
export function sensorsSource(settings: SensorsSettings): SensorsSource {
  return async (sink, signal) => {
    const { Subscriber } = await import('zeromq');
    const security = await socketSecurity(settings.curve, (message) => sink.warn(message));
    const merger = new Merger(settings, sink);
    const sockets: Subscriber[] = [];
    const close = (): void => sockets.forEach((socket) => socket.close());
    signal.addEventListener('abort', close);
    try {
      if (signal.aborted) return;
      for (const endpoint of settings.endpoints) {
        const socket = new Subscriber({
          ...security.options,
          linger: 0,
          receiveHighWaterMark: HIGH_WATER_MARK,
          maxMessageSize: MAX_MESSAGE_BYTES,
          // A board that loses power closes no connection; the heartbeat finds that out.
          heartbeatInterval: 2000,
          heartbeatTimeout: 10_000,
          ipv6: endpoint.includes('['),
        });
        sockets.push(socket);
        connect(socket, endpoint);
      }
      merger.watch();
      await Promise.all(
        sockets.map(async (socket, index) => {
          for await (const [, body] of socket) {
            merger.receive(index, body);
            // After a stall every socket has a backlog, and draining one first would make the others late.
            await new Promise(setImmediate);
          }
        }),
      );
    } finally {
      signal.removeEventListener('abort', close);
      close();
      merger.close();
      security.close();
    }
  };
}
