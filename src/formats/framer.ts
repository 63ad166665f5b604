import type { RadarConfig } from '../model/config.js';
import { FramePool, type Frame } from '../model/frame.js';
import { describeShape, frameBytes, frameShape } from '../model/samples.js';
import { packedBytes, type Packing } from '../model/source.js';
import { unpack12 } from './packed12.js';

export type FrameBuffer = Pick<Frame, 'data' | 'release'>;

/** A whole frame as it came off a link, before it has a time. */
export interface Received extends FrameBuffer {
  number: number;
  /** s on the monotonic clock, when its last byte came. */
  arrival: number;
  /** s on the sender's clock, at its first sample. */
  timestamp?: number;
}

/** Each frame is reported once, through one of the first three. `number` is given where it is known. */
export interface FramerOutput {
  frame(frame: Received): void;
  damaged(reason: string, number?: number): void;
  /** It came whole, but not in the configured shape. */
  misshapen(reason: string, number?: number): void;
  warn(message: string): void;
}

/** Finds frames in what a link delivers. */
export interface Framer {
  /** The framer may keep `chunk` for as long as any bytes are `buffered`, so the caller must not reuse it. */
  push(chunk: Buffer, arrival: number): void;
  /** In place of `push`: hands on a chunk that is one whole frame, with no copy. False if it is not. */
  adopt?(chunk: Buffer, arrival: number, release: () => void): boolean;
  /** Nothing has come for a moment. */
  idle?(): void;
  /** The stream broke off: what follows does not continue it. */
  reset(): void;
  /** Bytes held back, in addition to one frame being filled. */
  readonly buffered: number;
}

export type FrameSettings = Pick<RadarConfig, 'radar' | 'samples'>;

export function configuredShape({ radar, samples }: FrameSettings): string {
  return describeShape(frameShape(radar), samples.format);
}

/** Buffers for the configured frame, and the copy into them from the link's form. */
export class FrameStore {
  readonly bytes: number;
  readonly linkBytes: number;
  private readonly pool: FramePool;
  private readonly signed: boolean;

  constructor(
    { radar, samples }: FrameSettings,
    private readonly packing?: Packing,
  ) {
    this.bytes = frameBytes(radar, samples);
    this.linkBytes = packedBytes(this.bytes, packing);
    this.pool = new FramePool(this.bytes);
    this.signed = samples.format[1] === 'i';
  }

  take(): FrameBuffer {
    return this.pool.take();
  }

  copy(payload: Uint8Array, into: Uint8Array): void {
    if (this.packing) unpack12(payload, into, this.packing, this.signed);
    else into.set(payload);
  }

  from(payload: Uint8Array): FrameBuffer {
    const buffer = this.take();
    this.copy(payload, buffer.data);
    return buffer;
  }
}
