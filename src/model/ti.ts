/** A TI mmWave board that runs the SDK demo, with a DCA1000 capture card. */
export interface TiSettings {
  type: 'ti';
  cfg: string;
  board: string;
  /** The demo's command port. */
  cli?: string;
  baudRate: number;
  cardAddress: string;
  /** This machine's address, as stored in the card. */
  hostAddress: string;
  /** The card's port for commands, and the one that they are sent from (0 for any). */
  commandPort: number;
  hostCommandPort: number;
  dataPort: number;
  /** s that the card waits between data packets. */
  packetGap: number;
  /** s without a frame before the link counts as silent. */
  timeout?: number;
}

/** Sample bytes in a full data packet. */
export const DCA1000_PAYLOAD = 1456;

/** Bytes/s of samples. A packet takes 11.5 µs on the wire, and is followed by the gap. */
export function dca1000Capacity({ packetGap }: Pick<TiSettings, 'packetGap'>): number {
  return DCA1000_PAYLOAD / (11.5e-6 + packetGap);
}
