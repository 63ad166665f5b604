import { existsSync, readSync, statSync, writeSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { codeOf, messageOf } from '../model/errors.js';
import { monotonic } from './frame-clock.js';
import { pause } from './reconnect.js';

type Port = Awaited<ReturnType<typeof SerialPort.binding.open>>;
type UnixPort = Extract<Port, { poller: unknown }>;

const READ_BYTES = 65536;
/** s that a write may make no progress. */
const WRITE_TIMEOUT = 2;

/** A port cannot be opened or set up, or has gone. */
export class PortError extends Error {}

export interface SerialOptions {
  path: string;
  baudRate: number;
  parity?: 'none' | 'even';
}

/** The cause and the fix, from the message of a failed open. */
export function openAdvice(path: string, message: string): string {
  if (/no such file|not found/i.test(message))
    return 'there is no such port. Plug the device in, or find its path with `chirpd ports`';
  if (/permission denied|not permitted/i.test(message)) {
    return (
      `permission is denied. Join the group that owns it (see \`ls -lL ${path}\`; usually ` +
      '`sudo usermod -aG dialout $USER`) and log in again, or add a udev rule'
    );
  }
  if (/lock|busy/i.test(message))
    return `another program has it open. Stop that program (\`fuser -v ${path}\` names it; ModemManager is a common one)`;
  return `${message.replace(/^Error:? /, '')}. Check that it is a serial port and supports the baud rate`;
}

/**
 * An open serial port. serialport opens and configures it, but the reading is done here: its own read
 * spins for ever on a port that has hung up, and takes a pool thread from the detector.
 */
export class SerialLink {
  private readonly scratch = Buffer.allocUnsafe(READ_BYTES);
  private polling = false;
  private broken?: Error;
  private wake?: () => void;

  private constructor(
    private readonly port: UnixPort,
    readonly path: string,
  ) {}

  static async open({ path, baudRate, parity = 'none' }: SerialOptions): Promise<SerialLink> {
    const { binding } = (await import('serialport')).SerialPort;
    const refusal = (advice: string): Error =>
      new PortError(`Cannot open the serial port ${path}: ${advice}.`);
    if (process.platform === 'win32') throw refusal('serial sources need Linux or macOS');
    if (existsSync(path) && statSync(path, { throwIfNoEntry: false })?.isCharacterDevice() === false)
      throw refusal('it is not a device. To read a recording, use a source of type file');
    try {
      return new SerialLink((await binding.open({ path, baudRate, parity })) as UnixPort, path);
    } catch (error) {
      throw refusal(openAdvice(path, messageOf(error)));
    }
  }

  /** The next bytes, or undefined after `seconds` or when `signal` aborts. Throws once the port is gone. */
  async read(seconds: number, signal?: AbortSignal): Promise<Buffer | undefined> {
    // Going through the event loop even when bytes are ready keeps a fast port from starving the rest.
    if (!this.broken && !signal?.aborted) await this.readable(seconds, signal);
    try {
      const count = readSync(this.descriptor(), this.scratch);
      if (count > 0) return Buffer.from(this.scratch.subarray(0, count));
    } catch (error) {
      if (codeOf(error) === 'EAGAIN' && !this.broken) return undefined;
    }
    throw this.gone();
  }

  /** Discards input until the line has been idle for `quiet` s. False if it still is not after `most` s. */
  async drain(quiet: number, most: number, signal?: AbortSignal): Promise<boolean> {
    const deadline = monotonic() + most;
    while (await this.read(quiet, signal)) if (monotonic() > deadline || signal?.aborted) return false;
    return true;
  }

  /** Writes what the port has room for now, and returns the count. */
  offer(bytes: Uint8Array): number {
    try {
      return writeSync(this.descriptor(), bytes);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return 0;
      throw this.gone();
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    let progress = monotonic();
    for (let at = 0; at < bytes.length;) {
      const count = this.offer(bytes.subarray(at));
      at += count;
      if (count > 0) progress = monotonic();
      else if (monotonic() - progress < WRITE_TIMEOUT) await pause(0.001);
      else throw new Error(`The serial port ${this.path} takes no data. Check the other end.`);
    }
  }

  async setBaudRate(baudRate: number): Promise<void> {
    try {
      await this.port.update({ baudRate });
    } catch (error) {
      // The other end may have hung up just now, which is no more fatal here than in a read.
      throw new PortError(
        `Cannot set the serial port ${this.path} to ${baudRate} baud (${messageOf(error)}). ` +
          'Check the cable, and that the port supports that rate.',
      );
    }
  }

  async close(): Promise<void> {
    await this.port.close().catch(() => {});
  }

  private descriptor(): number {
    if (this.port.fd === null) throw this.gone();
    return this.port.fd;
  }

  private gone(): Error {
    return new PortError(`The serial port ${this.path} went away. Check the cable and the device's power.`);
  }

  private readable(seconds: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', wake);
        this.wake = undefined;
        resolve();
      };
      const timer = setTimeout(wake, Math.max(0, seconds * 1000));
      signal?.addEventListener('abort', wake);
      this.wake = wake;
      if (this.polling || this.port.fd === null) return;
      this.polling = true;
      this.port.poller.once('readable', (error) => {
        this.polling = false;
        this.broken = error ?? undefined;
        // The poller's callback does not run promise jobs, so resume from one that does.
        setImmediate(() => this.wake?.());
      });
    });
  }
}

/** Runs `use` on the open port, and closes it whatever happens. */
export async function withSerial<T>(
  options: SerialOptions,
  use: (link: SerialLink) => Promise<T>,
): Promise<T> {
  const link = await SerialLink.open(options);
  try {
    return await use(link);
  } finally {
    await link.close();
  }
}
