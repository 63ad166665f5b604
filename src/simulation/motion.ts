import { DEGREE, mountRotation, type Mount, type Vector3 } from '../model/geometry.js';
import type { Place, SceneTarget, Waypoint } from '../model/scene.js';

export interface Motion {
  position: Vector3;
  velocity: Vector3;
}

const AT_REST: Vector3 = [0, 0, 0];

export const eachAxis = (value: (axis: number) => number): Vector3 => [value(0), value(1), value(2)];

export function unitToward(azimuth: number, elevation: number): Vector3 {
  const level = Math.cos(elevation * DEGREE);
  return [
    level * Math.cos(azimuth * DEGREE),
    level * Math.sin(azimuth * DEGREE),
    Math.sin(elevation * DEGREE),
  ];
}

/** Site axes to the sensor's. */
export function seenFrom(mount: Mount): (motion: Motion) => Motion {
  const rows = mountRotation(mount);
  const turn = ([x, y, z]: Vector3): Vector3 =>
    eachAxis((i) => rows[0][i] * x + rows[1][i] * y + rows[2][i] * z);
  return ({ position, velocity }) => ({
    position: turn(eachAxis((i) => position[i] - mount.position[i])),
    velocity: turn(velocity),
  });
}

/** A place, and motion along its line of sight, in the site's axes. */
export function placed(place: Place, mount: Mount, rangeRate = 0): Motion {
  if (place.position) return { position: place.position, velocity: AT_REST };
  const { range = 0, azimuth = 0, elevation = 0 } = place;
  const [x, y, z] = unitToward(azimuth, elevation);
  const sight = mountRotation(mount).map((row) => row[0] * x + row[1] * y + row[2] * z);
  return {
    position: eachAxis((i) => mount.position[i] + range * sight[i]),
    velocity: eachAxis((i) => rangeRate * sight[i]),
  };
}

/** The Catmull-Rom velocity at a waypoint: the mean over the legs on either side. */
function velocityAt(points: Waypoint[], index: number, closed: boolean): Vector3 {
  const last = points.length - 1;
  const legs = [index - 1, index]
    .map((leg) => (closed ? (leg + last) % last : leg))
    .filter((leg) => leg >= 0 && leg < last);
  const total = (of: (point: Waypoint) => number): number =>
    legs.reduce((sum, leg) => sum + of(points[leg + 1]) - of(points[leg]), 0);
  return eachAxis((i) => total(({ position }) => position[i]) / total(({ time }) => time));
}

function along(points: Waypoint[], { smooth, repeat }: SceneTarget, sceneTime: number): Motion {
  const [first, last] = [points[0], points[points.length - 1]];
  const lapped = repeat && sceneTime > first.time;
  const time = lapped ? first.time + ((sceneTime - first.time) % (last.time - first.time)) : sceneTime;
  const leg = points.findLastIndex((point) => point.time <= time);
  if (leg < 0 || leg === points.length - 1)
    return { position: (leg < 0 ? first : last).position, velocity: AT_REST };

  const [from, to] = [points[leg], points[leg + 1]];
  const duration = to.time - from.time;
  const mean = eachAxis((i) => (to.position[i] - from.position[i]) / duration);
  const [start, end] = smooth
    ? [leg, leg + 1].map((index) => velocityAt(points, index, repeat))
    : [mean, mean];
  // A cubic Hermite curve, which is a straight line when both ends have the mean velocity.
  const s = (time - from.time) / duration;
  const square = eachAxis((i) => 3 * (mean[i] - start[i]) + (start[i] - end[i]));
  const cube = eachAxis((i) => start[i] + end[i] - 2 * mean[i]);
  return {
    position: eachAxis((i) => from.position[i] + duration * s * (start[i] + s * (square[i] + s * cube[i]))),
    velocity: eachAxis((i) => start[i] + s * (2 * square[i] + 3 * s * cube[i])),
  };
}

/** In the site's axes; undefined before its birth and from its death. */
export function motionOf(target: SceneTarget, mount: Mount, time: number): Motion | undefined {
  if (time < target.birth || time >= (target.death ?? Infinity)) return undefined;
  if (target.waypoints) return along(target.waypoints, target, time);
  const born = placed(target, mount, target.rangeRate);
  const velocity = target.velocity ?? born.velocity;
  return { position: eachAxis((i) => born.position[i] + velocity[i] * (time - target.birth)), velocity };
}
