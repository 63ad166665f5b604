import type { MonopulsePlan } from '../blocks/monopulse-core.js';
import { phasors } from '../math/phasors.js';
import { add, centroid, subtract } from '../math/vector.js';
import type { Calibration } from '../model/calibration.js';
import { DEGREE, type Vector3 } from '../model/geometry.js';
import { radarFigures, type RadarProfile } from '../model/radar.js';
import { multiply, powerOf, scale } from '../math/snapshot.js';

/** RMS radians of phase across the array. A smaller extent is a rounding of the positions, and measures nothing. */
const LEAST_EXTENT = 0.1;
/** Degrees², whatever the SNR: the plane-wave, one-wavelength model holds no closer. */
const LEAST_VARIANCE = 0.005 ** 2;
/** Degrees² of an angle spread evenly over ±90°. */
const GREATEST_VARIANCE = 180 ** 2 / 12;

/** Degrees² for an angle that the array cannot measure: about the spread of a patch antenna's beam. */
export const UNSEEN_AZIMUTH = 30 ** 2;
export const UNSEEN_ELEVATION = 10 ** 2;
/** Radians across the array by which a wavefront may bend and still be taken for a plane. */
const LEAST_BEND = 0.02;

/** Every pair of a transmitter and a receiver as one element, at the sum of their positions. */
export class VirtualArray {
  readonly channels: number;
  readonly receivers: number;
  /** Channels at different places. */
  readonly places: number;
  /** m: the point from which ranges and angles are first measured. */
  readonly centre: Vector3;
  /** RMS radians of phase for a unit of direction cosine along x, y and z. */
  readonly extent: Vector3;
  readonly hasAzimuth: boolean;
  readonly hasElevation: boolean;
  /** With no depth, front and back look alike, and the front is taken. */
  readonly flat: boolean;
  /** [channel][x, y, z] in wavelengths, about their centroid. */
  readonly positions: Float64Array;
  readonly gain: MonopulsePlan['gain'];
  /** m within which a wavefront's curvature matters. */
  readonly farField: number;
  /** [channel][transmitter, receiver][x, y, z] in m, about `centre`. */
  private readonly antennas: Float64Array;
  private readonly wavenumber: number;
  private readonly phases: Float64Array;

  constructor(radar: RadarProfile, calibration?: Calibration) {
    const { wavelength, centreFrequency, channels } = radarFigures(radar, true);
    const elements = radar.tx.flatMap((tx) => radar.rx.map((rx) => add(tx, rx)));
    const middle = centroid(elements);
    const offsets = elements.map((at) => subtract(at, middle).map((metres) => metres / wavelength));
    this.channels = channels;
    this.phases = new Float64Array(channels);
    this.receivers = radar.rx.length;
    this.places = new Set(offsets.map((at) => at.map((value) => Math.round(20 * value)).join())).size;
    this.centre = middle.map((metres) => metres / 2) as Vector3;
    this.positions = Float64Array.from(offsets.flat());

    const pairs = radar.tx.flatMap((tx) =>
      radar.rx.map((rx) => [tx, rx].flatMap((at) => subtract(at, this.centre))),
    );
    const squares = pairs.map((pair) => Math.hypot(...pair) ** 2);
    this.antennas = Float64Array.from(pairs.flat());
    this.wavenumber = (2 * Math.PI) / wavelength;
    this.farField = (this.wavenumber * (Math.max(...squares) - Math.min(...squares))) / (2 * LEAST_BEND);

    const moment = (i: number, j: number): number =>
      ((2 * Math.PI) ** 2 * offsets.reduce((sum, at) => sum + at[i] * at[j], 0)) / channels;
    this.extent = [0, 1, 2].map((i) => Math.sqrt(moment(i, i))) as Vector3;
    const [depth, width, height] = this.extent;
    const level = Math.hypot(depth, width);
    // A slanted line measures one angle: the one that it lies more nearly along.
    const area = (level * height) ** 2 - moment(0, 2) ** 2 - moment(1, 2) ** 2;
    const planar = area > LEAST_EXTENT ** 2 * (level ** 2 + height ** 2);
    this.hasAzimuth = level > LEAST_EXTENT && (planar || level >= height);
    this.hasElevation = height > LEAST_EXTENT && (planar || level < height);
    this.flat = depth <= LEAST_EXTENT;

    // A channel's gain error stays in the model: dividing it out would raise a weak channel's noise.
    const levels = elements.map((_, i) => 10 ** ((calibration?.channels?.[i].gain ?? 0) / 20));
    const gains = Float64Array.from(levels.flatMap((level) => [level, 0]));
    const { rxModel } = radar;
    if (rxModel) {
      this.gain = (azimuth, elevation) => {
        const pattern = rxModel.gain(centreFrequency, azimuth, elevation);
        for (let i = 0; i < gains.length; i++) gains[i] = levels[i >> 1] * pattern[i % pattern.length];
        return gains;
      };
    } else if (levels.some((level) => level !== levels[0])) this.gain = () => gains;
  }

  /** The response to a plane wave from a direction in degrees, of unit norm; or 0 where the array is blind. */
  steering(azimuth: number, elevation: number, out: Float64Array): void {
    const { positions, channels, phases } = this;
    const level = 2 * Math.PI * Math.cos(elevation * DEGREE);
    const x = level * Math.cos(azimuth * DEGREE);
    const y = level * Math.sin(azimuth * DEGREE);
    const z = 2 * Math.PI * Math.sin(elevation * DEGREE);
    for (let n = 0; n < channels; n++) {
      phases[n] = positions[3 * n] * x + positions[3 * n + 1] * y + positions[3 * n + 2] * z;
    }
    phasors(phases, out);
    const gain = this.gain?.(azimuth, elevation);
    if (gain) multiply(out, gain, 1, out);
    const power = gain ? powerOf(out) : channels;
    scale(out, power > 0 ? 1 / Math.sqrt(power) : 0);
  }

  /** The turn for each channel that makes a plane wave of one from a point, m and degrees from `centre`. */
  lens(range: number, azimuth: number, elevation: number, out: Float64Array): void {
    const { antennas, phases } = this;
    const x = Math.cos(elevation * DEGREE) * Math.cos(azimuth * DEGREE);
    const y = Math.cos(elevation * DEGREE) * Math.sin(azimuth * DEGREE);
    const z = Math.sin(elevation * DEGREE);
    for (let n = 0; n < this.channels; n++) {
      let extra = 0;
      for (let at = 6 * n; at < 6 * n + 6; at += 3) {
        const along = antennas[at] * x + antennas[at + 1] * y + antennas[at + 2] * z;
        const across = antennas[at] ** 2 + antennas[at + 1] ** 2 + antennas[at + 2] ** 2 - along * along;
        extra += Math.sqrt((range - along) ** 2 + Math.max(across, 0)) - (range - along);
      }
      phases[n] = this.wavenumber * extra;
    }
    phasors(phases, out);
  }

  /** Sets a wave's variances to the Cramér-Rao bound at its direction, for an SNR as a power ratio. */
  bound(wave: Bearing & { steering: Float64Array }, snr: number): void {
    const { positions, channels, extent } = this;
    const { steering } = wave;
    const cosAz = Math.cos(wave.azimuth * DEGREE);
    const sinAz = Math.sin(wave.azimuth * DEGREE);
    const cosEl = Math.cos(wave.elevation * DEGREE);
    const sinEl = Math.sin(wave.elevation * DEGREE);
    let meanAz = 0;
    let meanEl = 0;
    let azAz = 0;
    let azEl = 0;
    let elEl = 0;
    for (let n = 0; n < channels; n++) {
      const share = steering[2 * n] ** 2 + steering[2 * n + 1] ** 2;
      const byAz = (positions[3 * n + 1] * cosAz - positions[3 * n] * sinAz) * cosEl;
      const level = positions[3 * n] * cosAz + positions[3 * n + 1] * sinAz;
      const byEl = positions[3 * n + 2] * cosEl - level * sinEl;
      meanAz += share * byAz;
      meanEl += share * byEl;
      azAz += share * byAz * byAz;
      azEl += share * byAz * byEl;
      elEl += share * byEl * byEl;
    }
    // At endfire the slope vanishes, but the angle is still within √(2σ) for an error σ in its sine.
    const information = 2 * snr * (2 * Math.PI) ** 2;
    const endfire = Math.sqrt(snr / 2);
    azAz = information * (azAz - meanAz * meanAz) + endfire * extent[1];
    elEl = information * (elEl - meanEl * meanEl) + endfire * extent[2];
    azEl = information * (azEl - meanAz * meanEl);
    // An angle that is not measured is known by its spread alone. On a slanted line that spoils the other too.
    if (!this.hasAzimuth) azAz = (azEl * azEl) / elEl + 1 / (UNSEEN_AZIMUTH * DEGREE ** 2);
    if (!this.hasElevation) elEl = (azEl * azEl) / azAz + 1 / (UNSEEN_ELEVATION * DEGREE ** 2);
    wave.correlation = azAz * elEl > azEl * azEl ? -azEl / Math.sqrt(azAz * elEl) : 0;
    wave.azimuthVariance = limited(azAz - (azEl * azEl) / elEl);
    wave.elevationVariance = limited(elEl - (azEl * azEl) / azAz);
  }
}

/** Degrees, and degrees². */
export interface Bearing {
  azimuth: number;
  elevation: number;
  azimuthVariance: number;
  elevationVariance: number;
  /** Of the two errors, from −1 to 1. Off to the side, a flat array's azimuth depends on its elevation. */
  correlation: number;
}

function limited(information: number): number {
  const variance = 1 / (information * DEGREE ** 2) + LEAST_VARIANCE;
  return information > 0 ? Math.min(variance, GREATEST_VARIANCE) : GREATEST_VARIANCE;
}
