import type { StreamSettings } from '../model/source.js';
import { ByteQueue } from './byte-queue.js';
import { configuredShape, FrameStore, type Framer, type FramerOutput, type FrameSettings } from './framer.js';

/** Equal wrong distances between sync words that show another shape, rather than a noisy line. */
const REPEATS = 3;
/** Idle moments, about half a second's worth, that prove a frame whose samples hold the sync word. */
const IDLES_TO_PROVE = 12;

/**
 * Reads `framing: sync`. With no checksum, the proof that a frame neither lost nor gained bytes is that the
 * next sync word stands right after it, or that the line falls idle there.
 */
export class SyncFramer implements Framer {
  private readonly queue = new ByteQueue();
  private readonly store: FrameStore;
  private readonly word: Buffer;
  /** Of a sync word and its frame. */
  private readonly length: number;
  private number = 0;
  /** When the frame at the front of the queue became complete. */
  private completed?: number;
  /** Bytes passed over since the last good frame, and the frames already counted among them. */
  private skipped = 0;
  private counted = 0;
  /** Bytes since the last sync word that was passed over, and the run of equal such distances. */
  private sinceWord?: number;
  private distance = 0;
  private repeats = 0;
  private idles = 0;

  constructor(
    private readonly settings: FrameSettings,
    private readonly output: FramerOutput,
    { sync, packing }: Pick<StreamSettings, 'sync' | 'packing'>,
  ) {
    this.store = new FrameStore(settings, packing);
    this.word = Buffer.from(sync, 'hex');
    this.length = this.word.length + this.store.linkBytes;
  }

  get buffered(): number {
    return this.queue.length;
  }

  push(chunk: Buffer, arrival: number): void {
    const { queue, word, length } = this;
    queue.push(chunk);
    this.idles = 0;
    for (;;) {
      this.passOver(queue.seek(word));
      if (queue.length < length) return;
      this.completed ??= arrival;
      if (queue.length < length + word.length) return;
      if (word.compare(queue.bytes, length, length + word.length) === 0) {
        this.deliver(this.completed);
      } else {
        this.noteWord();
        this.completed = undefined;
        queue.skip(1);
        this.passOver(1);
      }
    }
  }

  idle(): void {
    const { bytes } = this.queue;
    if (this.completed === undefined || bytes.length !== this.length) return;
    // After lost bytes, the start of the next frame can make up the length: then wait longer.
    if (++this.idles >= IDLES_TO_PROVE || !bytes.includes(this.word, 1)) this.deliver(this.completed);
  }

  reset(): void {
    this.idle();
    const cut = this.queue.length >= this.word.length;
    this.queue.clear();
    if (cut || (this.sinceWord !== undefined && this.counted === 0))
      this.output.damaged('the link broke off in the middle of a frame', this.number++);
    this.completed = this.sinceWord = undefined;
    this.skipped = this.counted = this.repeats = 0;
  }

  private deliver(arrival: number): void {
    // A few bytes with no sync word were no frame; a sync word with a few bytes was one.
    if (this.sinceWord !== undefined && this.counted === 0) this.drop();
    const buffer = this.store.from(this.queue.bytes.subarray(this.word.length, this.length));
    this.queue.skip(this.length);
    this.completed = this.sinceWord = undefined;
    this.skipped = this.counted = this.repeats = 0;
    this.output.frame({ ...buffer, number: this.number++, arrival });
  }

  private noteWord(): void {
    if (this.sinceWord !== undefined) {
      this.repeats = this.sinceWord === this.distance ? this.repeats + 1 : 1;
      this.distance = this.sinceWord;
    }
    this.sinceWord = 0;
  }

  private passOver(bytes: number): void {
    if (this.sinceWord !== undefined) this.sinceWord += bytes;
    this.skipped += bytes;
    while (this.skipped > (this.counted + 0.5) * this.length) this.drop();
  }

  private drop(): void {
    const { word, store, output } = this;
    this.counted++;
    if (this.repeats >= REPEATS) {
      output.misshapen(
        `the sender's frames are ${this.distance - word.length} bytes long, but the configuration says ` +
          `${configuredShape(this.settings)}, which is ${store.linkBytes} bytes. Make \`radar\`, \`samples\` and source.packing match the sender`,
        this.number++,
      );
    } else if (this.sinceWord === undefined) {
      output.damaged(
        `bytes came without the sync word ${word.toString('hex')}. If this goes on, check source.sync and source.baudRate`,
        this.number++,
      );
    } else {
      output.damaged(
        `a frame lost or gained bytes: no sync word followed its ${store.linkBytes} bytes`,
        this.number++,
      );
    }
  }
}
