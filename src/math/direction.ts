import { between, checkKeys, invalid, isList, isRecord, listOf, type Numbers } from './arguments.js';
import { DEGREE } from './constants.js';
import type { Axes, Vector3 } from './vector.js';

/** Degrees. Azimuth turns from +x toward +y; elevation rises toward +z. */
export interface Direction {
  azimuth: number;
  elevation: number;
}

/** An azimuth, [azimuth, elevation] or an object. What is left out is 0. */
export type DirectionLike = number | Numbers | { azimuth?: number; elevation?: number | null };

export const azimuthAngle = between(-180, 180, 'degrees');
export const elevationAngle = between(-90, 90, 'degrees');

export function direction(name: string, value: unknown): Direction {
  if (typeof value === 'number') return { azimuth: azimuthAngle(`${name}.azimuth`, value), elevation: 0 };
  const angles =
    isList(value) && [1, 2].includes(value.length) ? { azimuth: value[0], elevation: value[1] } : value;
  if (!isRecord(angles))
    throw invalid(name, 'an azimuth, [azimuth, elevation] or { azimuth, elevation }', value);
  // The other keys let the results of rangeAngle and monopulse be passed as they are.
  checkKeys(name, angles, ['azimuth', 'elevation'], ['range', 'offset', 'ratio']);
  return {
    azimuth: azimuthAngle(`${name}.azimuth`, angles.azimuth === undefined ? 0 : angles.azimuth),
    elevation: elevationAngle(`${name}.elevation`, angles.elevation ?? 0),
  };
}

/** A flat list of numbers is one [azimuth, elevation], not several azimuths. */
export function isDirectionList(value: unknown): boolean {
  return isList(value) && typeof value[0] === 'object';
}

export function directions(name: string, value: unknown): Direction[] {
  return isDirectionList(value) ? listOf(name, value, direction) : [direction(name, value)];
}

export function unitVector({ azimuth, elevation }: Direction): Vector3 {
  const level = Math.cos(elevation * DEGREE);
  return [
    level * Math.cos(azimuth * DEGREE),
    level * Math.sin(azimuth * DEGREE),
    Math.sin(elevation * DEGREE),
  ];
}

export function directionOf([x, y, z]: Vector3): Direction {
  // Adding 0 turns −0 into 0, which keeps the azimuth of a point on the z axis at 0.
  return {
    azimuth: Math.atan2(y + 0, x + 0) / DEGREE,
    elevation: Math.atan2(z + 0, Math.hypot(x, y)) / DEGREE,
  };
}

/** The radial, azimuth and elevation unit vectors: the frame of something that faces this way without roll. */
export function axesFacing({ azimuth, elevation }: Direction): Axes {
  const [cosAz, sinAz] = [Math.cos(azimuth * DEGREE), Math.sin(azimuth * DEGREE)];
  const [cosEl, sinEl] = [Math.cos(elevation * DEGREE), Math.sin(elevation * DEGREE)];
  return [
    [cosEl * cosAz, cosEl * sinAz, sinEl],
    [-sinAz, cosAz, 0],
    [-sinEl * cosAz, -sinEl * sinAz, cosEl],
  ];
}

/** The same angle within ±180°. */
export function wrapDegrees(angle: number): number {
  return Math.abs(angle) <= 180 ? angle : angle - 360 * Math.round(angle / 360);
}
