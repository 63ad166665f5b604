// The UDP datagrams in a packet capture: pcap (tcpdump) or pcapng (Wireshark).
import type { ByteReader } from './byte-reader.js';
import { malformed } from './malformed.js';

export interface Datagram {
  /** Unix seconds. */
  time: number;
  /** Sender's address and the port that it sent to, such as 192.168.33.180>4098. */
  flow: string;
  /** Valid until the next datagram is read. */
  payload: Buffer;
  /** The capture kept only the start of it. */
  cut: boolean;
}

interface Packet {
  time: number;
  linkType: number;
  bytes: Buffer;
}

const MAX_PACKET_BYTES = 1 << 18;
const MAX_INTERFACES = 1024;
/** Ticks a second, by magic number. */
const PCAP_CLOCKS = new Map([
  [0xa1b2c3d4, 1e6],
  [0xa1b23c4d, 1e9],
]);
const SECTION_BLOCK = 0x0a0d0d0a;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const INTERFACE_BLOCK = 1;
const PACKET_BLOCK = 6;
const ETHERNET = 1;
/** Bytes before the IP header, by link type: BSD loopback, Ethernet, raw IP, and Linux's `any` device. */
const LINK_HEADERS: Record<number, number | undefined> = {
  0: 4,
  1: 14,
  101: 0,
  108: 4,
  113: 16,
  228: 0,
  276: 20,
};

const u16 = (bytes: Buffer, at: number, little: boolean): number =>
  little ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
const u32 = (bytes: Buffer, at: number, little: boolean): number =>
  little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);

export function isPcap(head: Buffer): boolean {
  if (head.length < 24) return false;
  return [true, false].some(
    (little) =>
      PCAP_CLOCKS.has(u32(head, 0, little)) ||
      (u32(head, 0, little) === SECTION_BLOCK && u32(head, 8, little) === BYTE_ORDER_MAGIC),
  );
}

/** Both readers give the position of a record that cannot be read, if they stop at one. */
async function* pcapPackets(reader: ByteReader): AsyncGenerator<Packet, number | undefined> {
  const head = await reader.take(24);
  const little = PCAP_CLOCKS.has(head.readUInt32LE(0));
  const ticks = PCAP_CLOCKS.get(u32(head, 0, little)) ?? 1e6;
  const linkType = u32(head, 20, little) & 0xffff;
  for (let lead; (lead = await reader.peek(16)).length > 0;) {
    const at = reader.position;
    const length = lead.length < 16 ? Infinity : 16 + u32(lead, 8, little);
    if (length > MAX_PACKET_BYTES) return at;
    const record = await reader.take(length);
    if (record.length < length) return at;
    const time = u32(record, 0, little) + u32(record, 4, little) / ticks;
    yield { time, linkType, bytes: record.subarray(16) };
  }
  return undefined;
}

/** From the option if_tsresol. */
function ticksOf(block: Buffer, little: boolean): number {
  for (let at = 16; at + 8 <= block.length; at += 4 + Math.ceil(u16(block, at + 2, little) / 4) * 4) {
    if (u16(block, at, little) === 9) return (block[at + 4] & 0x80 ? 2 : 10) ** (block[at + 4] & 0x7f);
  }
  return 1e6;
}

async function* pcapngPackets(reader: ByteReader): AsyncGenerator<Packet, number | undefined> {
  let little = true;
  let interfaces: { linkType: number; ticks: number }[] = [];
  for (let lead; (lead = await reader.peek(12)).length > 0;) {
    const at = reader.position;
    if (lead.length < 12) return at;
    const type = u32(lead, 0, little);
    if (type === SECTION_BLOCK) [little, interfaces] = [lead.readUInt32LE(8) === BYTE_ORDER_MAGIC, []];
    const length = u32(lead, 4, little);
    if (length < (type === PACKET_BLOCK ? 32 : type === INTERFACE_BLOCK ? 20 : 12)) return at;
    if (type !== PACKET_BLOCK && type !== INTERFACE_BLOCK) {
      if ((await reader.skip(length)) < length) return at;
      continue;
    }
    const block = await reader.take(length);
    if (block.length < length) return at;
    if (type === INTERFACE_BLOCK) {
      if (interfaces.length === MAX_INTERFACES) return at;
      interfaces.push({ linkType: u16(block, 8, little), ticks: ticksOf(block, little) });
      continue;
    }
    const from = interfaces.at(u32(block, 8, little));
    if (!from) return at;
    const time = (u32(block, 12, little) * 2 ** 32 + u32(block, 16, little)) / from.ticks;
    yield { time, linkType: from.linkType, bytes: block.subarray(28, 28 + u32(block, 20, little)) };
  }
  return undefined;
}

function datagramOf({ time, linkType, bytes }: Packet, linkHeader: number): Datagram | undefined {
  let ip = linkHeader;
  if (linkType === ETHERNET) {
    const isVlanTag = (): boolean => [0x8100, 0x88a8].includes(bytes.readUInt16BE(ip - 2));
    while (ip <= bytes.length && isVlanTag()) ip += 4;
  }
  if (bytes.length < ip + 28 || bytes[ip] >> 4 !== 4 || bytes[ip + 9] !== 17) return undefined;
  const udp = ip + 4 * (bytes[ip] & 15);
  const fragment = (bytes.readUInt16BE(ip + 6) & 0x3fff) !== 0;
  if (fragment || bytes.length < udp + 8) return undefined;
  // Ethernet pads short packets, so the length comes from the UDP header.
  const end = udp + bytes.readUInt16BE(udp + 4);
  const flow = `${bytes[ip + 12]}.${bytes[ip + 13]}.${bytes[ip + 14]}.${bytes[ip + 15]}>${bytes.readUInt16BE(udp + 2)}`;
  return { time, flow, payload: bytes.subarray(udp + 8, end), cut: end > bytes.length };
}

/** Whole IPv4 datagrams, in the order captured. */
export async function* readDatagrams(
  reader: ByteReader,
  name: string,
  warn: (message: string) => void,
): AsyncGenerator<Datagram> {
  const head = await reader.peek(24);
  if (!isPcap(head)) throw malformed(name, 'it does not begin as a pcap or pcapng file does');
  const packets = head.readUInt32LE(0) === SECTION_BLOCK ? pcapngPackets(reader) : pcapPackets(reader);
  let next;
  while (!(next = await packets.next()).done) {
    const linkHeader = LINK_HEADERS[next.value.linkType];
    if (linkHeader === undefined)
      throw malformed(name, `its link type is ${next.value.linkType}. Capture on the card's Ethernet port`);
    const datagram = datagramOf(next.value, linkHeader);
    if (datagram) yield datagram;
  }
  if (next.value !== undefined)
    warn(`${name} is cut short or damaged at byte ${next.value}. The packets before that were read.`);
}
