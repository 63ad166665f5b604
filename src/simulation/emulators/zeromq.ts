import { Push, Reply, XPublisher } from 'zeromq';
import { IDLE_TIME } from '../../formats/framings.js';
import { decodeTagged, encodeTagged } from '../../formats/gnuradio.js';
import { socketSecurity } from '../../frontends/curve.js';
import { pause } from '../../frontends/reconnect.js';
import { attach, inTime, linkOptions, queuedMessages } from '../../frontends/zeromq-socket.js';
import type { CurveSettings } from '../../model/curve.js';
import { ConfigError } from '../../model/errors.js';
import { frameBytes } from '../../model/samples.js';
import type { ZeromqSettings } from '../../model/source.js';
import { encodeFrame, itemBytesOf } from './encode.js';
import type { Write } from './faults.js';
import type { Emulator, Stage } from './stage.js';

/** ms that a closed socket may go on sending what it holds. */
const LINGER = 1000;

interface Sender {
  socket: XPublisher | Push | Reply;
  /** Whether a receiver is there. It waits a moment for one. */
  ready(): Promise<boolean>;
  write: Write;
}

/** XPUB is a PUB that hears subscriptions, so no frame is sent before there is a receiver. */
function publisher(options: object, { key }: ZeromqSettings): Sender {
  const socket = new XPublisher(options);
  return {
    socket,
    ready: async () => (await inTime(socket.receive())) !== undefined,
    async write(bytes) {
      while (socket.readable) await socket.receive();
      await socket.send(key ? [key, bytes] : bytes);
    },
  };
}

function pusher(options: object, { signal }: Stage): Sender {
  const socket = new Push({ ...options, immediate: true });
  return {
    socket,
    ready: async () => socket.writable || (await pause(IDLE_TIME, signal), false),
    async write(bytes) {
      while (!signal.aborted && !(await inTime(socket.send(bytes).then(() => true))));
    },
  };
}

/** The first `most` items of a message, and the rest if there is any. */
function splitMessage(message: Buffer, most: number, itemBytes: number, tagged: boolean): [Buffer, Buffer?] {
  const header = tagged ? decodeTagged(message) : undefined;
  const items = header?.items ?? message;
  const cut = most * itemBytes;
  if (cut >= items.length) return [message];
  const rest = items.subarray(cut);
  // The only tag is on the first item, so the header fits the first part as it is.
  return [message.subarray(0, -rest.length), header ? encodeTagged(header.offset + most, [], rest) : rest];
}

/** As GNU Radio's REP sink: a request gives the most items wanted. Checked framings get a packet a request. */
function replier(options: object, source: ZeromqSettings, { config, signal }: Stage): Sender {
  const socket = new Reply(options);
  const counted = source.framing === 'raw' || source.framing === 'gnuradio';
  return {
    socket,
    ready: async () => socket.readable || (await pause(IDLE_TIME, signal), false),
    async write(bytes) {
      for (let rest: Buffer | undefined = bytes; rest && !signal.aborted;) {
        const [request] = (await inTime(socket.receive())) ?? [];
        if (!request) continue;
        const most = counted && request.length >= 4 ? Math.max(1, request.readUInt32LE()) : Infinity;
        const parts = splitMessage(rest, most, itemBytesOf(config, source), source.framing === 'gnuradio');
        await socket.send(parts[0]);
        rest = parts[1];
      }
    },
  };
}

async function play(stage: Stage, source: ZeromqSettings, security: object): Promise<void> {
  const { config, signal } = stage;
  const options = {
    ...security,
    ...linkOptions(source),
    linger: LINGER,
    sendHighWaterMark: queuedMessages(frameBytes(config.radar, config.samples)),
    sendTimeout: IDLE_TIME * 1000,
    ...(source.socket !== 'pull' && { receiveTimeout: IDLE_TIME * 1000 }),
  };
  const sender = {
    sub: () => publisher(options, source),
    pull: () => pusher(options, stage),
    req: () => replier(options, source, stage),
  }[source.socket]();
  try {
    await attach(sender.socket, source.endpoint, !source.bind);
    stage.log.info(`Waiting for a receiver on ${source.endpoint}.`);
    while (!signal.aborted && !(await sender.ready()));
    for await (const frame of stage.frames())
      await stage.faults.send(
        encodeFrame(config, source, frame),
        sender.write,
        source.framing === 'gnuradio',
      );
  } finally {
    sender.socket.close();
  }
}

/**
 * With the source's own keys, a server's other end is a client, and the reverse. Keys that name another
 * party can only be those of the sender itself, given with --set, and are used as they are.
 */
function farEndOf(curve: CurveSettings | undefined): CurveSettings | undefined {
  if (!curve) return undefined;
  const { publicKey, secretKey, serverKey, allowedKeys } = curve;
  if (serverKey === publicKey) return { publicKey, secretKey, allowedKeys: [publicKey] };
  return allowedKeys?.includes(publicKey) ? { publicKey, secretKey, serverKey: publicKey } : curve;
}

/** The other end of a ZeroMQ source: it binds where the source connects, and connects where it binds. */
export function zeromqEmulator(source: ZeromqSettings): Emulator {
  return async (stage) => {
    const bytes = frameBytes(stage.config.radar, stage.config.samples);
    if (source.framing === 'gnuradio' && bytes % itemBytesOf(stage.config, source) !== 0)
      throw new ConfigError(
        `source.itemBytes: a frame of ${bytes} bytes is no whole number of ${source.itemBytes}-byte items.`,
      );
    const security = await socketSecurity(farEndOf(source.curve), (message) => stage.log.warn(message));
    try {
      await stage.plugged(() => play(stage, source, security.options));
    } finally {
      security.close();
    }
  };
}
