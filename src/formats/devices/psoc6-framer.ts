import { ByteQueue } from '../byte-queue.js';
import {
  configuredShape,
  FrameStore,
  type Framer,
  type FramerOutput,
  type FrameSettings,
} from '../framer.js';
import { messageLength, responses, type Psoc6Response } from './psoc6.js';

/** s by which a gap in the frame numbers may exceed the time that has passed, and be believed. */
const MAX_GAP_EXCESS = 1;

type Chunk = { first: number; payload: Buffer; arrival: number };

/** Whether every little-endian word is below 4096. */
function isTwelveBit(payload: Uint8Array): boolean {
  let high = 0;
  for (let at = 1; at < payload.length; at += 2) high |= payload[at];
  return high < 16;
}

/**
 * Reads the PSoC 6 kit's responses. With no checksum, a chunk of samples is believed when they all fit 12 bits
 * and a message, or a pause, follows right after it.
 */
export class Psoc6Framer implements Framer {
  /** The device whose samples are wanted. */
  device?: number;
  private readonly queue = new ByteQueue();
  private readonly store: FrameStore;
  private held?: Chunk;
  /** Whether bytes are being passed over, since damage that has been reported. */
  private searching = false;
  private number = 0;
  /** The board's number for its next frame, and when the one before it came. */
  private expected?: { first: number; arrival: number };

  constructor(
    private readonly settings: FrameSettings,
    private readonly output: FramerOutput,
    private readonly onResponse: (response: Psoc6Response) => void,
  ) {
    this.store = new FrameStore(settings);
  }

  get buffered(): number {
    return this.queue.length + (this.held?.payload.length ?? 0);
  }

  push(chunk: Buffer, arrival: number): void {
    const { queue } = this;
    queue.push(chunk);
    for (let length = messageLength(queue.bytes); length !== 'more'; length = messageLength(queue.bytes)) {
      // Samples often look like a short message, so after damage only a chunk ends the search.
      if (
        length === 'garbage' ||
        (this.searching && this.device !== undefined && length < this.store.bytes)
      ) {
        this.passOver(1, 'bytes were lost or gained');
        continue;
      }
      this.release();
      if (queue.length < length) return;
      const response = responses.decode(queue.bytes.subarray(0, length));
      const data = response?.data;
      const wanted = data && data.device === this.device ? data : undefined;
      if (!response || (wanted && !isTwelveBit(wanted.payload))) {
        // Lost bytes pull the next message into this one's end, but by little: searching it all again is wasted.
        this.searching = false;
        this.passOver(Math.ceil(length / 2), 'a chunk held values that are no 12-bit samples');
        continue;
      }
      this.searching = false;
      if (wanted) this.held = { first: wanted.first, payload: Buffer.from(wanted.payload), arrival };
      queue.skip(length);
      if (!data) this.onResponse(response);
    }
  }

  idle(): void {
    if (this.queue.length === 0) this.release();
  }

  reset(): void {
    this.idle();
    if (this.queue.length > 0)
      this.passOver(this.queue.length, 'the link broke off in the middle of a chunk');
    // The board counts afresh, so its numbers will not show the damaged chunk.
    if (this.searching && this.device !== undefined) this.number++;
    this.expected = this.device = undefined;
    this.searching = false;
  }

  private passOver(bytes: number, reason: string): void {
    this.queue.skip(bytes);
    this.held = undefined;
    if (!this.searching && this.device !== undefined) this.output.damaged(reason);
    this.searching = true;
  }

  private release(): void {
    const { held, store, expected, output } = this;
    if (!held) return;
    this.held = undefined;
    const { payload, first, arrival } = held;
    const count = payload.length / store.bytes;
    if (!Number.isInteger(count) || count === 0) {
      return output.misshapen(
        `the board sends chunks of ${payload.length / 2} samples, but the configuration says ` +
          `${configuredShape(this.settings)}, which is ${store.bytes / 2}. Check source.preset and the firmware's version`,
      );
    }
    const { frameInterval } = this.settings.radar;
    const gap = first - (expected?.first ?? first);
    const elapsed = arrival - (expected?.arrival ?? arrival);
    if (gap === -2 * count) return output.warn(`Ignored a late chunk from frame ${first} on.`);
    if (gap > 0 && gap * frameInterval < elapsed + MAX_GAP_EXCESS) this.number += gap;
    this.expected = { first: first + count, arrival };
    for (let i = 0; i < count; i++) {
      output.frame({
        ...store.from(payload.subarray(i * store.bytes, (i + 1) * store.bytes)),
        number: this.number++,
        arrival: arrival - (count - 1 - i) * frameInterval,
      });
    }
  }
}
