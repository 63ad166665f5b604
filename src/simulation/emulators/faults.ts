import { pause } from '../../frontends/reconnect.js';
import { Random } from '../../math/random.js';
import type { Faults } from '../../model/faults.js';

const LONGEST_RUN = 8;
const KINDS = [
  'loseBytes',
  'flipBytes',
  'repeatBytes',
  'losePackets',
  'reorderPackets',
  'stalls',
  'disconnects',
] as const;
type Kind = (typeof KINDS)[number];

/** The `disconnects` fault. Whoever opened the link closes it, and opens it again after `seconds`. */
export class Unplugged extends Error {
  constructor(readonly seconds: number) {
    super('The link was unplugged.');
  }
}

export type Write = (bytes: Buffer) => Promise<unknown>;

/** Puts seeded faults on the packets of a link. */
export class LinkFaults {
  /** Packets that each fault has struck. */
  readonly counts: Partial<Record<Kind, number>> = {};
  private packets = 0;
  private delayed?: Buffer;

  constructor(
    private readonly faults: Faults | undefined,
    private readonly signal: AbortSignal,
  ) {}

  /** On a link of `whole` messages, a stall or a disconnect comes before the packet instead of within it. */
  async send(packet: Buffer, write: Write, whole = false): Promise<void> {
    const { faults, delayed } = this;
    if (!faults) return void (await write(packet));
    const number = this.packets++;
    // A stream for each packet and fault, so that turning one on leaves the others where they were.
    const strikes = (kind: Kind): Random | undefined => {
      const random = new Random(faults.seed, KINDS.indexOf(kind), number);
      if (!random.chance(faults[kind])) return undefined;
      this.counts[kind] = (this.counts[kind] ?? 0) + 1;
      return random;
    };
    if (strikes('losePackets')) return;
    let bytes = packet;
    for (const [kind, damage] of DAMAGE) {
      const random = strikes(kind);
      if (random && bytes.length > 0) bytes = damage(bytes, random);
    }
    if (!delayed && strikes('reorderPackets')) {
      this.delayed = Buffer.from(bytes);
      return;
    }
    this.delayed = undefined;

    const disconnect = strikes('disconnects');
    const halt = disconnect ?? strikes('stalls');
    const cut = halt && !whole && bytes.length > 1 ? 1 + halt.integer(bytes.length - 1) : 0;
    if (cut > 0) await write(bytes.subarray(0, cut));
    if (disconnect) throw new Unplugged(faults.disconnectTime);
    if (halt) await pause(faults.stallTime, this.signal);
    await write(bytes.subarray(cut));
    if (delayed) await write(delayed);
  }
}

function runIn(bytes: Buffer, random: Random): [number, number] {
  const start = random.integer(bytes.length);
  return [start, Math.min(bytes.length, start + 1 + random.integer(LONGEST_RUN))];
}

function lose(bytes: Buffer, random: Random): Buffer {
  const [start, end] = runIn(bytes, random);
  return Buffer.concat([bytes.subarray(0, start), bytes.subarray(end)]);
}

function flip(bytes: Buffer, random: Random): Buffer {
  const copy = Buffer.from(bytes);
  copy[random.integer(copy.length)] ^= 1 << random.integer(8);
  return copy;
}

function repeat(bytes: Buffer, random: Random): Buffer {
  const [start, end] = runIn(bytes, random);
  return Buffer.concat([bytes.subarray(0, end), bytes.subarray(start)]);
}

const DAMAGE = [
  ['loseBytes', lose],
  ['flipBytes', flip],
  ['repeatBytes', repeat],
] as const;
