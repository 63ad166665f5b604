import type { Socket } from 'node:dgram';
import {
  captureSettings,
  COMMANDS,
  decodeReply,
  encodeRequest,
  packetSettings,
} from '../../formats/ti/dca1000.js';
import type { LvdsFormat } from '../../formats/ti/lvds.js';
import { isLoopback } from '../../model/outputs.js';
import type { TiSettings } from '../../model/ti.js';
import { pause } from '../reconnect.js';

/** s to wait for a reply. The card ignores requests for a moment after a reset or new settings. */
const REPLY_TIMEOUT = 0.25;
const TRIES = 8;
const PLAYBACK_IMAGE = 1 << 14;

type Command = keyof typeof COMMANDS;

/** A loopback sender's address need not be the one that it listens on. */
export const isFromCard = ({ cardAddress }: TiSettings, address: string): boolean =>
  address === cardAddress || (isLoopback(address) && isLoopback(cardAddress));

/** The command side of a DCA1000. */
export class Card {
  private awaited?: { code: number; status?: number; answered: AbortController };

  /** `onStatus` gets the bit field of each report that the card sends unasked. */
  constructor(
    private readonly socket: Socket,
    private readonly source: TiSettings,
    onStatus: (status: number) => void,
  ) {
    socket.on('message', (packet, { address }) => {
      const reply = isFromCard(source, address) ? decodeReply(packet) : undefined;
      if (reply?.code === COMMANDS.status) onStatus(reply.status);
      else if (reply && reply.code === this.awaited?.code) {
        this.awaited.status = reply.status;
        this.awaited.answered.abort();
      }
    });
  }

  /** Leaves the card idle and set up, whatever it was doing. */
  async prepare({ lanes, bits }: LvdsFormat, reset: boolean, signal: AbortSignal): Promise<void> {
    await this.demand('ping', signal);
    if (reset) await this.demand('resetFpga', signal);
    else await this.stop(signal);
    if (((await this.ask('version', signal)) ?? 0) & PLAYBACK_IMAGE) {
      throw new Error(`${this.name} holds the playback FPGA image. Flash the recording one.`);
    }
    await this.demand('configure', signal, captureSettings(lanes, bits));
    await this.demand('ping', signal);
    await this.demand('packetSettings', signal, packetSettings(this.source.packetGap));
  }

  start(signal: AbortSignal): Promise<void> {
    return this.demand('start', signal);
  }

  /** A card that was idle may refuse, and one that is gone says nothing: neither matters. */
  async stop(signal?: AbortSignal): Promise<void> {
    await this.ask('stop', signal, undefined, 3);
  }

  private get name(): string {
    return `The DCA1000 at ${this.source.cardAddress}:${this.source.commandPort}`;
  }

  private async demand(command: Command, signal: AbortSignal, payload?: Buffer): Promise<void> {
    const status = await this.ask(command, signal, payload);
    if (status === 0) return;
    throw new Error(
      status === undefined
        ? `${this.name} does not answer. Check its power, its Ethernet cable and the firewall.`
        : `${this.name} refused the ${command} command. Check that its switch SW2.5 selects software configuration.`,
    );
  }

  /** The reply's status, or undefined when none came. */
  private async ask(
    command: Command,
    signal?: AbortSignal,
    payload?: Buffer,
    tries = TRIES,
  ): Promise<number | undefined> {
    const code = COMMANDS[command];
    const awaited: typeof this.awaited = { code, answered: new AbortController() };
    this.awaited = awaited;
    for (let i = 0; i < tries && awaited.status === undefined; i++) {
      signal?.throwIfAborted();
      this.socket.send(
        encodeRequest(code, payload),
        this.source.commandPort,
        this.source.cardAddress,
        () => {},
      );
      await pause(REPLY_TIMEOUT, awaited.answered.signal);
    }
    return awaited.status;
  }
}
