import { ByteQueue } from '../../formats/byte-queue.js';
import { monotonic } from '../../frontends/frame-clock.js';
import { FIRST_RETRY, pause } from '../../frontends/reconnect.js';
import { PortError, withSerial, type SerialLink, type SerialOptions } from '../../frontends/serial-link.js';
import { isPortPresent, withPseudoTerminal } from './pseudo-terminal.js';
import type { Stage } from './stage.js';

/** s of bytes written at a time, and of lateness that may be made up. */
const SLICE = 0.002;
const CATCH_UP = 0.01;
/** s that a host may leave the port full before bytes are dropped, as a UART drops them. */
const MAX_BLOCKED = 1;
/** s for the last bytes to reach the host before the port closes. */
const DRAIN_TIME = 0.2;
const COMMAND_TIMEOUT = 0.5;

/** The device's end of a serial line. A pseudo-terminal has no speed of its own, so writes are paced here. */
export class DevicePort {
  private readonly queue = new ByteQueue();
  private bytesPerSecond = 0;
  private busyUntil = 0;
  private blockedAt?: number;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly link: SerialLink,
    private readonly options: SerialOptions,
    private readonly signal: AbortSignal,
  ) {
    this.paceAt(options.baudRate);
  }

  /** The next bytes from the host, or undefined after `seconds`. Throws once the port is gone. */
  read(seconds: number): Promise<Buffer | undefined> {
    return this.link.read(seconds, this.signal);
  }

  /** Exactly `count` bytes. If the host pauses first, what came is discarded, as a device discards half a command. */
  async take(count: number): Promise<Buffer | undefined> {
    const { queue } = this;
    while (queue.length < count) {
      const chunk = await this.read(COMMAND_TIMEOUT);
      if (!chunk) return void queue.clear();
      queue.push(chunk);
    }
    const bytes = Buffer.from(queue.bytes.subarray(0, count));
    queue.skip(count);
    return bytes;
  }

  /** Resolves when the last byte would have left the wire. Writes keep their order. */
  readonly write = (bytes: Buffer): Promise<void> => {
    const written = this.writing.then(() => this.transmit(bytes));
    this.writing = written.catch(() => {});
    return written;
  };

  async setBaudRate(baudRate: number): Promise<void> {
    await this.link.setBaudRate(baudRate);
    this.paceAt(baudRate);
  }

  /** Changes the pace alone, for a USB device on which the baud rate means nothing. */
  paceAt(baudRate: number): void {
    this.bytesPerSecond = baudRate / (this.options.parity === 'even' ? 11 : 10);
  }

  private async transmit(bytes: Buffer): Promise<void> {
    const slice = Math.ceil(SLICE * this.bytesPerSecond);
    const now = monotonic();
    if (now - this.busyUntil > CATCH_UP) this.busyUntil = now;
    for (let at = 0; at < bytes.length && !this.signal.aborted; at += slice) {
      const part = bytes.subarray(at, at + slice);
      this.busyUntil += part.length / this.bytesPerSecond;
      await pause(this.busyUntil - monotonic());
      await this.offer(part);
    }
  }

  private async offer(bytes: Buffer): Promise<void> {
    for (let at = this.link.offer(bytes); at < bytes.length; at += this.link.offer(bytes.subarray(at))) {
      if (monotonic() - (this.blockedAt ??= monotonic()) > MAX_BLOCKED) return;
      await pause(SLICE);
    }
    this.blockedAt = undefined;
  }
}

/**
 * Runs `play` as a freshly powered device each time that the line comes up, until the stage ends. A port that
 * is at `path` is opened; with none there, a pseudo-terminal is put there for the host to open.
 */
export async function deviceEnd(
  stage: Stage,
  options: SerialOptions,
  play: (port: DevicePort) => Promise<void>,
): Promise<void> {
  const { signal, log } = stage;
  // Loaded now, so that the device is listening by the time that a host speaks.
  await import('serialport');
  const present = isPortPresent(options.path);
  let opened = false;
  const serve = (path: string): Promise<void> =>
    withSerial({ ...options, path }, async (link) => {
      opened = true;
      await play(new DevicePort(link, options, signal));
      if (signal.aborted) await pause(DRAIN_TIME);
    });
  log.info(
    present
      ? `Playing the device on ${options.path}. chirpd run belongs at the other end of that line.`
      : `Waiting for a host to open the pseudo-terminal ${options.path}.`,
  );
  await stage.plugged(async () => {
    try {
      await (present ? serve(options.path) : withPseudoTerminal(options.path, signal, serve));
    } catch (error) {
      if (!(error instanceof PortError) || (present && !opened)) throw error;
      if (present) log.warn(error.message);
    }
    await pause(FIRST_RETRY, signal);
  });
}
