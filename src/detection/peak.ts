/** A peak of the range-Doppler map, placed between cells. */
export class Peak {
  /** Its place in the chain's output. */
  index = 0;
  /** Range cells of beat frequency, before any correction. */
  beat = 0;
  beatVariance = 0;
  /** Doppler cells, positive receding, within the unambiguous span. */
  doppler = 0;
  dopplerVariance = 0;
  /** A power ratio, after ideal integration. */
  snr = 0;
  /** The share of its power that does not have a point target's shape. */
  unexplained = 0;
  /** The most power over the noise that stronger returns' sidelobes can put in its snapshot. */
  leak = 0;
  /** Each channel's calibrated amplitude over the noise, phased as a steering vector is. */
  readonly snapshot: Float64Array;

  constructor(channels: number) {
    this.snapshot = new Float64Array(2 * channels);
  }
}
