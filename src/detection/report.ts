import { addOuter, locate } from '../blocks/position-core.js';
import { transformCovariance } from '../math/matrix.js';
import type { Coverage, Detection, DetectionFlag } from '../model/detections.js';
import { DEGREE, isOrigin, type Mount, mountRotation } from '../model/geometry.js';
import type { Wave } from './direction-finder.js';
import { UNSEEN_AZIMUTH, UNSEEN_ELEVATION, type VirtualArray } from './virtual-array.js';

/** A fit that leaves more of the power than this unexplained is flagged. */
const POOR_FIT = 0.03;

/** All of a target but its direction, as seen from the array's centre. */
export class Radial {
  range = 0;
  rangeVariance = 0;
  rangeRate = 0;
  rangeRateVariance = 0;
  /** A power ratio. */
  snr = 0;
  /** The share of its power that is not a point target's. */
  unexplained = 0;
  ambiguousSpeed = false;
  ambiguousPairing = false;
}

/** Gathers a frame's detections: from the array's centre to the sensor's origin, and on to the site. */
export class Report {
  detections: Detection[] = [];
  private clipped = false;
  private readonly rotation?: Float64Array;
  private readonly position = new Float64Array(3);
  private readonly covariance = new Float64Array(9);
  private readonly turned = new Float64Array(9);

  constructor(
    private readonly array: VirtualArray,
    private readonly coverage: Coverage,
    private readonly mount: Mount,
  ) {
    if (!isOrigin(mount)) this.rotation = Float64Array.from(mountRotation(mount).flat());
  }

  begin(clipped: boolean): void {
    this.detections = [];
    this.clipped = clipped;
  }

  /** Whether a range from the array's centre can be within the limits, before its direction is known. */
  mayCover(range: number, slack: number): boolean {
    const { centre } = this.array;
    const margin = slack + Math.abs(centre[0]) + Math.abs(centre[1]) + Math.abs(centre[2]);
    return range >= this.coverage.range[0] - margin && range <= this.coverage.range[1] + margin;
  }

  /** `wave` is left out where the array measures no angle. */
  add(radial: Radial, wave?: Wave): void {
    const { position, covariance, coverage } = this;
    const { hasAzimuth, hasElevation, centre } = this.array;
    if (!(radial.range > 0)) return;
    const level = radial.range * Math.cos((wave?.elevation ?? 0) * DEGREE);
    // Along an axis that is not measured, the target is taken to be level with the origin.
    const x = level * Math.cos((wave?.azimuth ?? 0) * DEGREE) + centre[0];
    const y = wave && hasAzimuth ? level * Math.sin(wave.azimuth * DEGREE) + centre[1] : 0;
    const z = wave && hasElevation ? radial.range * Math.sin(wave.elevation * DEGREE) + centre[2] : 0;
    const range = Math.sqrt(x * x + y * y + z * z);
    if (!(range >= coverage.range[0] && range <= coverage.range[1])) return;
    const azimuth = hasAzimuth ? Math.atan2(y, x) / DEGREE : 0;
    const elevation = hasElevation ? Math.asin(z / range) / DEGREE : 0;
    const across = wave && hasAzimuth ? wave.azimuthVariance : UNSEEN_AZIMUTH;
    const up = wave && hasElevation ? wave.elevationVariance : UNSEEN_ELEVATION;
    const correlation = wave?.correlation ?? 0;
    if (correlation === 0)
      locate(range, azimuth, elevation, radial.rangeVariance, across, up, position, covariance);
    else {
      const own = across * (1 - correlation * correlation);
      locate(range, azimuth, elevation, radial.rangeVariance, own, 0, position, covariance);
      this.addElevationError(up, correlation * Math.sqrt(across / up));
    }
    const c = this.toSite();

    const detection: Detection = {
      range,
      rangeRate: coverage.rangeRate ? radial.rangeRate : null,
      azimuth: hasAzimuth ? azimuth : null,
      elevation: hasElevation ? elevation : null,
      snr: 10 * Math.log10(radial.snr),
      variance: {
        range: radial.rangeVariance,
        rangeRate: coverage.rangeRate ? radial.rangeRateVariance : null,
        azimuth: hasAzimuth ? across : null,
        elevation: hasElevation ? up : null,
      },
      position: [position[0], position[1], position[2]],
      covariance: [
        [c[0], c[1], c[2]],
        [c[3], c[4], c[5]],
        [c[6], c[7], c[8]],
      ],
    };
    if (this.clipped) flag(detection, 'clipped');
    if (radial.unexplained > POOR_FIT) flag(detection, 'poor-fit');
    if (radial.ambiguousSpeed) flag(detection, 'ambiguous-speed');
    if (wave?.ambiguous) flag(detection, 'ambiguous-angle');
    if (radial.ambiguousPairing) flag(detection, 'ambiguous-pairing');
    this.detections.push(detection);
  }

  /** Adds an error in elevation, of a variance in degrees², that takes the azimuth along at a `slope`. */
  private addElevationError(variance: number, slope: number): void {
    const { position, covariance } = this;
    const x = position[0];
    const y = position[1];
    const level = Math.sqrt(x * x + y * y);
    const inward = level > 0 ? position[2] / level : 0;
    addOuter(covariance, variance * DEGREE ** 2, -inward * x - slope * y, slope * x - inward * y, level);
  }

  /** Moves `position` to the site's axes, and returns the covariance there. */
  private toSite(): Float64Array {
    const { rotation, position, mount } = this;
    if (!rotation) return this.covariance;
    const x = position[0];
    const y = position[1];
    const z = position[2];
    for (let i = 0; i < 3; i++) {
      position[i] =
        rotation[3 * i] * x + rotation[3 * i + 1] * y + rotation[3 * i + 2] * z + mount.position[i];
    }
    transformCovariance(rotation, this.covariance, 3, this.turned);
    return this.turned;
  }
}

function flag(detection: Detection, reason: DetectionFlag): void {
  (detection.flags ??= []).push(reason);
}
