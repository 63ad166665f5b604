import type { RadarConfig } from '../model/config.js';
import { DEGREE, type Vector3 } from '../model/geometry.js';
import { radarFigures, type RadarFigures, type RadarProfile } from '../model/radar.js';
import { datatypeOf } from '../model/samples.js';
import type { Scene, Strength } from '../model/scene.js';
import { seenFrom, type Motion } from './motion.js';
import type { Scatterer } from './scatterers.js';

/** W/Hz: Boltzmann's constant × 290 K. */
const THERMAL_NOISE = 1.380649e-23 * 290;
/** m. The radar equation holds in the far field only, and has no value at range 0. */
const NEAREST = 0.01;

export const fromDecibels = (decibels: number): number => 10 ** (decibels / 10);

/** One way from the transmitters to the receivers, in the sensor's axes at the middle of a frame. */
export interface Path {
  /** The point that the transmitters see, and the one that the receivers see: a scatterer or its image. */
  out: Motion;
  back: Motion;
  /** Power ratio after ideal integration. */
  snr: number;
  /** Cycles. */
  phase: number;
  /** Each receiver's complex gain, where an array model gives one. */
  gains?: Float64Array;
}

const anglesOf = ([x, y, z]: Vector3): [number, number] => [
  Math.atan2(y, x),
  Math.atan2(z, Math.hypot(x, y)),
];
const rangeOf = ({ position }: Motion): number => Math.max(NEAREST, Math.hypot(...position));

/** One antenna's power gain toward a point, 1 at boresight. */
function patternOf({ beamwidth }: Scene, { tx, rx }: RadarProfile): (point: Vector3) => number {
  if (!beamwidth) {
    // A flat array is a board, with a ground plane behind it. One with depth, such as a ring, sees all round.
    const flat = [tx, rx].every((antennas) => antennas.every(([x]) => Math.abs(x - antennas[0][0]) < 1e-9));
    return ([x]) => (flat && x < 0 ? 0 : 1);
  }
  const [across, up] = [beamwidth.azimuth, beamwidth.elevation].map((width) =>
    width < 180 ? Math.log(0.5) / Math.log(Math.cos((width / 2) * DEGREE)) : 0,
  );
  return (point) => {
    const [azimuth, elevation] = anglesOf(point);
    return point[0] < 0 ? 0 : Math.cos(azimuth) ** across * Math.cos(elevation) ** up;
  };
}

/** Finds the paths by which scatterers are seen, and how strong each is. */
export class Propagation {
  private readonly figures: RadarFigures;
  private readonly seen: (motion: Motion) => Motion;
  private readonly pattern: (point: Vector3) => number;
  /** The SNR of 1 m² at 1 m. */
  private readonly budget: number;

  constructor(
    private readonly config: RadarConfig,
    private readonly scene: Scene,
  ) {
    const { radar, samples, mount } = config;
    this.figures = radarFigures(radar, datatypeOf(samples.format).complex);
    this.seen = seenFrom(mount);
    this.pattern = patternOf(scene, radar);
    const { wavelength, chirpsPerFrame } = this.figures;
    const integrated = (chirpsPerFrame * radar.rx.length * radar.samplesPerChirp) / radar.sampleRate;
    this.budget =
      (scene.txPower * fromDecibels(2 * scene.antennaGain) * wavelength ** 2 * integrated) /
      ((4 * Math.PI) ** 3 * THERMAL_NOISE * fromDecibels(scene.noiseFigure));
  }

  /** The direct path, and over a ground plane the three that bounce on the way out, back or both. */
  pathsOf(scatterer: Scatterer): Path[] {
    const direct = this.seen(scatterer);
    const range = rangeOf(direct);
    const legs = [{ motion: direct, reflection: 1 }];
    const { ground } = this.scene;
    if (ground) {
      const mirror = ([x, y, z]: Vector3, plane: number): Vector3 => [x, y, 2 * plane - z];
      const image = {
        position: mirror(scatterer.position, ground.height),
        velocity: mirror(scatterer.velocity, 0),
      };
      legs.push({ motion: this.seen(image), reflection: ground.reflection });
    }
    const snr = this.snrOf(scatterer.strength, range) * scatterer.share;
    const power = ({ motion, reflection }: (typeof legs)[number]): number =>
      this.pattern(motion.position) * ((reflection * range) / rangeOf(motion)) ** 2;
    return (
      legs
        .flatMap((out) =>
          legs.map((back) => ({
            out: out.motion,
            back: back.motion,
            snr: snr * power(out) * power(back),
            phase: scatterer.phase + (out.reflection * back.reflection < 0 ? 0.5 : 0),
            gains: this.gainsToward(back.motion.position),
          })),
        )
        // The receiver's filter stops beats beyond the sampled band, so they do not alias.
        .filter(({ snr, out, back }) => snr > 0 && (rangeOf(out) + rangeOf(back)) / 2 < this.figures.maxRange)
    );
  }

  private snrOf({ snr, rcs = 1 }: Strength, range: number): number {
    return snr === undefined ? (this.budget * rcs) / range ** 4 : fromDecibels(snr);
  }

  private gainsToward(point: Vector3): Float64Array | undefined {
    const [azimuth, elevation] = anglesOf(point);
    return this.config.radar.rxModel?.gain(
      this.figures.centreFrequency,
      azimuth / DEGREE,
      elevation / DEGREE,
    );
  }
}
