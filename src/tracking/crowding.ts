// Two people have twice the parts of one, so at the same power more of their returns are blends of several.
import { totalPower, type Plot } from './plot.js';

/** One person's poor fits in a frame, in cells of about 0.3 m and 0.13 m/s: at 25 dB, for each dB more, and the limits. */
const BLENDS = 0.75;
const RISE = 0.1;
const LEAST = 0.4;
const MOST = 2;
/** Two people give this many times those. */
const PAIR = 1.6;
/** The variance of the count from one person to another, and from frame to frame. */
const BETWEEN = 0.13;
const WITHIN = 0.5;
/** Bodies and radars that are like neither add this to both likelihoods, which bounds the odds. */
const UNLIKE = 0.05;
/** Frames. */
const MEMORY = 20;

/** Counts a row's poor fits. People differ, so more frames soon stop adding to the evidence. */
export class Crowding {
  private frames = 0;
  /** Means of the frames: their poor fits, and their summed SNR in dB. */
  private blends = 0;
  private snr = 0;

  add(plots: readonly Plot[]): void {
    if (plots.length === 0) return;
    const snr = 10 * Math.log10(totalPower(plots));
    this.frames = Math.min(this.frames + 1, MEMORY);
    this.blends += (plots.filter(({ poorFit }) => poorFit).length - this.blends) / this.frames;
    this.snr += (snr - this.snr) / this.frames;
  }

  /** The likelihood of two people over that of one. */
  get odds(): number {
    if (this.frames === 0) return 1;
    const one = Math.min(Math.max(BLENDS + RISE * (this.snr - 25), LEAST), MOST);
    const variance = BETWEEN + WITHIN / this.frames;
    const likelihood = (mean: number): number =>
      Math.exp(-((this.blends - mean) ** 2) / (2 * variance)) + UNLIKE;
    return likelihood(PAIR * one) / likelihood(one);
  }
}
