// A DCA1000's data packets, in a capture of its network traffic or in a file saved with sequence numbers.
import type { ByteReader } from '../../formats/byte-reader.js';
import { malformed } from '../../formats/malformed.js';
import { readDatagrams } from '../../formats/pcap.js';
import { PacketAssembler } from '../../formats/ti/assembler.js';
import { DATA_HEADER, decodeData } from '../../formats/ti/dca1000.js';
import type { Frame } from '../../model/frame.js';
import { DCA1000_PAYLOAD } from '../../model/ti.js';
import { readThrough, type Recording, type Reports } from './recording.js';
import { cardPacking, FrameCutter } from './split.js';

interface Packet {
  /** As on the wire. Valid until the next packet is read. */
  payload: Buffer;
  /** Unix seconds, or 0 with no clock. */
  time: number;
}

/** u32 sequence number, u32 length, u48 byte count. */
const RECORD_HEADER = 14;
const DATA_PORT = '>4098';
/** s by which a frame may come late before the radar is taken to have paused. */
const LONGEST_DELAY = 0.5;

/** Whether the byte count is that of `sequence` − 1 full packets. */
const counted = (sequence: number, length: number, offset: number): boolean =>
  Math.abs(length - DCA1000_PAYLOAD) <= 6 && offset === (sequence - 1) * length;

export function hasSequenceNumbers(head: Buffer): boolean {
  return (
    head.length >= RECORD_HEADER && counted(head.readUInt32LE(0), head.readUInt32LE(4), head.readUIntLE(8, 6))
  );
}

async function* savedPackets(reader: ByteReader, name: string, reports: Reports): AsyncGenerator<Packet> {
  for (let lead; (lead = await reader.peek(RECORD_HEADER)).length > 0;) {
    const at = reader.position;
    const length = lead.length < RECORD_HEADER ? 0 : lead.readUInt32LE(4);
    const record = await reader.take(RECORD_HEADER + length);
    // With the length in place of the sequence number, which is not needed, this is the packet as sent.
    const payload = record.subarray(4);
    if (record.length < RECORD_HEADER + length || !decodeData(payload)) {
      reports.warn(`${name} is cut short or damaged at byte ${at}. The packets before that were read.`);
      return;
    }
    yield { payload, time: 0 };
  }
}

async function* capturedPackets(reader: ByteReader, name: string, reports: Reports): AsyncGenerator<Packet> {
  let card: string | undefined;
  let warned = false;
  for await (const { flow, payload, time, cut } of readDatagrams(reader, name, reports.warn)) {
    const data = decodeData(payload);
    if (!data) continue;
    if (flow !== card) {
      if (!flow.endsWith(DATA_PORT) && !counted(payload.readUInt32LE(0), data.payload.length, data.offset))
        continue;
      card ??= flow;
      if (flow !== card) {
        if (!warned)
          reports.warn(`${name} holds the data of several cards. Only ${card} is read, not ${flow}.`);
        warned = true;
        continue;
      }
    }
    if (cut)
      throw malformed(name, `only ${payload.length} bytes of a packet were kept. Capture with tcpdump -s 0`);
    yield { payload, time };
  }
  if (!card) throw malformed(name, 'it holds no data packets of a DCA1000, which go to UDP port 4098');
}

function packetRecording(reader: ByteReader, name: string, packetsOf: typeof savedPackets): Recording {
  return {
    ...readThrough(reader, name),
    async *frames(config, reports) {
      const packing = cardPacking(config);
      const cutter = new FrameCutter(name, config, packing);
      const { frameInterval } = config.radar;
      const ready: Frame[] = [];
      let last: Pick<Frame, 'number' | 'time'> | undefined;

      const assembler = new PacketAssembler(cutter.bytes, {
        damaged: reports.damaged,
        lost: reports.lost,
        frame(stored) {
          // The radar's frame period is steadier than the network, so packet times only start the clock.
          const { number } = stored;
          const arrival = (stored.time || number * frameInterval) + cutter.middle;
          const due = last ? last.time + Math.max(1, number - last.number) * frameInterval : -Infinity;
          last = { number, time: arrival > due + LONGEST_DELAY ? arrival : due };
          if (!packing) return void ready.push({ ...stored, ...last });
          const next = cutter.begin();
          next.into.set(stored.data);
          stored.release?.();
          ready.push(next.finish(number, last.time));
        },
      });
      let bytes = 0;
      for await (const { payload, time } of packetsOf(reader, name, reports)) {
        bytes += payload.length - DATA_HEADER;
        assembler.push(payload, time);
        if (ready.length > 0) yield* ready.splice(0);
      }
      if (bytes < cutter.bytes) cutter.checkSize(bytes, reports);
      assembler.flush();
      yield* ready;
    },
  };
}

export const openPcap = (reader: ByteReader, name: string): Recording =>
  packetRecording(reader, name, capturedPackets);

export const openSavedPackets = (reader: ByteReader, name: string): Recording =>
  packetRecording(reader, name, savedPackets);
