import { MonopulseCore } from '../blocks/monopulse-core.js';
import { wrapDegrees } from '../math/direction.js';
import { DEGREE } from '../model/geometry.js';
import { BeamScan } from './beam-scan.js';
import { correlate } from '../math/snapshot.js';
import type { Bearing, VirtualArray } from './virtual-array.js';

/** RMS radians of phase between the sum beam and an offset beam. A small squint gives the likeliest angle. */
const SQUINT = 0.1;
/** Radians. It leaves an error near its square, far under the least variance that is ever stated. */
const LAST_STEP = 3e-3;
/** Steered monopulse beams kept for reuse, as beams × channels. */
const MAX_STEERED = 2 ** 14;
/** A lobe's best beam may show only this share of its power. */
const SCAN_LOSS = 0.8;
const MAX_LOBES = 16;
/** Log-likelihood in favour of boresight over endfire: antennas look forward. It settles grating lobes. */
const FORWARD = 1;
const ASIDE = 0.2 * FORWARD;
/** Log-likelihood by which a direction must beat its rival to be beyond doubt. */
export const CERTAIN = 5;

/** One plane wave in a snapshot. */
export class Wave implements Bearing {
  azimuth = 0;
  elevation = 0;
  azimuthVariance = 0;
  elevationVariance = 0;
  correlation = 0;
  /** The wave is `amplitude` × `steering`, and `power` is |amplitude|². */
  power = 0;
  readonly amplitude = new Float64Array(2);
  readonly steering: Float64Array;
  /** Another direction explains the snapshot nearly as well. */
  ambiguous = false;

  constructor(channels: number) {
    this.steering = new Float64Array(2 * channels);
  }

  copy(other: Wave): void {
    this.azimuth = other.azimuth;
    this.elevation = other.elevation;
    this.power = other.power;
    // By hand: for so few numbers, the call to `set` costs more than the copy.
    this.amplitude[0] = other.amplitude[0];
    this.amplitude[1] = other.amplitude[1];
    for (let i = 0; i < this.steering.length; i++) this.steering[i] = other.steering[i];
  }
}

const forwardness = ({ azimuth, elevation }: Wave): number =>
  FORWARD * Math.cos(azimuth * DEGREE) * Math.cos(elevation * DEGREE);

/** The direction of the strongest plane wave: a beam scan, then monopulse from the best beam. */
export class DirectionFinder {
  private readonly beams: BeamScan;
  private readonly core: MonopulseCore;
  /** By slot: the beam whose steering is in `steerings`. One array misses the cache less than a core for each. */
  private readonly steered: Int32Array;
  private readonly steerings: Float64Array;
  private readonly trial: Wave;
  private readonly product = new Float64Array(2);

  constructor(private readonly array: VirtualArray) {
    this.beams = new BeamScan(array);
    this.core = this.createMonopulse();
    const slots = Math.min(this.beams.powers.length, Math.ceil(MAX_STEERED / array.channels));
    this.steered = new Int32Array(slots).fill(-1);
    this.steerings = new Float64Array(slots * this.core.savedSize);
    this.trial = new Wave(array.channels);
  }

  find(snapshot: Float64Array, wave: Wave): void {
    const { beams, trial } = this;
    const { powers } = beams;
    const best = beams.scan(snapshot);
    this.refine(snapshot, best, wave);
    const least = SCAN_LOSS * powers[best];
    for (let beam = 0, lobes = 1; beam < powers.length && lobes < MAX_LOBES; beam++) {
      if (powers[beam] < least || beam === best || !beams.isLobe(beam)) continue;
      lobes++;
      this.refine(snapshot, beam, trial);
      const margin = 1 + 1e-6 * wave.power;
      if (trial.power + margin * forwardness(trial) > wave.power + margin * forwardness(wave))
        wave.copy(trial);
    }
  }

  /**
   * Flags the wave of the last `find`, and widens its variances, if another lobe is nearly as likely.
   * `noise` is the power in each channel that the fit leaves.
   */
  weighRivals(snapshot: Float64Array, wave: Wave, noise: number): void {
    const { beams, trial } = this;
    const { powers } = beams;
    const least = SCAN_LOSS * (wave.power - CERTAIN * noise);
    if (beams.gapped) return this.blur(wave);
    for (let beam = 0, lobes = 0; beam < powers.length; beam++) {
      if (powers[beam] < least || this.isNear(beam, wave) || !beams.isLobe(beam)) continue;
      if (++lobes > MAX_LOBES) return this.blur(wave);
      this.refine(snapshot, beam, trial);
      const lead = (wave.power - trial.power) / noise + forwardness(wave) - forwardness(trial);
      const across = wrapDegrees(trial.azimuth - wave.azimuth) ** 2;
      const up = (trial.elevation - wave.elevation) ** 2;
      if (lead > CERTAIN || (across <= wave.azimuthVariance && up <= wave.elevationVariance)) continue;
      wave.ambiguous = true;
      // No SNR rules out a true grating lobe. The antennas' patterns do, if it lies well aside.
      const aside = forwardness(wave) - forwardness(trial) > ASIDE;
      if (aside && correlate(trial.steering, wave.steering, this.product) > 0.9999) continue;
      const chance = 1 / (1 + Math.exp(lead));
      wave.correlation = 0;
      wave.azimuthVariance += chance * across;
      wave.elevationVariance += chance * up;
    }
  }

  /** With more lobes than can be weighed, the direction is known only as well as the strong beams' spread. */
  private blur(wave: Wave): void {
    const { beams } = this;
    const least = SCAN_LOSS * beams.powers.reduce((most, power) => Math.max(most, power));
    let count = 0;
    let across = 0;
    let up = 0;
    for (let beam = 0; beam < beams.powers.length; beam++) {
      if (beams.powers[beam] < least) continue;
      count++;
      across += wrapDegrees(beams.azimuthOf(beam) - wave.azimuth) ** 2;
      up += (beams.elevationOf(beam) - wave.elevation) ** 2;
    }
    wave.ambiguous = true;
    wave.correlation = 0;
    wave.azimuthVariance = Math.max(wave.azimuthVariance, across / count);
    wave.elevationVariance = Math.max(wave.elevationVariance, up / count);
  }

  /** Whether the wave lies between this beam's neighbours. */
  private isNear(beam: number, wave: Wave): boolean {
    const { azimuths, elevations } = this.beams;
    const within = (angles: Float64Array, at: number, angle: number): boolean =>
      (at === 0 || angle > angles[at - 1]) && (at === angles.length - 1 || angle < angles[at + 1]);
    const column = beam % azimuths.length;
    return (
      within(azimuths, column, wave.azimuth) &&
      within(elevations, (beam - column) / azimuths.length, wave.elevation)
    );
  }

  private refine(snapshot: Float64Array, beam: number, wave: Wave): void {
    const { array, beams } = this;
    const core = this.monopulseAt(beam);
    core.feed(snapshot);
    core.solve();
    const found = Number.isFinite(core.azimuth + core.elevation);
    const azimuth = found ? core.azimuth : beams.azimuthOf(beam);
    wave.azimuth = array.flat && Math.abs(azimuth) > 90 ? Math.sign(azimuth) * 180 - azimuth : azimuth;
    wave.elevation = found ? core.elevation : beams.elevationOf(beam);
    array.steering(wave.azimuth, wave.elevation, wave.steering);
    wave.power = correlate(wave.steering, snapshot, wave.amplitude);
  }

  private monopulseAt(beam: number): MonopulseCore {
    const { beams, core, steered, steerings } = this;
    const slot = beam % steered.length;
    if (steered[slot] === beam) core.restore(steerings, slot * core.savedSize);
    else {
      core.steer(beams.azimuthOf(beam), beams.elevationOf(beam));
      core.save(steerings, slot * core.savedSize);
      steered[slot] = beam;
    }
    return core;
  }

  private createMonopulse(): MonopulseCore {
    const { positions, gain, extent, hasAzimuth, hasElevation } = this.array;
    const squint = Math.min(SQUINT / Math.hypot(...extent) / DEGREE, 2);
    return new MonopulseCore({
      positions,
      gain,
      lastStep: LAST_STEP,
      squintAzimuth: hasAzimuth ? squint : 0,
      squintElevation: hasElevation ? squint : 0,
    });
  }
}
