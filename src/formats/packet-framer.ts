import { crc32 } from 'node:zlib';
import { PACKET_OVERHEAD, packedBytes, type Packing } from '../model/source.js';
import { ByteQueue } from './byte-queue.js';
import {
  FrameStore,
  type FrameBuffer,
  type Framer,
  type FramerOutput,
  type FrameSettings,
} from './framer.js';
import {
  describePacketShape,
  HEADER_BYTES,
  PACKET_SYNC,
  PACKET_VERSION,
  packetShape,
  readHeader,
  sameShape,
  type PacketHeader,
  type PacketShape,
} from './packet.js';

/** A frame number this little behind the newest is a late packet; further back, the sender has restarted. */
const LATE_FRAMES = 2;

/** The newest frame. It is settled once `buffer` is gone. */
interface Assembly {
  number: number;
  timestamp?: number;
  buffer?: FrameBuffer;
  missing: number;
  delivered?: boolean;
}

/** Reads `framing: chirpd`. A frame is delivered only when every chirp of it has passed its checksum. */
export class PacketFramer implements Framer {
  private readonly queue = new ByteQueue();
  private readonly store: FrameStore;
  private readonly shape: PacketShape;
  private readonly chirpBytes: number;
  private readonly seen: Uint8Array;
  private newest?: Assembly;
  /** The header at the front of the queue, while its payload is awaited. */
  private header?: PacketHeader;
  /** Bytes skipped since the last header, beyond those that a reported frame accounts for. */
  private stray = 0;
  /** Bytes at the front of the queue that a failed checksum has covered. */
  private suspect = 0;

  constructor(
    settings: FrameSettings,
    private readonly output: FramerOutput,
    private readonly packing?: Packing,
  ) {
    this.store = new FrameStore(settings, packing);
    this.shape = packetShape(settings, packing);
    this.chirpBytes = this.store.bytes / this.shape.chirp;
    this.seen = new Uint8Array(this.shape.chirp);
  }

  get buffered(): number {
    return this.queue.length;
  }

  push(chunk: Buffer, arrival: number): void {
    this.queue.push(chunk);
    while ((this.header ??= this.nextHeader())) {
      const { header } = this;
      const length = packedBytes(header.chirps * this.chirpBytes, this.packing) + PACKET_OVERHEAD;
      if (this.queue.length < length) return;
      this.header = undefined;
      const packet = this.queue.bytes.subarray(0, length);
      const payload = packet.subarray(HEADER_BYTES, -4);
      // Looking for a header first keeps a run of cut packets from being summed over and over.
      const cut = this.suspect > 0 && holdsHeader(payload);
      if (!cut && crc32(payload, header.crc) === packet.readUInt32LE(length - 4)) {
        this.place(header, payload, arrival);
        this.skip(length);
      } else {
        if (this.begin(header)) this.fail('a packet failed its checksum');
        // If bytes were lost, the next packet starts inside this one.
        this.suspect = Math.max(this.suspect, length);
        this.stray = HEADER_BYTES - length;
        this.skip(HEADER_BYTES);
      }
    }
  }

  adopt(packet: Buffer, arrival: number, release: () => void): boolean {
    const { newest, shape } = this;
    const clean = !this.packing && this.queue.length === 0 && newest?.delivered;
    if (!clean || packet.length !== this.store.bytes + PACKET_OVERHEAD) return false;
    const header = packet.subarray(0, PACKET_SYNC.length).equals(PACKET_SYNC) && readHeader(packet);
    // All that is out of the ordinary is left to `push`.
    if (!header || header.frame !== newest.number + 1 || header.version !== PACKET_VERSION) return false;
    if (!sameShape(header.shape, shape) || header.firstChirp !== 0 || header.chirps !== shape.chirp)
      return false;
    const data = packet.subarray(HEADER_BYTES, -4);
    if (crc32(data, header.crc) !== packet.readUInt32LE(packet.length - 4)) return false;
    const { frame: number, timestamp } = header;
    this.stray = 0;
    this.newest = { number, timestamp, missing: 0, delivered: true };
    this.output.frame({ data, release, number, timestamp, arrival });
    return true;
  }

  reset(): void {
    if (this.header) this.begin(this.header);
    this.fail('the link broke off in the middle of it');
    this.queue.clear();
    this.newest = this.header = undefined;
    this.stray = this.suspect = 0;
  }

  private skip(count: number): void {
    this.queue.skip(count);
    this.suspect = Math.max(0, this.suspect - count);
  }

  /** Leaves the next usable header at the front of the queue. */
  private nextHeader(): PacketHeader | undefined {
    for (;;) {
      const skipped = this.queue.seek(PACKET_SYNC);
      this.suspect = Math.max(0, this.suspect - skipped);
      this.countStray(skipped);
      if (this.queue.length < HEADER_BYTES) return undefined;
      const header = readHeader(this.queue.bytes);
      if (header && this.usable(header)) {
        this.stray = 0;
        return header;
      }
      this.skip(PACKET_SYNC.length);
      this.countStray(PACKET_SYNC.length);
    }
  }

  /** Most of a frame's length with no header is a frame whose header was damaged. */
  private countStray(bytes: number): void {
    const length = this.store.linkBytes + PACKET_OVERHEAD;
    for (this.stray += bytes; this.stray > 0.75 * length; this.stray -= length) {
      this.output.damaged(
        "a frame's worth of bytes held no valid chirpd packet header. If this goes on, check source.framing and, on a serial port, source.baudRate",
      );
    }
  }

  private usable(header: PacketHeader): boolean {
    const { shape, version, firstChirp, chirps } = header;
    let problem: string;
    if (version !== PACKET_VERSION) {
      problem = `the sender uses packet version ${version}, but this chirpd reads version ${PACKET_VERSION}`;
    } else if (!sameShape(shape, this.shape)) {
      problem =
        `the sender's frames are ${describePacketShape(shape, this.shape)}, but the configuration says ` +
        `${describePacketShape(this.shape, shape)}. Make \`radar\` and \`samples\` match the sender`;
    } else if (chirps === 0 || firstChirp + chirps > shape.chirp) {
      problem = `a packet claims ${chirps} chirps from chirp ${firstChirp} on, in a frame of ${shape.chirp}`;
    } else {
      return true;
    }
    if (this.begin(header)) {
      this.settle();
      this.output.misshapen(problem, header.frame);
    }
    // Its payload, of whatever length, belongs to the frame just reported.
    this.stray = -Infinity;
    return false;
  }

  /** Makes the header's frame the one being filled. False if that frame is settled already. */
  private begin({ frame, timestamp }: PacketHeader): boolean {
    const { newest } = this;
    if (newest) {
      const behind = (newest.number - frame) >>> 0;
      if (behind === 0 && !newest.delivered) return newest.buffer !== undefined;
      const later = timestamp !== undefined && timestamp > (newest.timestamp ?? Infinity);
      if (behind <= LATE_FRAMES && !later) {
        this.output.warn(
          `Ignored a late or repeated packet of frame ${frame}, after frame ${newest.number}.`,
        );
        return false;
      }
      this.fail(`${newest.missing} of its ${this.shape.chirp} chirps did not arrive`);
    }
    this.seen.fill(0);
    this.newest = { number: frame, timestamp, buffer: this.store.take(), missing: this.shape.chirp };
    return true;
  }

  private place(header: PacketHeader, payload: Buffer, arrival: number): void {
    const frame = this.begin(header) ? this.newest : undefined;
    const [first, end] = [header.firstChirp, header.firstChirp + header.chirps];
    if (!frame?.buffer || this.seen.subarray(first, end).includes(1)) return;
    const { buffer } = frame;
    this.seen.fill(1, first, end);
    this.store.copy(payload, buffer.data.subarray(first * this.chirpBytes, end * this.chirpBytes));
    if (first === 0) frame.timestamp = header.timestamp;
    frame.missing -= header.chirps;
    if (frame.missing > 0) return;
    frame.buffer = undefined;
    frame.delivered = true;
    this.output.frame({ ...buffer, number: frame.number, timestamp: frame.timestamp, arrival });
  }

  private settle(): void {
    this.newest?.buffer?.release?.();
    if (this.newest) this.newest.buffer = undefined;
  }

  private fail(reason: string): void {
    if (!this.newest?.buffer) return;
    this.settle();
    this.output.damaged(`frame ${this.newest.number}: ${reason}`, this.newest.number);
  }
}

function holdsHeader(bytes: Buffer): boolean {
  const last = bytes.length - HEADER_BYTES;
  for (let at = bytes.indexOf(PACKET_SYNC); at >= 0 && at <= last; at = bytes.indexOf(PACKET_SYNC, at + 1)) {
    if (readHeader(bytes, at)) return true;
  }
  return false;
}
