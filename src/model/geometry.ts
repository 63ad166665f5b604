import { DEGREE } from '../math/constants.js';
import type { Vector3 } from '../math/vector.js';

export { DEGREE, SPEED_OF_LIGHT } from '../math/constants.js';
export type { Vector3 };

/**
 * Where a sensor stands on the site. Degrees, right-handed, applied as yaw about z, then pitch about the
 * new y, then roll about the new x (as in ROS). So a positive pitch tilts the boresight down.
 */
export interface Mount {
  position: Vector3;
  yaw: number;
  pitch: number;
  roll: number;
}

export const ORIGIN: Mount = { position: [0, 0, 0], yaw: 0, pitch: 0, roll: 0 };

export function isOrigin({ position, yaw, pitch, roll }: Mount): boolean {
  return [...position, yaw, pitch, roll].every((value) => value === 0);
}

/** Rows of R in site = R · sensor + position; its columns are the sensor's axes. */
export function mountRotation({ yaw, pitch, roll }: Mount): [Vector3, Vector3, Vector3] {
  const [cy, cp, cr] = [yaw, pitch, roll].map((angle) => Math.cos(angle * DEGREE));
  const [sy, sp, sr] = [yaw, pitch, roll].map((angle) => Math.sin(angle * DEGREE));
  return [
    [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
    [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
    [-sp, cp * sr, cp * cr],
  ];
}
