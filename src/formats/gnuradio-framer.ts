import { datatypeOf, frameShape } from '../model/samples.js';
import type { ZeromqSettings } from '../model/source.js';
import {
  configuredShape,
  FrameStore,
  type FrameBuffer,
  type Framer,
  type FramerOutput,
  type FrameSettings,
  type Received,
} from './framer.js';
import { decodeTagged, hasTagHeader, type TaggedMessage } from './gnuradio.js';
import { printable } from './text.js';

/** Messages compared to learn an item size other than one sample, so that a loss among them does not mislead. */
const MESSAGES_TO_INFER = 4;
/** Idle moments, about a second's worth, after which tagged messages are read without more to compare. */
const IDLES_TO_INFER = 25;

type Arrived = TaggedMessage & { arrival: number };

/**
 * Reads `framing: gnuradio`, a message at a time. A frame starts at each `frameTag`, or without one at each
 * multiple of the frame's length from the flowgraph's first item. Positions are in bytes from that item.
 */
export class GnuRadioFramer implements Framer {
  private readonly store: FrameStore;
  private readonly sampleBytes: number;
  private readonly chirps: number;
  /** From tag to tag, in a stream that also carries the idle time between frames. */
  private readonly periodBytes: number;
  /** With one transmitter sweeping without a pause, a frame may start at any chirp. */
  private readonly anyChirpStarts: boolean;
  private itemBytes?: number;
  private waiting: Arrived[] = [];
  private idles = 0;
  private position?: number;
  private filling?: FrameBuffer;
  /** The newest frame's start and number, and whether the stream has been whole since. */
  private start?: number;
  private number = -1;
  private unbroken = false;
  /** The last distance between tags that fitted the configuration. Until there is one, a frame is held. */
  private spacing?: number;
  private held?: Received;
  private untagged = 0;
  private otherTag?: string;
  /** With no `frameTag`: the newest tag that stood off the start of a frame. */
  private stray?: { key: string; at: number };

  constructor(
    private readonly settings: FrameSettings,
    private readonly output: FramerOutput,
    private readonly options: Pick<ZeromqSettings, 'frameTag' | 'itemBytes'>,
  ) {
    const { radar, samples } = settings;
    this.store = new FrameStore(settings);
    this.sampleBytes = datatypeOf(samples.format).bytes;
    this.chirps = frameShape(radar).chirp;
    this.periodBytes =
      Math.round(radar.frameInterval * radar.sampleRate) * radar.rx.length * this.sampleBytes;
    const continuous = radar.frameInterval < 1.001 * this.chirps * radar.chirpInterval;
    this.anyChirpStarts =
      continuous && radar.tx.length === 1 && radar.sweep === 'sawtooth' && samples.order[0] === 'chirp';
    this.itemBytes = options.itemBytes;
  }

  get buffered(): number {
    return this.waiting.reduce((sum, { items }) => sum + items.length, this.held ? this.store.bytes : 0);
  }

  push(bytes: Buffer, arrival: number): void {
    const message = decodeTagged(bytes);
    if (!message) {
      if (hasTagHeader(bytes)) this.output.warn('Ignored a GNU Radio message whose tags cannot be read.');
      else
        this.countUntagged(
          bytes.length,
          'messages have no tag header. Turn on "Pass Tags" in the sink, or use framing: raw',
        );
      return;
    }
    if (message.items.length === 0) return;
    this.idles = 0;
    this.waiting.push({ ...message, arrival });
    this.itemBytes ??= this.inferItemBytes(this.waiting.length >= MESSAGES_TO_INFER);
    this.readWaiting();
  }

  idle(): void {
    const alignable = this.options.frameTag !== undefined || this.waiting.length > 1;
    if (++this.idles === IDLES_TO_INFER && alignable) this.stopWaiting();
    this.releaseIfLast();
  }

  reset(): void {
    this.stopWaiting();
    this.releaseIfLast();
    this.abandon('the stream broke off in the middle of it');
    // The position is kept: if the same flowgraph comes back, its offsets show how many frames were lost.
    this.spacing = undefined;
    this.itemBytes = this.options.itemBytes;
  }

  /** The wire does not give the item size, but the offsets of two messages with no loss between them do. */
  private inferItemBytes(must: boolean): number | undefined {
    const { waiting, sampleBytes } = this;
    const sizes = waiting
      .slice(1)
      .map(({ offset }, i) => waiting[i].items.length / (offset - waiting[i].offset))
      .filter((size) => Number.isInteger(size) && size > 0);
    // Loss makes a size look smaller, never larger.
    const size = Math.max(0, ...sizes);
    const whole = size > 0 && waiting.every(({ items }) => items.length % size === 0);
    if (whole && (must || size === sampleBytes || sizes.filter((other) => other === size).length > 1))
      return size;
    return must ? sampleBytes : undefined;
  }

  private stopWaiting(): void {
    if (this.waiting.length > 0) this.itemBytes ??= this.inferItemBytes(true);
    this.readWaiting();
  }

  /** A stream that stops at a frame's very end bears out its length. */
  private releaseIfLast(): void {
    if (this.start !== undefined && this.position === this.start + this.store.bytes) this.release();
  }

  private readWaiting(): void {
    const { itemBytes } = this;
    if (itemBytes === undefined) return;
    for (const message of this.waiting.splice(0)) this.read(message, itemBytes);
  }

  private read({ offset, tags, items, arrival }: Arrived, itemBytes: number): void {
    const { frameTag } = this.options;
    const from = offset * itemBytes;
    if (items.length % itemBytes !== 0 || !Number.isSafeInteger(from + items.length)) {
      this.output.warn(
        `Ignored a message of ${items.length} bytes at item ${offset}: items are ${itemBytes} bytes.`,
      );
      return;
    }
    if (this.position !== undefined && from !== this.position) {
      this.releaseIfLast();
      const missing = (from - this.position) / itemBytes;
      this.abandon(missing > 0 ? `${missing} items were lost` : 'the item offset went back');
      if (missing < 0) this.start = undefined;
    }
    this.position = from;
    const end = from + items.length;
    const starts: number[] = [];
    if (frameTag === undefined) {
      const { bytes } = this.store;
      for (let start = Math.ceil(from / bytes) * bytes; start < end; start += bytes) starts.push(start);
      for (const { key, offset } of tags) this.noteTag(key, offset * itemBytes);
    } else {
      const marked = tags.filter(({ key }) => key === frameTag).map((tag) => tag.offset * itemBytes);
      for (const start of new Set(marked)) if (start >= from && start < end) starts.push(start);
      this.otherTag = tags.find(({ key }) => key !== frameTag)?.key.slice(0, 40) ?? this.otherTag;
    }
    for (const start of starts.sort((a, b) => a - b)) {
      this.fill(items.subarray(this.position - from, start - from), this.position, arrival);
      this.position = start;
      this.begin(start);
    }
    this.fill(items.subarray(this.position - from), this.position, arrival);
    this.position = end;
  }

  /** Tags a frame apart, but not where the count starts frames, show that the count cuts them wrongly. */
  private noteTag(key: string, at: number): void {
    const { stray, store } = this;
    if (at % store.bytes === 0) return;
    this.stray = { key, at };
    if (stray?.key !== key || ![store.bytes, this.periodBytes].includes(at - stray.at)) return;
    this.output.warn(
      `The tag ${printable(key.slice(0, 40))} comes once a frame, but not where frames start when counted from ` +
        "the flowgraph's first item. If it marks their start, name it in source.frameTag.",
    );
  }

  private begin(start: number): void {
    const { bytes } = this.store;
    if (this.options.frameTag === undefined) {
      this.number = start / bytes;
      this.spacing = bytes;
    } else if (this.start === undefined) {
      this.number++;
    } else {
      const distance = start - this.start;
      if (this.filling && this.anyChirpStarts && distance % (bytes / this.chirps) === 0) return;
      if (this.unbroken) this.judge(distance);
      this.number += Math.max(
        1,
        Math.round(distance / (this.spacing ?? Math.max(bytes, this.unbroken ? distance : 0))),
      );
    }
    this.start = start;
    this.unbroken = true;
    this.untagged = 0;
    this.filling = this.store.take();
  }

  /** Samples beyond a frame are idle time, unless they would make whole chirps or lengthen every chirp. */
  private judge(distance: number): void {
    const { bytes } = this.store;
    const { samplesPerChirp } = this.settings.radar;
    const reshaped =
      distance % (bytes / this.chirps) === 0 ||
      (this.chirps > 1 && distance % (bytes / samplesPerChirp) === 0);
    if (distance === bytes || (distance > bytes && (distance === this.periodBytes || !reshaped))) {
      this.spacing = distance;
      this.release();
      return;
    }
    const { rx, sampleRate, chirpInterval } = this.settings.radar;
    const period = distance / this.sampleBytes / rx.length / sampleRate;
    const idle =
      distance > bytes && period >= this.chirps * chirpInterval
        ? `, or, if the rest is idle time, set radar.frameInterval to ${period}`
        : '';
    const reason =
      `the tag ${this.options.frameTag} marks frames of ${distance / this.sampleBytes} samples, but the configuration says ` +
      `${configuredShape(this.settings)}, which is ${bytes / this.sampleBytes}. Make \`radar\` and \`samples\` match the flowgraph${idle}`;
    if (this.discard()) this.output.misshapen(reason, this.number);
    // One missing tag is no reason to doubt the shape; two odd distances in a row are.
    else if (distance % (this.spacing ?? bytes) === 0)
      this.number += Math.round(distance / (this.spacing ?? bytes)) - 1;
    this.spacing = undefined;
  }

  private fill(items: Buffer, at: number, arrival: number): void {
    const { filling, start = 0, store } = this;
    const copied = filling ? items.copy(filling.data, at - start) : 0;
    if (filling && at + copied === start + store.bytes) {
      this.filling = undefined;
      this.held = { ...filling, number: this.number, arrival };
      if (this.spacing !== undefined) this.release();
    }
    const { frameTag } = this.options;
    if (frameTag === undefined || copied === items.length) return;
    const seen = this.otherTag === undefined ? '' : ` (a tag named ${this.otherTag} does)`;
    this.countUntagged(items.length - copied, `no tag named ${frameTag} comes${seen}. Check source.frameTag`);
  }

  private countUntagged(bytes: number, reason: string): void {
    const period = Math.max(this.store.bytes, this.position === undefined ? 0 : this.periodBytes);
    for (this.untagged += bytes; this.untagged >= 2 * period; this.untagged -= period)
      this.output.damaged(reason);
  }

  private release(): void {
    const { held } = this;
    this.held = undefined;
    if (held) this.output.frame(held);
  }

  /** Whether there was a frame to discard. */
  private discard(): boolean {
    const buffer = this.filling ?? this.held;
    this.filling = this.held = undefined;
    buffer?.release?.();
    return buffer !== undefined;
  }

  private abandon(reason: string): void {
    this.unbroken = false;
    if (this.discard()) this.output.damaged(`frame ${this.number}: ${reason}`, this.number);
  }
}
