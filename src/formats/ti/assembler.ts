import { FramePool, type FrameSink } from '../../model/frame.js';
import { DCA1000_PAYLOAD } from '../../model/ti.js';
import { decodeData, type DataPacket } from './dca1000.js';

/** How far from the newest byte a packet may land and still belong to the stream. */
const WINDOW = 64 * DCA1000_PAYLOAD;
/** A missing packet is also given up once it is this many bytes and seconds overdue. */
const OVERDUE_BYTES = 8 * DCA1000_PAYLOAD;
const OVERDUE_TIME = 0.05;
/** Packets in a row that must agree before a jump ahead or to zero is believed, and before any other. */
const QUORUM = 3;
const LONG_QUORUM = 64;
const MAX_RUNS = 1024;

interface OpenFrame {
  data: Uint8Array;
  release: () => void;
  /** The [start, end) byte ranges received: sorted, and apart from each other. */
  runs: [number, number][];
  received: number;
  contradicted: boolean;
  firstTime: number;
  lastTime: number;
}

/**
 * Puts a DCA1000's data packets together by their byte counts, through loss, repeats and reordering. Frames
 * come out in order, each with the `time` of its earliest packet. One with a hole is counted as damaged:
 * filling the hole would spread every strong return over the whole map.
 */
export class PacketAssembler {
  private readonly pool: FramePool;
  private readonly open = new Map<number, OpenFrame>();
  /** The first frame not yet reported, and the end of the newest bytes; -1 before any packet. */
  private next = 0;
  private newest = -1;
  private strays: (DataPacket & { time: number })[] = [];

  constructor(
    private readonly frameBytes: number,
    private readonly sink: Pick<FrameSink, 'frame' | 'damaged' | 'lost'>,
  ) {
    this.pool = new FramePool(frameBytes);
  }

  /** `datagram` is one UDP payload, and is not kept. Returns whether it has the form of a data packet. */
  push(datagram: Uint8Array, time: number): boolean {
    const packet = decodeData(datagram);
    if (!packet) return false;
    if (this.newest < 0) this.startAt(packet.offset);
    if (Math.abs(packet.offset - this.newest) > WINDOW) {
      this.weighStray({ offset: packet.offset, payload: Uint8Array.from(packet.payload), time });
    } else {
      if (this.strays.length > 0) this.strays = [];
      this.place(packet, time);
    }
    return true;
  }

  /** Reports what is still held, at the end of a stream. */
  flush(): void {
    this.settle(Math.ceil(this.newest / this.frameBytes), 0);
    this.newest = -1;
    this.strays = [];
  }

  /** A capture may begin in mid-stream, where earlier frames were not lost. */
  private startAt(offset: number): void {
    this.next = offset < WINDOW ? 0 : Math.floor(offset / this.frameBytes);
    this.newest = offset;
  }

  /** A lone far packet is stale or corrupt. Several together follow a long loss or a restart of the card. */
  private weighStray(stray: DataPacket & { time: number }): void {
    if (this.strays.length > 0 && Math.abs(stray.offset - this.strays[0].offset) > WINDOW) this.strays = [];
    this.strays.push(stray);
    const offset = Math.min(...this.strays.map((packet) => packet.offset));
    const ahead = offset > this.newest;
    if (this.strays.length < (ahead || offset < WINDOW ? QUORUM : LONG_QUORUM)) return;
    const agreed = this.strays;
    this.strays = [];
    if (!ahead) {
      this.flush();
      this.startAt(offset);
    }
    for (const packet of agreed) this.place(packet, packet.time);
  }

  private place({ offset, payload }: DataPacket, time: number): void {
    const { frameBytes } = this;
    const end = offset + payload.length;
    for (
      let number = Math.max(this.next, Math.floor(offset / frameBytes));
      number * frameBytes < end;
      number++
    ) {
      const start = Math.max(offset, number * frameBytes);
      const part = payload.subarray(start - offset, (number + 1) * frameBytes - offset);
      this.store(this.frameAt(number, time), start - number * frameBytes, part, time);
    }
    this.newest = Math.max(this.newest, end);
    this.settle(Math.floor((this.newest - WINDOW) / frameBytes), time);
  }

  private frameAt(number: number, time: number): OpenFrame {
    let frame = this.open.get(number);
    if (!frame) {
      frame = {
        ...this.pool.take(),
        runs: [],
        received: 0,
        contradicted: false,
        firstTime: time,
        lastTime: time,
      };
      this.open.set(number, frame);
    }
    return frame;
  }

  private store(frame: OpenFrame, start: number, part: Uint8Array, time: number): void {
    const { runs } = frame;
    const end = start + part.length;
    const index = runs.findLastIndex((run) => run[0] <= start);
    const before = index < 0 ? undefined : runs[index];
    const after = runs.at(index + 1);
    if ((before && before[1] > start) || (after && after[0] < end) || runs.length >= MAX_RUNS) {
      const repeated =
        before && before[1] >= end && Buffer.compare(part, frame.data.subarray(start, end)) === 0;
      frame.contradicted ||= !repeated;
      return;
    }
    frame.data.set(part, start);
    frame.received += part.length;
    frame.lastTime = time;
    const run: [number, number] = before?.[1] === start ? before : [start, end];
    run[1] = end;
    if (after?.[0] === end) run[1] = runs.splice(index + 1, 1)[0][1];
    if (run !== before) runs.splice(index + 1, 0, run);
  }

  /** Reports, in order, whole frames, overdue ones, and all before frame `limit`. */
  private settle(limit: number, time: number): void {
    for (;;) {
      const frame = this.open.get(this.next);
      if (frame) {
        const behind = this.newest - (this.next + 1) * this.frameBytes;
        const overdue = behind > OVERDUE_BYTES && time - frame.lastTime > OVERDUE_TIME;
        if (frame.received < this.frameBytes && this.next >= limit && !overdue) return;
        this.open.delete(this.next);
        this.report(frame, this.next++);
      } else {
        if (this.next >= limit) return;
        let reached = limit;
        for (const number of this.open.keys()) reached = Math.min(reached, number);
        this.sink.lost(reached - this.next);
        this.next = reached;
      }
    }
  }

  private report({ data, release, received, contradicted, firstTime }: OpenFrame, number: number): void {
    if (received === this.frameBytes && !contradicted) {
      this.sink.frame({ number, time: firstTime, data, release });
      return;
    }
    release();
    this.sink.damaged(
      contradicted
        ? `packets of frame ${number} contradict each other`
        : `frame ${number} lacks ${this.frameBytes - received} of its ${this.frameBytes} bytes`,
    );
  }
}
