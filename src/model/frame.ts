/** One frame of raw samples. */
export interface Frame {
  /** The front end's count. It skips where frames were lost, and may start again after a restart. */
  number: number;
  /** s, at the middle of the chirps: Unix time when live, else from the start of the recording. */
  time: number;
  /** The whole frame, laid out as the `samples` setting says. */
  data: Uint8Array;
  /** Hands `data` back for reuse. The consumer calls it once, when it has finished with the bytes. */
  release?: () => void;
}

/** Of a frame that is worth its own pages. */
const LEAST_ALIGNED = 1 << 16;

/**
 * Bytes that start on a cache line, which the kernels read and the system fills faster. Only a resizable buffer is
 * sure to, and loops in JavaScript are slower over one.
 */
export function alignedBytes(bytes: number): Uint8Array {
  return bytes < LEAST_ALIGNED
    ? new Uint8Array(bytes)
    : new Uint8Array(new ArrayBuffer(bytes, { maxByteLength: bytes }), 0, bytes);
}

/** Reuses frame buffers, so that a steady stream allocates none. */
export class FramePool {
  private readonly spare: Uint8Array[] = [];

  constructor(
    private readonly bytes: number,
    private readonly maxSpare = 16,
    private readonly allocate = (length: number): Uint8Array => new Uint8Array(length),
  ) {}

  /** The buffer holds old samples. One that is never released is simply collected. */
  take(): { data: Uint8Array; release: () => void } {
    const data = this.spare.pop() ?? this.allocate(this.bytes);
    let released = false;
    const release = (): void => {
      if (!released && this.spare.length < this.maxSpare) this.spare.push(data);
      released = true;
    };
    return { data, release };
  }
}

export type SourceState = 'connecting' | 'streaming' | 'silent' | 'reconnecting' | 'ended';

/** Where a source reports. No method blocks or throws. */
export interface FrameSink {
  frame(frame: Frame): void;
  /** One frame arrived, at least in part, and cannot be used. */
  damaged(reason: string): void;
  /** Frames of which nothing arrived, seen from a gap in the numbering. */
  lost(frames: number): void;
  /** `detail` gives the cause and the fix when the state is a fault. */
  state(state: SourceState, detail?: string): void;
  warn(message: string): void;
}

/**
 * Delivers frames until they end or `signal` aborts, and resolves with the device stopped and the link
 * closed. It rides out faults of the link, and rejects only where no retry can help.
 */
export type FrameSource = (sink: FrameSink, signal: AbortSignal) => Promise<void>;
