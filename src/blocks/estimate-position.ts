import {
  ArgumentError,
  checkKeys,
  finite,
  invalid,
  isList,
  isRecord,
  listOf,
  nonNegative,
  type Numbers,
  positive,
} from '../math/arguments.js';
import { azimuthAngle, elevationAngle } from '../math/direction.js';
import { toRows } from '../math/matrix.js';
import { subtract, type Vector3 } from '../math/vector.js';
import { fitPosition, type Sighting } from './position-fit.js';

export interface PositionMeasurement {
  /** m: the receiver, [x, y] or [x, y, z]. */
  anchor: Numbers;
  /** m, one way; with `transmitter`, the sum of both legs. */
  range?: number;
  /** m, in place of `range`: the sum of both legs less the distance from `transmitter` to `anchor`. */
  bistaticRange?: number;
  /** Degrees, at the anchor and in the site's axes. Null for an anchor that measures range alone. */
  azimuth: number | null;
  elevation?: number | null;
  /** m² and degrees squared, by name or as [range, azimuth, elevation]. What is unknown counts as 1. */
  variance?: { range?: number | null; azimuth?: number | null; elevation?: number | null } | Numbers | null;
  /** m. Makes the measurement bistatic. */
  transmitter?: Numbers | null;
}

export interface PositionEstimate {
  /** m, with as many coordinates as the anchors. */
  position: number[];
  /** m², as rows. */
  covariance: number[][];
}

const KEYS = ['anchor', 'range', 'bistaticRange', 'azimuth', 'elevation', 'variance', 'transmitter'];
/** A detection's other fields, so that `{ anchor, ...detection }` is a measurement. */
const IGNORED = ['rangeRate', 'snr', 'position', 'covariance', 'offset', 'ratio'];

function placeOf(name: string, value: unknown, dimensions: number): Vector3 {
  const [x, y, z = 0] = listOf(name, value, finite, dimensions);
  return [x, y, z];
}

function varianceOf(name: string, value: unknown): Sighting['variance'] {
  const given =
    isList(value) && value.length <= 3 ? { range: value[0], azimuth: value[1], elevation: value[2] } : value;
  if (!isRecord(given)) throw invalid(name, '{ range, azimuth, elevation } or a list in that order', value);
  checkKeys(name, given, ['range', 'azimuth', 'elevation'], IGNORED);
  const one = (key: string) => positive(`${name}.${key}`, given[key] ?? 1);
  return { range: one('range'), azimuth: one('azimuth'), elevation: one('elevation') };
}

/** `slack` is how far short of the baseline a sum of both legs may fall. */
function rangeOf(
  name: string,
  { range, bistaticRange }: PositionMeasurement,
  baseline: number | undefined,
  slack: number,
): number {
  if (bistaticRange !== undefined && (baseline === undefined || range !== undefined)) {
    throw invalid(`${name}.bistaticRange`, 'a transmitter beside it, and no range', bistaticRange);
  }
  if (baseline === undefined) return nonNegative(`${name}.range`, range);
  if (bistaticRange !== undefined) {
    const check = bistaticRange > -slack ? finite : positive;
    return baseline + check(`${name}.bistaticRange`, bistaticRange);
  }
  const sum = finite(`${name}.range`, range);
  if (sum <= baseline - slack) {
    throw invalid(`${name}.range`, `a sum of both legs longer than the ${baseline} m baseline`, sum);
  }
  return sum;
}

function sightingOf(
  name: string,
  measurement: PositionMeasurement,
  dimensions: number,
  isAlone: boolean,
): Sighting {
  const { azimuth, elevation = null, transmitter: source = null } = measurement;
  const anchor = placeOf(`${name}.anchor`, measurement.anchor, dimensions);
  const transmitter = source === null ? undefined : placeOf(`${name}.transmitter`, source, dimensions);
  if (dimensions === 2 && (elevation ?? 0) !== 0) {
    throw invalid(
      `${name}.elevation`,
      'none with an anchor [x, y]; give [x, y, z] for three dimensions',
      elevation,
    );
  }
  const variance = varianceOf(`${name}.variance`, measurement.variance ?? {});
  // Near the baseline, noise makes sums too short. Among other measurements they still count.
  const slack = isAlone ? 0 : 5 * Math.sqrt(variance.range);
  return {
    anchor,
    transmitter,
    range: rangeOf(name, measurement, transmitter && Math.hypot(...subtract(transmitter, anchor)), slack),
    azimuth: azimuth === null ? null : azimuthAngle(`${name}.azimuth`, azimuth),
    elevation: elevation === null || dimensions === 2 ? null : elevationAngle(`${name}.elevation`, elevation),
    variance,
  };
}

/** A receiver has one bearing however many transmitters it hears. Counted for each, it would seem more exact. */
function withoutRepeatedAngles(sightings: Sighting[]): Sighting[] {
  const firstHeard = new Map<string, string>();
  return sightings.map((sighting) => {
    const bearing = String([sighting.anchor, sighting.azimuth, sighting.elevation]);
    const from = String(sighting.transmitter ?? sighting.anchor);
    if (!firstHeard.has(bearing)) firstHeard.set(bearing, from);
    return firstHeard.get(bearing) === from ? sighting : { ...sighting, azimuth: null, elevation: null };
  });
}

function estimateOne(name: string, value: unknown): PositionEstimate {
  const measurements = listOf(name, isRecord(value) ? [value] : value, (entryName, entry) => {
    checkKeys(entryName, entry, KEYS, IGNORED);
    return entry as PositionMeasurement;
  });
  const { anchor } = measurements[0];
  if (!isList(anchor) || (anchor.length !== 2 && anchor.length !== 3)) {
    throw invalid(`${name}[0].anchor`, '[x, y] or [x, y, z]', anchor);
  }
  const dimensions = anchor.length;
  const sightings = measurements.map((measurement, i) =>
    sightingOf(`${name}[${i}]`, measurement, dimensions, measurements.length === 1),
  );
  const fix = fitPosition(withoutRepeatedAngles(sightings));
  if (!fix) {
    const got = sightings.every(({ azimuth }) => azimuth === null)
      ? 'no azimuth'
      : 'a geometry that leaves a direction open';
    throw new ArgumentError(name, `expected ranges and angles that fix a point, got ${got}`);
  }
  return { position: fix.position.slice(0, dimensions), covariance: toRows(fix.covariance, dimensions, 3) };
}

/** One target's position from all its measurements, by weighted least squares. */
export function estimatePosition(
  measurements: PositionMeasurement | readonly PositionMeasurement[],
): PositionEstimate;
/** Several targets, each with its own list of measurements. */
export function estimatePosition(targets: readonly (readonly PositionMeasurement[])[]): PositionEstimate[];
export function estimatePosition(value: unknown): PositionEstimate | PositionEstimate[] {
  return isList(value) && isList(value[0])
    ? listOf('targets', value, estimateOne)
    : estimateOne('measurements', value);
}
