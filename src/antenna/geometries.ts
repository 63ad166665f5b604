import {
  checkKeys,
  integer,
  invalid,
  isList,
  type Numbers,
  oneOf,
  pair,
  positive,
  spread,
} from '../math/arguments.js';
import { type ComplexLike, complexList, type Signal } from '../math/complex.js';
import { DEGREE } from '../math/constants.js';
import { axesFacing, type Direction, type DirectionLike, directions } from '../math/direction.js';
import { points, type Vector3 } from '../math/vector.js';
import { createElement, type ElementOptions } from './elements.js';
import { SensorArray } from './sensor-array.js';

type Axis = 'x' | 'y' | 'z';

interface Common {
  /** Default 'isotropic'. */
  element?: ElementOptions;
  /** One complex weight for all elements, or one for each. A flat list of numbers is real. Default 1. */
  taper?: ComplexLike | Signal;
}

export interface UlaOptions extends Common {
  /** Default 2. */
  elements?: number;
  /** m. Default 0.5. */
  spacing?: number;
  /** Default 'y'. */
  axis?: Axis;
}

export interface UraOptions extends Common {
  /** [rows, columns], or one number for both. Default 2. */
  size?: number | Numbers;
  /** The same as `size`, under the name that the other geometries use. */
  elements?: number | Numbers;
  /** m: [between rows, between columns], or one number for both. Default 0.5. */
  spacing?: number | Numbers;
  lattice?: 'rectangular' | 'triangular';
  /** Default 'x'. */
  normal?: Axis;
}

export interface UcaOptions extends Common {
  /** Default 5. */
  elements?: number;
  /** m. Default 0.5. */
  radius?: number;
  /** The normal of the circle's plane. Default 'z'. */
  normal?: Axis;
}

export interface ConformalOptions extends Common {
  /** m: [x, y, z] of each element. Default: one at the origin. */
  positions?: Numbers | readonly Numbers[];
  /** One direction for all elements, or one for each. Default +x. */
  normals?: DirectionLike | readonly DirectionLike[];
}

export const MAX_ELEMENTS = 65536;

const AXES = ['x', 'y', 'z'] as const;

const FACING: Record<Axis, Direction> = {
  x: { azimuth: 0, elevation: 0 },
  y: { azimuth: 90, elevation: 0 },
  z: { azimuth: 0, elevation: 90 },
};

/** A point in the yz, zx or xy plane. */
function inPlane(normal: Axis, first: number, second: number): Vector3 {
  return normal === 'x' ? [0, first, second] : normal === 'y' ? [second, 0, first] : [first, second, 0];
}

function assemble(
  geometry: string,
  options: Common,
  positions: Vector3[],
  normals: Direction[],
  pitch?: [number, number],
): SensorArray {
  const element = createElement(options.element);
  const taper = spread('taper', complexList('taper', options.taper ?? 1), positions.length, 'element');
  const frames = normals.map((normal) => axesFacing(element.turns ? normal : FACING.x));
  const axes = spread('normals', frames, positions.length, 'element');
  const channels = positions.map((position, i) => {
    const normal = normals[i % normals.length];
    return { centre: position, normal, radiators: [{ position, normal, axes: axes[i], weight: taper[i] }] };
  });
  return new SensorArray({ element, channels, pitch }, geometry, options);
}

/** A centred grid, numbered down each column from the top, columns from left to right. */
export function gridPositions(
  [rows, columns]: [number, number],
  [rowSpacing, columnSpacing]: [number, number],
  normal: Axis = 'x',
  stagger = 0,
): Vector3[] {
  return Array.from({ length: rows * columns }, (_, i) => {
    const [row, column] = [i % rows, Math.floor(i / rows)];
    const across = (column - (columns - 1) / 2 + (row % 2) * stagger) * columnSpacing;
    return inPlane(normal, across, ((rows - 1) / 2 - row) * rowSpacing);
  });
}

export function gridSize(name: string, value: unknown, most = MAX_ELEMENTS): [number, number] {
  const size = pair(name, value, integer(1, most));
  if (size[0] * size[1] > most) throw invalid(name, `rows × columns of at most ${most}`, value);
  return size;
}

/** A uniform linear array, centred on the origin, with the coordinate rising along it. */
export function ula(options: UlaOptions = {}): SensorArray {
  checkKeys('options', options, ['elements', 'spacing', 'axis', 'element', 'taper']);
  const count = integer(2, MAX_ELEMENTS)('elements', options.elements ?? 2);
  const spacing = positive('spacing', options.spacing ?? 0.5);
  const axis = oneOf('axis', options.axis ?? 'y', AXES);
  const positions = Array.from(
    { length: count },
    (_, i) => AXES.map((each) => (each === axis ? (i - (count - 1) / 2) * spacing : 0)) as Vector3,
  );
  const pitch = (along: Axis) => spacing * (axis === along ? count : 1);
  return assemble('ula', options, positions, [axis === 'x' ? FACING.y : FACING.x], [pitch('z'), pitch('y')]);
}

/** A uniform rectangular array. */
export function ura(options: UraOptions = {}): SensorArray {
  const sizeKey = options?.size === undefined && options?.elements !== undefined ? 'elements' : 'size';
  checkKeys('options', options, [sizeKey, 'spacing', 'lattice', 'normal', 'element', 'taper']);
  const size = gridSize(sizeKey, options[sizeKey] ?? 2);
  const spacing = pair('spacing', options.spacing ?? 0.5, positive);
  const lattice = oneOf('lattice', options.lattice ?? 'rectangular', ['rectangular', 'triangular']);
  const normal = oneOf('normal', options.normal ?? 'x', AXES);
  const positions = gridPositions(size, spacing, normal, lattice === 'triangular' ? 0.5 : 0);
  const [, y, z] = inPlane(normal, size[1] * spacing[1], size[0] * spacing[0]);
  return assemble('ura', options, positions, [FACING[normal]], [z || spacing[0], y || spacing[1]]);
}

/** A uniform circular array, symmetric about the first axis of its plane. */
export function uca(options: UcaOptions = {}): SensorArray {
  checkKeys('options', options, ['elements', 'radius', 'normal', 'element', 'taper']);
  const count = integer(2, MAX_ELEMENTS)('elements', options.elements ?? 5);
  const radius = positive('radius', options.radius ?? 0.5);
  const normal = oneOf('normal', options.normal ?? 'z', AXES);
  const positions = Array.from({ length: count }, (_, i) => {
    const angle = (((i - (count - 1) / 2) * 360) / count) * DEGREE;
    return inPlane(normal, radius * Math.cos(angle), radius * Math.sin(angle));
  });
  return assemble('uca', options, positions, [FACING[normal]]);
}

/** Elements anywhere, facing any way. A bare list is taken as the positions. */
export function conformalArray(layout: ConformalOptions | readonly Numbers[] = {}): SensorArray {
  const options: ConformalOptions = isList(layout) ? { positions: layout } : layout;
  checkKeys('options', options, ['positions', 'normals', 'element', 'taper']);
  const positions = points('positions', options.positions ?? [0, 0, 0]);
  return assemble('conformal', options, positions, directions('normals', options.normals ?? 0));
}
