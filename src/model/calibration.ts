/** What the hardware does to one virtual channel's beat signal. The detector divides it out. */
export interface ChannelError {
  /** dB */
  gain: number;
  /** Degrees. */
  phase: number;
}

export interface Calibration {
  /** Of the format. */
  version: 1;
  /** m that the hardware adds to every range. The detector subtracts it. */
  rangeBias: number;
  /** Entry t × rx.length + r is for tx[t] and rx[r]. Left out when the channels are ideal. */
  channels?: ChannelError[];
}

/** Why a calibration cannot be that of a radar with these antennas, if it cannot. */
export function calibrationMismatch(
  { channels }: Calibration,
  { tx, rx }: { tx: readonly unknown[]; rx: readonly unknown[] },
): string | undefined {
  if (!channels || channels.length === tx.length * rx.length) return undefined;
  return (
    `it has ${channels.length} channels, but ${tx.length} TX × ${rx.length} RX make ${tx.length * rx.length}. ` +
    'Run chirpd calibrate on a recording made with these antennas'
  );
}
