import { checkKeys, invalid, isList, listOf, type Numbers, oneOf, spread } from '../math/arguments.js';
import { type Direction, directionOf } from '../math/direction.js';
import { type Axes, dot, points, subtract, toLocal, type Vector3, vector3 } from '../math/vector.js';

export interface RangeAngleOptions {
  /** m: [x, y, z], or one for each position. Default: the origin. */
  reference?: Numbers | readonly Numbers[];
  /** An orthonormal 3 × 3 matrix, as rows, whose columns are the local axes; or one for each position. */
  axes?: readonly Numbers[] | readonly (readonly Numbers[])[];
  /** Two-ray adds the path reflected in the plane z = 0 after each direct one. Default 'free-space'. */
  model?: 'free-space' | 'two-ray';
}

export interface RangeAngle extends Direction {
  range: number;
}

const IDENTITY = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Lets in a matrix typed to four decimals. */
const ORTHONORMAL_TOLERANCE = 3e-4;

function orthonormalAxes(name: string, value: unknown): Axes {
  if (!isList(value) || value.length !== 3) throw invalid(name, 'a 3 × 3 matrix as three rows', value);
  const rows = listOf(name, value, vector3);
  const axes = [0, 1, 2].map((column) => rows.map((row) => row[column])) as Axes;
  const isOff = (a: Vector3, i: number) =>
    axes.some((b, j) => Math.abs(dot(a, b) - IDENTITY[i][j]) > ORTHONORMAL_TOLERANCE);
  if (axes.some(isOff))
    throw invalid(name, 'an orthonormal matrix (perpendicular columns of length 1)', value);
  return axes;
}

/** The range and direction of each position, as seen from a reference point in its own axes. */
export function rangeAngle(
  positions: Numbers | readonly Numbers[],
  options: RangeAngleOptions = {},
): RangeAngle[] {
  checkKeys('options', options, ['reference', 'axes', 'model']);
  const model = oneOf('model', options.model ?? 'free-space', ['free-space', 'two-ray']);
  const origins = points('reference', options.reference ?? [0, 0, 0]);
  const axes: unknown = options.axes ?? IDENTITY;
  const several = isList(axes) && isList(axes[0]) && isList(axes[0][0]);
  const frames = several ? listOf('axes', axes, orthonormalAxes) : [orthonormalAxes('axes', axes)];
  if (isList(positions) && positions.length === 0) return [];
  const sources = points('positions', positions);

  const count = [sources, origins, frames].find(({ length }) => length > 1)?.length ?? 1;
  const originOf = spread('reference', origins, count, 'position');
  const frameOf = spread('axes', frames, count, 'position or reference');
  return spread('positions', sources, count, 'reference').flatMap(([x, y, z], i) =>
    (model === 'two-ray' ? [z, -z] : [z]).map((height) => {
      const path = subtract([x, y, height], originOf[i]);
      return { range: Math.hypot(...path), ...directionOf(toLocal(frameOf[i], path)) };
    }),
  );
}
