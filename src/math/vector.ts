import { type Check, finite, invalid, isList, listOf } from './arguments.js';

/** x forward, y left, z up. */
export type Vector3 = [number, number, number];

export const vector3: Check<Vector3> = (name, value) => {
  if (!isList(value) || value.length !== 3) throw invalid(name, '[x, y, z]', value);
  return listOf(name, value, finite) as Vector3;
};

/** One [x, y, z] or a list of them. */
export function points(name: string, value: unknown): Vector3[] {
  return isList(value) && isList(value[0]) ? listOf(name, value, vector3) : [vector3(name, value)];
}

export const dot = (a: Vector3, b: Vector3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const add = (a: Vector3, b: Vector3): Vector3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vector3, b: Vector3): Vector3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

export function centroid(positions: readonly Vector3[]): Vector3 {
  return positions.reduce(add).map((sum) => sum / positions.length) as Vector3;
}

/** A local frame's x, y and z axes, each in the outer frame's coordinates. */
export type Axes = [Vector3, Vector3, Vector3];

export const toLocal = ([x, y, z]: Axes, v: Vector3): Vector3 => [dot(x, v), dot(y, v), dot(z, v)];

export function fromLocal([x, y, z]: Axes, v: Vector3): Vector3 {
  return [0, 1, 2].map((i) => x[i] * v[0] + y[i] * v[1] + z[i] * v[2]) as Vector3;
}
