import { BeamBank } from '../kernels/beam-bank.js';
import { DEGREE } from '../model/geometry.js';
import type { VirtualArray } from './virtual-array.js';

/** RMS radians of phase across the array from one beam to the next: at most 9% of the power is lost in each axis. */
const PHASE_STEP = 0.6;
const LEAST_BEAMS = 7;
/** Bounds the memory and the time of a scan, as beams × channels. */
const MAX_WEIGHTS = 2 ** 20;

/** Even steps in the sine, which is what a flat array measures, short of ±90°. */
function bySine(count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => Math.asin((2 * i + 1) / count - 1) / DEGREE);
}

/** Fixed beams over all that the array can see, in rows of one elevation. */
export class BeamScan {
  readonly azimuths: Float64Array;
  readonly elevations: Float64Array;
  /** Each beam's power in the last `scan`. */
  readonly powers: Float64Array;
  /** The array is so wide that the beams leave gaps, in which the true lobe may lie. */
  readonly gapped: boolean;
  private readonly bank: BeamBank;

  constructor(private readonly array: VirtualArray) {
    const [depth, width, height] = array.extent;
    const beams = (span: number, extent: number): number => (span * extent) / PHASE_STEP;
    const across = array.flat ? beams(2, width) : beams(2 * Math.PI, Math.hypot(depth, width));
    const up = beams(2, array.flat ? height : 2 * Math.hypot(depth, width, height));
    const wanted = (array.hasAzimuth ? across : 1) * (array.hasElevation ? up : 1) * array.channels;
    const thinning = Math.max(1, wanted / MAX_WEIGHTS) ** (array.hasAzimuth && array.hasElevation ? 0.5 : 1);
    this.gapped = thinning > 1.5;
    const count = (ideal: number): number => Math.max(LEAST_BEAMS, Math.ceil(ideal / thinning));
    const columns = array.hasAzimuth ? count(across) : 1;
    this.azimuths = array.flat
      ? bySine(columns)
      : Float64Array.from({ length: columns }, (_, i) => (360 * (i + 0.5)) / columns - 180);
    this.elevations = bySine(array.hasElevation ? count(up) : 1);
    this.bank = new BeamBank(columns * this.elevations.length, array.channels, (beam, weights) =>
      array.steering(this.azimuthOf(beam), this.elevationOf(beam), weights),
    );
    this.powers = this.bank.powers;
  }

  azimuthOf(beam: number): number {
    return this.azimuths[beam % this.azimuths.length];
  }

  elevationOf(beam: number): number {
    return this.elevations[Math.floor(beam / this.azimuths.length)];
  }

  /** Returns the strongest beam. */
  scan(snapshot: Float64Array): number {
    return this.bank.scan(snapshot);
  }

  /** Whether no beam beside this one was stronger. */
  isLobe(beam: number): boolean {
    const { powers } = this;
    const columns = this.azimuths.length;
    const column = beam % columns;
    for (let step = -1; step <= 1; step++) {
      const beside = this.array.flat ? column + step : (column + step + columns) % columns;
      if (beside < 0 || beside >= columns) continue;
      for (let at = beam - column + beside - columns, i = 0; i < 3; i++, at += columns) {
        if (at >= 0 && at < powers.length && powers[at] > powers[beam]) return false;
      }
    }
    return true;
  }
}
