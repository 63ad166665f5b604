import { PacketAssembler } from '../../formats/ti/assembler.js';
import { decodeData, faultsOf, OVERFLOWS } from '../../formats/ti/dca1000.js';
import { unpackerOf, type Unpacker } from '../../formats/ti/lvds.js';
import { unpackedBytes, wireBytes, type TiProfile } from '../../formats/ti/profile.js';
import { FramePool, type Frame } from '../../model/frame.js';
import { DCA1000_PAYLOAD } from '../../model/ti.js';
import type { Intake } from '../intake.js';

/** A count that begins further on than this did not start from zero. */
const MAX_FIRST_OFFSET = 64 * DCA1000_PAYLOAD;

/** One recording of the card: its data packets in, frames out. */
export class Capture {
  /** Why the card's count no longer shows where frames begin. Nothing is delivered after it. */
  misaligned?: string;
  /** What the card last reported as wrong. */
  faults: string[] = [];
  /** When the first packet came, on the monotonic clock. */
  firstArrival?: number;
  /** Frames that have passed, whole or not. */
  accounted = 0;
  private lowestOffset = Infinity;
  private readonly assembler: PacketAssembler;
  private readonly unpacker?: Unpacker;
  private readonly pool: FramePool;

  /**
   * `span`: s from a frame's first sample to where the intake expects its last byte. `firstNumber` keeps
   * frame numbers rising when the card's count starts again.
   */
  constructor(
    private readonly profile: TiProfile,
    private readonly intake: Intake,
    private readonly span: number,
    private readonly firstNumber: number,
  ) {
    this.unpacker = unpackerOf(profile.lvds, unpackedBytes(profile));
    this.pool = new FramePool(unpackedBytes(profile));
    this.assembler = new PacketAssembler(wireBytes(profile), {
      frame: (frame) => this.deliver(frame),
      damaged: (reason) => {
        this.accounted++;
        intake.damaged(reason);
      },
      // The intake counts them, from the gap in the numbers.
      lost: (frames) => (this.accounted += frames),
    });
  }

  /** Whether all the frames of a .cfg that asks for a fixed number have passed. */
  get complete(): boolean {
    return this.profile.frames > 0 && this.accounted >= this.profile.frames;
  }

  packet(datagram: Buffer, arrival: number): void {
    if (this.misaligned) return;
    if (this.lowestOffset > MAX_FIRST_OFFSET) {
      this.lowestOffset = Math.min(this.lowestOffset, decodeData(datagram)?.offset ?? Infinity);
    }
    if (this.assembler.push(datagram, arrival)) this.firstArrival ??= arrival;
  }

  status(bits: number): void {
    this.faults = faultsOf(bits);
    if (bits & OVERFLOWS) {
      this.misaligned = `The DCA1000 reports ${this.faults.join(' and ')}, and has dropped samples. Lower source.packetGap.`;
    }
  }

  /** Gives up the frames that still wait for packets. */
  flush(): void {
    this.assembler.flush();
  }

  private deliver(wire: Frame): void {
    if (this.lowestOffset > MAX_FIRST_OFFSET) {
      this.misaligned ??= `The DCA1000 counts from byte ${this.lowestOffset}, not 0. If a reset does not cure it, cycle its power.`;
    }
    if (this.misaligned) return;
    this.accounted++;
    const { data, release } = this.unpacker ? this.pool.take() : wire;
    if (this.unpacker) {
      this.unpacker.unpack(wire.data, data);
      wire.release?.();
    }
    // A frame's tail waits in the card for the next frame, so only its first packet tells the time.
    this.intake.frame({
      data,
      release,
      number: this.firstNumber + wire.number,
      arrival: wire.time + this.span,
    });
  }
}
