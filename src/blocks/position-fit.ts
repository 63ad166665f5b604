/** One target from many ranges and angles: weighted least squares in the measurements' own terms. Unchecked. */
import { DEGREE } from '../math/constants.js';
import { directionOf, wrapDegrees } from '../math/direction.js';
import { invertPositive } from '../math/matrix.js';
import { add, dot, subtract, type Vector3 } from '../math/vector.js';
import { addOuter, locate } from './position-core.js';

/** What one receiver measured, in metres and degrees. An angle that it did not measure is null. */
export interface Sighting {
  anchor: Vector3;
  /** With it, `range` is the sum of both legs. */
  transmitter?: Vector3;
  range: number;
  azimuth: number | null;
  elevation: number | null;
  variance: { range: number; azimuth: number; elevation: number };
}

export interface Fix {
  position: Vector3;
  /** 3 × 3, row-major. */
  covariance: Float64Array;
}

/** Degrees squared: an elevation that could be anything within ±90°. */
const UNKNOWN_ELEVATION = 180 ** 2 / 12;
const MAX_STEPS = 100;
/** Each start is scored against every sighting, so their number is bounded. */
const MAX_STARTS = 32;

function givesFix({ anchor, transmitter, range, azimuth }: Sighting): boolean {
  return azimuth !== null && (!transmitter || range > Math.hypot(...subtract(transmitter, anchor)));
}

function fixOf({ anchor, transmitter, range, azimuth, elevation, variance }: Sighting): Fix {
  const [position, covariance] = [new Float64Array(3), new Float64Array(9)];
  const elevationVariance = elevation === null ? UNKNOWN_ELEVATION : variance.elevation;
  const baseline = transmitter && subtract(transmitter, anchor);
  locate(
    range,
    azimuth!,
    elevation ?? 0,
    variance.range,
    variance.azimuth,
    elevationVariance,
    position,
    covariance,
    baseline,
  );
  return { position: add(anchor, [position[0], position[1], position[2]]), covariance };
}

const scaled = ([x, y, z]: Vector3, by: number): Vector3 => [x * by, y * by, z * by];
/** Never 0, since slopes divide by it. */
const lengthOf = (v: Vector3) => Math.max(Math.hypot(...v), 1e-9);

/** χ², JᵀWJ and JᵀW·residuals at a position. */
function linearise(sightings: Sighting[], position: Vector3) {
  const sums = { position, cost: 0, information: new Float64Array(9), pull: [0, 0, 0] as Vector3 };
  const observe = (residual: number, variance: number, slope: Vector3) => {
    sums.cost += residual ** 2 / variance;
    sums.pull = add(sums.pull, scaled(slope, residual / variance));
    addOuter(sums.information, 1 / variance, ...slope);
  };
  for (const { anchor, transmitter, range, azimuth, elevation, variance } of sightings) {
    const path = subtract(position, anchor);
    const legs = transmitter ? [path, subtract(position, transmitter)] : [path];
    const miss = legs.reduce((left, leg) => left - lengthOf(leg), range);
    observe(miss, variance.range, legs.map((leg) => scaled(leg, 1 / lengthOf(leg))).reduce(add));

    const seen = directionOf(path);
    const distance = lengthOf(path);
    const [cos, sin] = [Math.cos(seen.azimuth * DEGREE), Math.sin(seen.azimuth * DEGREE)];
    const level = Math.max(Math.hypot(path[0], path[1]), 1e-4 * distance);
    if (azimuth !== null) {
      observe(
        wrapDegrees(azimuth - seen.azimuth),
        variance.azimuth,
        scaled([-sin, cos, 0], 1 / (level * DEGREE)),
      );
    }
    const upward = scaled([-path[2] * cos, -path[2] * sin, level], 1 / (distance ** 2 * DEGREE));
    // An unmeasured elevation pulls nowhere, but keeps the covariance finite when nothing else fixes the height.
    if (elevation === null) observe(0, UNKNOWN_ELEVATION * sightings.length, upward);
    else observe(elevation - seen.elevation, variance.elevation, upward);
  }
  return sums;
}

/**
 * Gauss-Newton with step halving, from the single fix that suits all sightings best. Unlike an average of the fixes,
 * it stays true when ranges are far finer than angles. Returns null if the sightings leave a direction open.
 */
export function fitPosition(sightings: Sighting[]): Fix | null {
  const starts = sightings.filter(givesFix).slice(0, MAX_STARTS);
  if (starts.length === 0) return null;
  if (sightings.length === 1) return fixOf(starts[0]);
  let best = starts
    .map((start) => linearise(sightings, fixOf(start).position))
    .reduce((a, b) => (b.cost < a.cost ? b : a));
  const covariance = new Float64Array(9);
  for (let steps = 0; ; steps++) {
    if (invertPositive(best.information, 3, covariance) === 0) return null;
    const { position, pull, cost } = best;
    const step = [0, 3, 6].map((at) =>
      dot(pull, [covariance[at], covariance[at + 1], covariance[at + 2]]),
    ) as Vector3;
    if (steps === MAX_STEPS || dot(step, pull) < 1e-18) break;
    for (let share = 1; share > 1e-6 && best.cost === cost; share /= 2) {
      const tried = linearise(sightings, add(position, scaled(step, share)));
      if (tried.cost < cost) best = tried;
    }
    if (best.cost === cost) break;
  }
  return { position: best.position, covariance };
}
