const EMPTY = Buffer.alloc(0);

/**
 * The unread bytes of a stream, in one piece. A chunk that finds the queue empty is read where it lies;
 * otherwise each byte is copied a bounded number of times, however the stream was cut.
 */
export class ByteQueue {
  /** Valid until the next `push`. */
  bytes: Buffer = EMPTY;
  private store: Buffer = EMPTY;

  get length(): number {
    return this.bytes.length;
  }

  push(chunk: Buffer): void {
    const held = this.bytes;
    if (held.length === 0) {
      this.bytes = chunk;
      return;
    }
    const length = held.length + chunk.length;
    let start = held.byteOffset;
    if (held.buffer !== this.store.buffer || start + length > this.store.length) {
      if (2 * length > this.store.length) this.store = Buffer.allocUnsafeSlow(3 * length);
      held.copy(this.store);
      start = 0;
    }
    chunk.copy(this.store, start + held.length);
    this.bytes = this.store.subarray(start, start + length);
  }

  skip(count: number): void {
    this.bytes = count < this.bytes.length ? this.bytes.subarray(count) : EMPTY;
  }

  clear(): void {
    this.bytes = EMPTY;
  }

  /** Skips to `word`, or as far as possible without losing a start of it. Returns the bytes skipped. */
  seek(word: Buffer): number {
    const at = this.bytes.indexOf(word);
    const count = at >= 0 ? at : Math.max(0, this.length - word.length + 1);
    if (count > 0) this.skip(count);
    return count;
  }
}
