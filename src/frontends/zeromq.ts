import { setImmediate } from 'node:timers/promises';
import { Pull, Request, Subscriber } from 'zeromq';
import type { Framer } from '../formats/framer.js';
import { createFramer, IDLE_TIME } from '../formats/framings.js';
import { decodeTagged, hasTagHeader } from '../formats/gnuradio.js';
import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import type { FrameSource } from '../model/frame.js';
import { datatypeOf, frameBytes } from '../model/samples.js';
import type { ZeromqSettings } from '../model/source.js';
import { socketSecurity } from './curve.js';
import { monotonic } from './frame-clock.js';
import { discarded, dispose, type Free } from './garbage.js';
import type { Intake } from './intake.js';
import { reconnecting } from './reconnect.js';
import { attach, inTime, linkOptions, Peers, queuedMessages } from './zeromq-socket.js';

const MIB = 2 ** 20;
const SENDERS = { sub: 'PUB', pull: 'PUSH', req: 'REP' };

/** ZeroMQ drops a peer that announces a larger message, before it allocates any of it. */
function maxMessageBytes(frame: number): number {
  return Math.max(64 * MIB, 2 * frame);
}

const isText = (part: Buffer): boolean => part.length <= 255 && /^[ -~]*$/.test(part.toString('latin1'));

/** The message without its key, as the framer wants it. */
function bodyOf(parts: Buffer[], { socket, framing, key }: ZeromqSettings): Buffer[] {
  const tagged = framing === 'gnuradio';
  const keyed =
    socket === 'sub' &&
    parts.length > 1 &&
    (key ? true : tagged ? !hasTagHeader(parts[0]) : isText(parts[0]));
  const body = keyed ? parts.slice(1) : parts;
  return tagged && body.length > 1 ? [Buffer.concat(body)] : body;
}

/** One socket's life. ZeroMQ itself connects again, with back-off, when a sender restarts. */
class Receiver {
  private readonly socket: Subscriber | Pull | Request;
  private readonly peers: Peers;
  /** What a REP sink is asked for: the most items wanted. */
  private readonly request = Buffer.alloc(4);
  private readonly maxBytes: number;
  private askedAt?: number;

  constructor(
    config: RadarConfig,
    private readonly source: ZeromqSettings,
    private readonly intake: Intake,
    private readonly framer: Framer,
    security: object,
    private readonly free?: Free,
  ) {
    const bytes = frameBytes(config.radar, config.samples);
    this.maxBytes = maxMessageBytes(bytes);
    this.request.writeUInt32LE(
      Math.ceil(bytes / (source.itemBytes ?? datatypeOf(config.samples.format).bytes)),
    );
    const options = {
      ...security,
      ...linkOptions(source),
      maxMessageSize: this.maxBytes,
      receiveTimeout: IDLE_TIME * 1000,
      receiveHighWaterMark: queuedMessages(bytes),
    };
    if (source.socket === 'req') {
      this.socket = new Request({
        ...options,
        relaxed: true,
        immediate: true,
        sendTimeout: IDLE_TIME * 1000,
      });
    } else if (source.socket === 'pull') {
      this.socket = new Pull(options);
    } else {
      const subscriber = new Subscriber(options);
      subscriber.subscribe(source.key ?? '');
      this.socket = subscriber;
    }
    this.peers = new Peers(this.socket);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { socket, source, intake, framer, peers } = this;
    try {
      await attach(socket, source.endpoint, source.bind);
      while (!signal.aborted) {
        // What a departed sender left in the queue is read first.
        if (peers.departures > 0 && !socket.readable) this.senderLeft();
        const parts = await this.receive();
        if (signal.aborted) return;
        const before = intake.frames;
        if (parts) this.read(parts);
        else framer.idle?.();
        // Queued messages are received without a turn of the event loop, which would starve the detector.
        if (intake.frames > before) await setImmediate();
        if (intake.quietFor > intake.timeout) this.silent();
      }
    } finally {
      socket.close();
    }
  }

  private async receive(): Promise<Buffer[] | undefined> {
    const { socket } = this;
    if (socket instanceof Request) {
      // Asking again gives up the earlier reply, so only a request that is long overdue is repeated.
      if (
        this.askedAt === undefined ||
        (monotonic() - this.askedAt > 5 * this.intake.timeout && !socket.readable)
      ) {
        this.askedAt = await inTime(socket.send(this.request).then(monotonic));
        if (this.askedAt === undefined) return undefined;
      }
    }
    const parts = await inTime(socket.receive());
    if (parts) this.askedAt = undefined;
    return parts;
  }

  private read(parts: Buffer[]): void {
    const body = bodyOf(parts, this.source);
    if (this.source.framing === 'raw' && this.intake.frames === 0 && decodeTagged(body[0])) {
      throw new ConfigError(
        `Messages from ${this.source.endpoint} start with GNU Radio tag headers, which are no samples. Use framing: gnuradio.`,
      );
    }
    const arrival = monotonic();
    const { framer, free } = this;
    for (const part of body) {
      // Left to the collector, a message that waits in the queue would outlive the cheap collections.
      if (free && framer.adopt?.(part, arrival, () => dispose(part, free))) continue;
      framer.push(part, arrival);
      if (framer.buffered === 0) dispose(part, free);
      else discarded(part.length);
    }
  }

  private senderLeft(): void {
    this.peers.departures = 0;
    this.askedAt = undefined;
    this.framer.reset();
    this.intake.restart();
    this.intake.state(
      'reconnecting',
      `The sender on ${this.source.endpoint} closed the link (or sent a message over the limit of ${Math.floor(this.maxBytes / MIB)} MiB).`,
    );
  }

  private silent(): void {
    const { source, peers, intake } = this;
    const sender = `a ${SENDERS[source.socket]} socket that ${source.bind ? 'connects' : 'binds'}`;
    if (peers.count > 0) {
      intake.checkSilence(
        source.endpoint,
        `The sender is connected: check that it is running${source.key ? ', and source.key' : ''}.`,
      );
      return;
    }
    const detail = peers.refused
      ? `The handshake on ${source.endpoint} failed. Check that the sender is ${sender}, and the CURVE keys at both ends.`
      : `No sender on ${source.endpoint}. Start it, and check that it is ${sender}.`;
    // After a refusal or an oversized message ZeroMQ does not connect again: that takes a new socket.
    if (peers.dropped && !source.bind && !this.socket.readable) throw new Error(detail);
    intake.state(intake.frames > 0 ? 'reconnecting' : 'connecting', detail);
  }
}

export function zeromqSource(config: RadarConfig, source: ZeromqSettings, free?: Free): FrameSource {
  return reconnecting(config, (intake) => {
    const framer = createFramer(config, source, intake);
    return async (signal) => {
      const security = await socketSecurity(source.curve, (message) => intake.warn(message));
      try {
        await new Receiver(config, source, intake, framer, security.options, free).run(signal);
      } finally {
        security.close();
      }
    };
  });
}
