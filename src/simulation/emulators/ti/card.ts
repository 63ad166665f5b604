import type { Socket } from 'node:dgram';
import { crc32 } from 'node:zlib';
import {
  captureSettings,
  COMMANDS,
  decodeRequest,
  encodeData,
  encodeReply,
  gapOf,
} from '../../../formats/ti/dca1000.js';
import type { LvdsFormat } from '../../../formats/ti/lvds.js';
import { monotonic } from '../../../frontends/frame-clock.js';
import { pause } from '../../../frontends/reconnect.js';
import { DCA1000_PAYLOAD, dca1000Capacity, type TiSettings } from '../../../model/ti.js';
import type { Stage } from '../stage.js';

/** FPGA image 2.8, for recording. */
const VERSION = 2 | (8 << 7);
/** s that the card holds a short packet. */
export const TAIL_DELAY = 2;
/** s. Timers are no finer. */
const TICK = 0.001;

interface Recording {
  ended: AbortController;
  packets: number;
  sent: number;
  /** Samples that do not yet fill a packet. */
  tail: Buffer;
}

/** A DCA1000 in raw mode. */
export class EmulatedCard {
  private recording?: Recording;
  private configured = false;
  private packetGap = 25e-6;

  constructor(
    private readonly socket: Socket,
    private readonly source: TiSettings,
    private readonly lvds: LvdsFormat,
    private readonly stage: Stage,
  ) {
    socket.on('message', (packet, { address, port }) => {
      const request = decodeRequest(packet);
      if (request)
        socket.send(encodeReply(request.code, this.obey(request.code, request.payload)), port, address);
    });
  }

  /** Aborts when the present recording ends; undefined while there is none. */
  get recordingEnds(): AbortSignal | undefined {
    return this.recording?.ended.signal;
  }

  /** Takes a frame from the chip in the `seconds` after `start`, or as fast as the packet gap allows. */
  async take(wire: Uint8Array, start: number, seconds: number, stop: AbortSignal): Promise<void> {
    const rate = Math.min(wire.length / seconds, dca1000Capacity({ packetGap: this.packetGap }));
    for (let at = 0; at < wire.length && !stop.aborted;) {
      const early = start + at / rate - monotonic();
      if (early > TICK) await pause(early);
      const { recording } = this;
      const part = wire.subarray(at, at + DCA1000_PAYLOAD - (recording?.tail.length ?? 0));
      at += part.length;
      if (!recording) continue;
      recording.tail = Buffer.concat([recording.tail, part]);
      if (recording.tail.length === DCA1000_PAYLOAD) await this.flush();
    }
  }

  /** Sends what is held, however short. */
  async flush(): Promise<void> {
    const { recording } = this;
    if (!recording || recording.tail.length === 0) return;
    const packet = encodeData(++recording.packets, recording.sent, recording.tail);
    recording.sent += recording.tail.length;
    recording.tail = Buffer.alloc(0);
    // Ethernet's check sequence turns damaged bytes into a lost packet.
    const check = Buffer.alloc(4);
    check.writeUInt32LE(crc32(packet));
    await this.stage.faults.send(Buffer.concat([packet, check]), (bytes) => this.transmit(bytes), true);
  }

  private async transmit(bytes: Buffer): Promise<void> {
    const packet = bytes.subarray(0, -4);
    if (bytes.length < 4 || crc32(packet) !== bytes.readUInt32LE(packet.length)) return;
    await new Promise((resolve) =>
      this.socket.send(packet, this.source.dataPort, this.source.hostAddress, resolve),
    );
  }

  /** Returns the reply's status: 0 for success. */
  private obey(code: number, payload: Buffer): number {
    switch (code) {
      case COMMANDS.ping:
      case COMMANDS.resetRadar:
        return 0;
      case COMMANDS.version:
        return VERSION;
      case COMMANDS.configure:
        // The last byte is a timeout, which is the host's choice.
        this.configured = payload
          .subarray(0, -1)
          .equals(captureSettings(this.lvds.lanes, this.lvds.bits).subarray(0, -1));
        return Number(!this.configured);
      case COMMANDS.packetSettings:
        this.packetGap = gapOf(payload) ?? this.packetGap;
        return Number(gapOf(payload) === undefined);
      case COMMANDS.start:
        if (!this.configured) return 1;
        if (!this.recording) this.stage.log.info('The card is recording.');
        this.recording ??= { ended: new AbortController(), packets: 0, sent: 0, tail: Buffer.alloc(0) };
        return 0;
      case COMMANDS.resetFpga:
      case COMMANDS.stop:
        if (this.recording) this.stage.log.info('The card has stopped.');
        this.recording?.ended.abort();
        this.recording = undefined;
        this.configured &&= code === COMMANDS.stop;
        return 0;
      default:
        return 1;
    }
  }
}
