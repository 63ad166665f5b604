import { ByteQueue } from '../../formats/byte-queue.js';
import { FrameStore } from '../../formats/framer.js';
import type { RadarConfig } from '../../model/config.js';
import { monotonic } from '../frame-clock.js';
import type { Intake } from '../intake.js';
import { pause } from '../reconnect.js';
import type { SerialLink } from '../serial-link.js';

/** s that a device may take to answer, or pause within an answer. */
const REPLY_TIMEOUT = 0.6;
/** s of quiet that show an old reply to be over (USB bridges pause for 16 ms), and that may be waited for. */
const QUIET_TIME = 0.04;
const MAX_DRAIN = 2;
/** s of quiet after a reply's last byte, without which it has gained bytes. */
const END_TIME = 0.003;

/** Requests and replies of known length, with a device that speaks only when spoken to. */
export class Dialogue {
  /** Bytes received in replies. */
  heard = 0;
  private readonly queue = new ByteQueue();

  constructor(
    private readonly link: SerialLink,
    private readonly signal?: AbortSignal,
  ) {}

  /** Discards whatever is left of earlier replies. */
  async settle(): Promise<void> {
    this.queue.clear();
    if (!(await this.link.drain(QUIET_TIME, MAX_DRAIN, this.signal)) && !this.signal?.aborted)
      throw new Error(`${this.link.path} sends without being asked. Check source.device and source.path.`);
  }

  async ask(request: Uint8Array, replyBytes: number): Promise<Buffer> {
    this.signal?.throwIfAborted();
    await this.link.write(request);
    return this.take(replyBytes);
  }

  /** The next `count` bytes, or fewer if they do not come. */
  async take(count: number): Promise<Buffer> {
    while (this.queue.length < count && (await this.hear(REPLY_TIMEOUT)));
    this.signal?.throwIfAborted();
    const bytes = Buffer.from(this.queue.bytes.subarray(0, count));
    this.queue.skip(count);
    return bytes;
  }

  /** Whether bytes have come that nobody asked for. */
  async hasSurplus(seconds = END_TIME): Promise<boolean> {
    return this.queue.length > 0 || (await this.hear(seconds));
  }

  private async hear(seconds: number): Promise<boolean> {
    const chunk = await this.link.read(seconds, this.signal);
    if (!chunk) return false;
    this.queue.push(chunk);
    this.heard += chunk.length;
    return true;
  }
}

/** Asks for one frame and fills `into`. It gives 'silent' if nothing came, or what was wrong with what did. */
export type Measure = (into: Uint8Array) => Promise<'whole' | 'silent' | { damage: string }>;

/** Asks a device for a frame every `frameInterval`. One lasts through all the reconnections of a source. */
export class Poller {
  private readonly store: FrameStore;
  private number = 0;

  constructor(
    private readonly config: RadarConfig,
    private readonly intake: Intake,
    private readonly path: string,
  ) {
    this.store = new FrameStore(config);
  }

  /** Throws when the device stops giving frames, so that it is set up afresh: it may have been reset. */
  async run(dialogue: Dialogue, measure: Measure, signal: AbortSignal): Promise<void> {
    const { intake, path } = this;
    const { frameInterval } = this.config.radar;
    intake.restart();
    for (let due = monotonic(); !signal.aborted; due = Math.max(due + frameInterval, monotonic())) {
      await pause(due - monotonic(), signal);
      if (await dialogue.hasSurplus(0)) await dialogue.settle();
      if (signal.aborted) return;
      // The device has no clock: a frame is taken when it is asked for.
      const timestamp = Date.now() / 1000;
      const number = this.number++;
      const buffer = this.store.take();
      const { heard } = dialogue;
      const outcome = await measure(buffer.data).catch((error: unknown) => {
        if (!signal.aborted && dialogue.heard > heard)
          intake.damaged('the link broke off in the middle of a frame', number);
        throw error;
      });
      if (outcome === 'whole') {
        intake.frame({ ...buffer, number, timestamp, arrival: monotonic() });
        continue;
      }
      buffer.release?.();
      if (outcome !== 'silent') intake.damaged(`frame ${number}: ${outcome.damage}`, number);
      await dialogue.settle();
      if (intake.checkSilence(path, "Check the device's power."))
        throw new Error(`The device on ${path} stopped giving frames, and is being set up again.`);
    }
  }
}

/** Sends a last command once any reply under way has ended, and waits for its own. The port may be gone. */
export async function farewell(link: SerialLink, request: Buffer, replyBytes: number): Promise<void> {
  await link
    .drain(QUIET_TIME, MAX_DRAIN)
    .then(() => new Dialogue(link).ask(request, replyBytes))
    .catch(() => {});
}
