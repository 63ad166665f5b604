import type { Packing } from '../model/source.js';
import {
  FrameStore,
  type FrameBuffer,
  type Framer,
  type FramerOutput,
  type FrameSettings,
} from './framer.js';

/** Reads `framing: raw`: frames back to back from the first byte, with nothing to check them by. */
export class RawFramer implements Framer {
  readonly buffered = 0;
  private readonly store: FrameStore;
  private readonly packed?: Uint8Array;
  private buffer?: FrameBuffer;
  private filled = 0;
  private number = 0;

  constructor(
    settings: FrameSettings,
    private readonly output: FramerOutput,
    packing?: Packing,
  ) {
    this.store = new FrameStore(settings, packing);
    if (packing) this.packed = new Uint8Array(this.store.linkBytes);
  }

  push(chunk: Buffer, arrival: number): void {
    const { store, packed } = this;
    for (let at = 0; at < chunk.length;) {
      const buffer = (this.buffer ??= store.take());
      const copied = chunk.copy(packed ?? buffer.data, this.filled, at);
      at += copied;
      this.filled += copied;
      if (this.filled < store.linkBytes) return;
      if (packed) store.copy(packed, buffer.data);
      this.buffer = undefined;
      this.filled = 0;
      this.output.frame({ ...buffer, number: this.number++, arrival });
    }
  }

  adopt(data: Buffer, arrival: number, release: () => void): boolean {
    if (this.packed || this.filled > 0 || data.length !== this.store.bytes) return false;
    this.output.frame({ data, release, number: this.number++, arrival });
    return true;
  }

  reset(): void {
    if (this.filled === 0) return;
    const reason = `the stream broke off after ${this.filled} of a frame's ${this.store.linkBytes} bytes`;
    this.filled = 0;
    this.output.damaged(reason, this.number++);
  }
}
