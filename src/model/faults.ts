/** Faults that `chirpd simulate` puts on the link. Each is a probability for every packet sent. */
export interface Faults {
  seed: number;
  /** A short run of the packet's bytes goes missing, has one bit inverted, or is sent twice. */
  loseBytes: number;
  flipBytes: number;
  repeatBytes: number;
  losePackets: number;
  /** The packet changes places with the next. */
  reorderPackets: number;
  /** The link halts in mid-packet for `stallTime` s, then catches up. */
  stalls: number;
  stallTime: number;
  /** The link closes in mid-packet, and comes back after `disconnectTime` s. */
  disconnects: number;
  disconnectTime: number;
}
