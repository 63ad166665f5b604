/** Bytes from start to end: files, or a pipe. */
export interface ByteSource {
  /** Unknown for a pipe. */
  size?: number;
  /** Reads the next bytes into the start of `into`. Gives their count, and 0 at the end. */
  read(into: Uint8Array, blocking: boolean): Promise<number>;
  /** Moves on without reading. */
  skip?(bytes: number): void;
  close?(): Promise<void> | void;
}

const BUFFER_BYTES = 1 << 18;

/** Serves small reads from a buffer, and large ones straight from the source with no copy. */
export class ByteReader {
  /** Bytes consumed so far. */
  position = 0;
  /** Lets the source hold up the calling thread. */
  blocking = false;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private start = 0;
  private end = 0;

  constructor(private readonly source: ByteSource) {}

  get size(): number | undefined {
    return this.source.size;
  }

  /** The next bytes, fewer at the end and never over 256 KiB. They are valid until the next call. */
  async peek(bytes: number): Promise<Buffer> {
    const wanted = Math.min(bytes, BUFFER_BYTES);
    if (this.end - this.start < wanted) {
      this.end = this.buffer.copy(this.buffer, 0, this.start, this.end);
      this.start = 0;
      while (this.end < wanted) {
        const read = await this.source.read(this.buffer.subarray(this.end), this.blocking);
        if (read === 0) break;
        this.end += read;
      }
    }
    return this.buffer.subarray(this.start, Math.min(this.end, this.start + wanted));
  }

  /** As `peek`, and moves past them. */
  async take(bytes: number): Promise<Buffer> {
    const taken = await this.peek(bytes);
    this.start += taken.length;
    this.position += taken.length;
    return taken;
  }

  /** Fills `into`, or as much of it as there are bytes for. Gives their count. */
  async fill(into: Uint8Array): Promise<number> {
    let filled = 0;
    while (filled < into.length) {
      const missing = into.length - filled;
      const buffered = this.end - this.start;
      let read: number;
      if (buffered === 0 && missing >= BUFFER_BYTES / 4) {
        read = await this.source.read(into.subarray(filled), this.blocking);
        this.position += read;
      } else {
        const taken = await this.take(Math.min(missing, buffered || missing));
        into.set(taken, filled);
        read = taken.length;
      }
      if (read === 0) break;
      filled += read;
    }
    return filled;
  }

  /** Gives the count skipped, which is less at the end. */
  async skip(bytes: number): Promise<number> {
    const from = this.position;
    const to = Math.min(from + bytes, this.size ?? Infinity);
    while (this.position < to) {
      const buffered = this.end - this.start;
      if (buffered === 0 && this.source.skip) {
        this.source.skip(to - this.position);
        this.position = to;
      } else if ((await this.take(Math.min(to - this.position, buffered || Infinity))).length === 0) break;
    }
    return this.position - from;
  }

  async close(): Promise<void> {
    await this.source.close?.();
  }
}
