import { activeKernel, type Addon, addonFor } from './addon.js';

/** Beams that the addon forms together. */
const GROUP = 8;

/** The power of one snapshot in many fixed beams, in single precision. */
export class BeamBank {
  /** Each beam's |wᴴx|² in the last `scan`. */
  readonly powers: Float64Array;
  /** [group][channel][re, im][beam] */
  private readonly weights: Float32Array;
  private readonly addon?: Addon;

  /** `weigh` writes a beam's weights, as a snapshot. */
  constructor(
    beams: number,
    channels: number,
    weigh: (beam: number, weights: Float64Array) => void,
    kernel = activeKernel(),
  ) {
    if (kernel !== 'js') this.addon = addonFor(kernel);
    this.powers = new Float64Array(beams);
    const one = new Float64Array(2 * channels);
    this.weights = new Float32Array(Math.ceil(beams / GROUP) * GROUP * one.length);
    for (let beam = 0; beam < beams; beam++) {
      weigh(beam, one);
      one.forEach((weight, i) => (this.weights[startOf(beam, one.length) + i * GROUP] = weight));
    }
  }

  /** Returns the first of the strongest beams. */
  scan(snapshot: Float64Array): number {
    const { weights, powers, addon } = this;
    if (addon) return addon.scanBeams(weights, snapshot, powers);
    let best = 0;
    for (let beam = 0; beam < powers.length; beam++) {
      let re = 0;
      let im = 0;
      for (let i = 0, at = startOf(beam, snapshot.length); i < snapshot.length; i += 2, at += 2 * GROUP) {
        re += weights[at] * snapshot[i] + weights[at + GROUP] * snapshot[i + 1];
        im += weights[at] * snapshot[i + 1] - weights[at + GROUP] * snapshot[i];
      }
      powers[beam] = re * re + im * im;
      if (powers[beam] > powers[best]) best = beam;
    }
    return best;
  }
}

const startOf = (beam: number, size: number): number => (beam - (beam % GROUP)) * size + (beam % GROUP);
