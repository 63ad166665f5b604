import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer, type WebSocket } from 'ws';
import type { Message } from '../../model/messages.js';
import type { MapsMessage } from '../../model/viewer.js';
import type { Maps } from '../output.js';
import { heatMap } from './heat-map.js';

export const MAX_VIEWERS = 16;
/** A browser that is this far behind is sent nothing more until it catches up. */
const MAX_BACKLOG_BYTES = 2 ** 20;
/** Least ms between two messages of one type and sensor, and between maps. */
const MESSAGE_INTERVAL = 40;
const MAP_INTERVAL = 250;
/** ms in which a browser must answer a ping, or lose its place. */
const PING_INTERVAL = 30_000;
const MAX_TOPICS = 1024;

/** Streams messages and maps to browsers. With none connected it does no work. */
export class LiveFeed {
  readonly counts = { viewers: 0, viewerDropped: 0 };
  // Browsers have nothing to say, so only control frames fit.
  private readonly server = new WebSocketServer({ noServer: true, maxPayload: 128 });
  private readonly sentAt = new Map<string, number>();
  private mapsAt = -Infinity;

  get full(): boolean {
    return this.server.clients.size >= MAX_VIEWERS;
  }

  accept(request: IncomingMessage, socket: Duplex, head: Buffer, greeting: Message): void {
    this.server.handleUpgrade(request, socket, head, (viewer) => {
      let answered = true;
      const timer = setInterval(() => {
        if (answered) viewer.ping();
        else viewer.terminate();
        answered = false;
      }, PING_INTERVAL);
      this.counts.viewers++;
      viewer.on('pong', () => (answered = true));
      viewer.on('error', () => viewer.terminate());
      viewer.on('close', () => {
        clearInterval(timer);
        this.counts.viewers--;
      });
      viewer.send(JSON.stringify(greeting));
    });
  }

  message({ type, sensor }: Message, json: string): void {
    if (this.server.clients.size === 0 || type === 'rangeAngle') return;
    const topic = `${type}/${sensor}`;
    const now = performance.now();
    if (now - (this.sentAt.get(topic) ?? -Infinity) < MESSAGE_INTERVAL) return;
    if (this.sentAt.size >= MAX_TOPICS) this.sentAt.clear();
    this.sentAt.set(topic, now);
    this.broadcast(json);
  }

  wantsMaps(): boolean {
    const { clients } = this.server;
    return clients.size > 0 && performance.now() - this.mapsAt >= MAP_INTERVAL && [...clients].some(keepsUp);
  }

  maps({ rangeDoppler, rangeAngle }: Maps): void {
    const message: MapsMessage = {
      type: 'maps',
      rangeDoppler: heatMap(rangeDoppler, rangeDoppler.rangeRates),
      rangeAngle: heatMap(rangeAngle, rangeAngle.angles),
    };
    this.broadcast(JSON.stringify(message));
    this.mapsAt = performance.now();
  }

  close(): void {
    for (const viewer of this.server.clients) viewer.terminate();
    this.server.close();
  }

  private broadcast(json: string): void {
    for (const viewer of this.server.clients) {
      if (keepsUp(viewer)) viewer.send(json);
      else this.counts.viewerDropped++;
    }
  }
}

function keepsUp(viewer: WebSocket): boolean {
  return viewer.bufferedAmount < MAX_BACKLOG_BYTES;
}
