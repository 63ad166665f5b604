import type { Socket } from 'zeromq';
import { codeOf, ConfigError, messageOf } from '../model/errors.js';
import type { ZeromqSettings } from '../model/source.js';

/** ms between attempts to connect. A PUB socket drops what it sends before we are there, so they stay short. */
const RECONNECT = { reconnectInterval: 25, reconnectMaxInterval: 100 };

/** A high-water mark that holds about 16 MiB, at a frame a message. */
export function queuedMessages(frameBytes: number): number {
  return Math.max(8, Math.min(1000, Math.floor(2 ** 24 / frameBytes)));
}

/** For both ends of a link. Keep-alives find a peer that lost power, in about 10 s. */
export function linkOptions({ endpoint }: ZeromqSettings): object {
  return {
    linger: 0,
    ipv6: endpoint.includes('['),
    ...RECONNECT,
    tcpKeepalive: 1,
    tcpKeepaliveIdle: 4,
    tcpKeepaliveInterval: 2,
    tcpKeepaliveCount: 3,
  };
}

export async function attach(socket: Socket, endpoint: string, bind: boolean): Promise<void> {
  try {
    if (bind) await socket.bind(endpoint.replace('//localhost:', '//127.0.0.1:'));
    else socket.connect(endpoint.replace('//*:', '//127.0.0.1:'));
  } catch (error) {
    const failure = `Cannot ${bind ? 'listen on' : 'connect to'} ${endpoint}`;
    if (codeOf(error) === 'EADDRINUSE') {
      throw new Error(
        `${failure}: the port is in use. Only one end of a link binds: check source.bind, or choose another port.`,
        { cause: error },
      );
    }
    const Kind = codeOf(error) === 'EINVAL' ? ConfigError : Error;
    throw new Kind(
      `${failure}: ${messageOf(error)}. Check source.endpoint${bind ? ', which must be an address of this machine' : ''}.`,
    );
  }
}

/** Undefined where the socket's timeout ran out. */
export async function inTime<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === 'EAGAIN') return undefined;
    throw error;
  }
}

/** Follows a socket's peers. One that fails the handshake never counts as one. */
export class Peers {
  count = 0;
  /** Peers that have left since this was last set to 0. */
  departures = 0;
  /** Whether the newest connection failed its handshake. */
  refused = false;
  /** Whether any connection has ended, with or without a handshake. */
  dropped = false;
  private failures = 0;

  constructor(socket: Socket) {
    const { events } = socket;
    events.on('handshake', () => {
      this.count++;
      this.refused = false;
    });
    for (const type of [
      'handshake:error:auth',
      'handshake:error:protocol',
      'handshake:error:other',
    ] as const) {
      events.on(type, () => {
        this.failures++;
        this.refused = true;
      });
    }
    events.on('disconnect', () => {
      if (this.failures === 0 && this.count > 0) {
        this.count--;
        this.departures++;
      }
      this.failures = 0;
      this.dropped = true;
    });
  }
}
