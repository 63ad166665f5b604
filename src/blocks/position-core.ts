import { DEGREE } from '../math/constants.js';

/**
 * The position that one range and direction give, relative to the receiver, and its first-order covariance.
 * Unchecked and free of allocation. Angles are in degrees, their variances in degrees squared.
 *
 * With `transmitter` (also relative to the receiver), `range` is the sum of both legs, and must exceed the baseline.
 * Writes [x, y, z] to `position` and 3 × 3, row-major, to `covariance`.
 */
export function locate(
  range: number,
  azimuth: number,
  elevation: number,
  rangeVariance: number,
  azimuthVariance: number,
  elevationVariance: number,
  position: Float64Array,
  covariance: Float64Array,
  transmitter?: ArrayLike<number>,
): void {
  const cosAz = Math.cos(azimuth * DEGREE);
  const sinAz = Math.sin(azimuth * DEGREE);
  const cosEl = Math.cos(elevation * DEGREE);
  const sinEl = Math.sin(elevation * DEGREE);
  const x = cosEl * cosAz;
  const y = cosEl * sinAz;

  // The distance from the receiver, and its slopes along range, azimuth and elevation.
  let distance = range;
  let byRange = 1;
  let byAz = 0;
  let byEl = 0;
  if (transmitter) {
    // On the ellipsoid with foci 0 and b: r = (s² − |b|²) / (2 (s − b·u)).
    const level = transmitter[0] * cosAz + transmitter[1] * sinAz;
    const excess = range - (level * cosEl + transmitter[2] * sinEl);
    distance = (range ** 2 - transmitter[0] ** 2 - transmitter[1] ** 2 - transmitter[2] ** 2) / (2 * excess);
    byRange = (range - distance) / excess;
    byAz = (distance * (transmitter[1] * x - transmitter[0] * y)) / excess;
    byEl = (distance * (transmitter[2] * cosEl - level * sinEl)) / excess;
  }
  position[0] = distance * x;
  position[1] = distance * y;
  position[2] = distance * sinEl;

  // By hand: `fill` leaves compiled code, which costs more than these stores.
  for (let i = 0; i < 9; i++) covariance[i] = 0;
  addOuter(covariance, rangeVariance * byRange ** 2, x, y, sinEl);
  addOuter(
    covariance,
    azimuthVariance * DEGREE ** 2,
    byAz * x - distance * y,
    byAz * y + distance * x,
    byAz * sinEl,
  );
  const inward = distance * sinEl;
  addOuter(
    covariance,
    elevationVariance * DEGREE ** 2,
    byEl * x - inward * cosAz,
    byEl * y - inward * sinAz,
    byEl * sinEl + distance * cosEl,
  );
}

/** matrix += weight · v vᵀ, exactly symmetric. */
export function addOuter(matrix: Float64Array, weight: number, x: number, y: number, z: number): void {
  matrix[0] += weight * x * x;
  matrix[4] += weight * y * y;
  matrix[8] += weight * z * z;
  matrix[3] = matrix[1] += weight * x * y;
  matrix[6] = matrix[2] += weight * x * z;
  matrix[7] = matrix[5] += weight * y * z;
}
