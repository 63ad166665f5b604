// Detections and tracks in the JSON form of Foxglove's schemas.
import type { DetectionsMessage } from '../model/detections.js';
import { DEGREE, ORIGIN, type Mount, type Vector3 } from '../model/geometry.js';
import type { Track, TracksMessage } from '../model/tracks.js';

interface Timestamp {
  sec: number;
  nsec: number;
}

/** The name of the axes that every position is in. */
const SITE = 'site';
const FLOAT32 = 7;
const DELETE_ALL = 1;
const POINT_FIELDS = ['x', 'y', 'z', 'range', 'rangeRate', 'snr'];
const COLOURS = {
  confirmed: { r: 0.1, g: 0.8, b: 0.4, a: 1 },
  tentative: { r: 0.6, g: 0.6, b: 0.6, a: 0.5 },
};
/** m */
const MARKER_SIZE = 0.4;

const xyz = ([x, y, z]: Vector3): object => ({ x, y, z });

function quaternion({ yaw, pitch, roll }: Omit<Mount, 'position'>): object {
  const [cy, cp, cr] = [yaw, pitch, roll].map((angle) => Math.cos((angle * DEGREE) / 2));
  const [sy, sp, sr] = [yaw, pitch, roll].map((angle) => Math.sin((angle * DEGREE) / 2));
  return {
    x: cy * cp * sr - sy * sp * cr,
    y: cy * sp * cr + sy * cp * sr,
    z: sy * cp * cr - cy * sp * sr,
    w: cy * cp * cr + sy * sp * sr,
  };
}

const pose = (place: Mount): object => ({ position: xyz(place.position), orientation: quaternion(place) });

export function mountTransform({ sensor, mount = ORIGIN }: DetectionsMessage, timestamp: Timestamp): object {
  return {
    timestamp,
    parent_frame_id: SITE,
    child_frame_id: `sensor/${sensor}`,
    translation: xyz(mount.position),
    rotation: quaternion(mount),
  };
}

/** A range rate that was not measured is NaN. */
export function pointCloud({ detections }: DetectionsMessage, timestamp: Timestamp): object {
  const values = detections.flatMap(({ position, range, rangeRate, snr }) => [
    ...position,
    range,
    rangeRate ?? NaN,
    snr,
  ]);
  return {
    timestamp,
    frame_id: SITE,
    pose: pose(ORIGIN),
    point_stride: 4 * POINT_FIELDS.length,
    fields: POINT_FIELDS.map((name, i) => ({ name, offset: 4 * i, type: FLOAT32 })),
    data: Buffer.from(Float32Array.from(values).buffer).toString('base64'),
  };
}

/** A ball with the track's id, and an arrow to where it will be in a second. */
function entityOf({ id, status, position, velocity }: Track, timestamp: Timestamp): object {
  const color = COLOURS[status];
  const [vx, vy, vz] = velocity;
  const speed = Math.hypot(vx, vy, vz);
  const heading = { yaw: Math.atan2(vy, vx) / DEGREE, pitch: Math.atan2(-vz, Math.hypot(vx, vy)) / DEGREE };
  const above: Vector3 = [position[0], position[1], position[2] + MARKER_SIZE];
  const arrow = {
    shaft_length: 0.8 * speed,
    shaft_diameter: 0.06,
    head_length: 0.2 * speed,
    head_diameter: 0.18,
  };
  const label = { billboard: true, font_size: 14, scale_invariant: true, text: String(id) };
  return {
    timestamp,
    frame_id: SITE,
    id: String(id),
    lifetime: { sec: 0, nsec: 0 },
    frame_locked: false,
    metadata: [{ key: 'status', value: status }],
    spheres: [
      { pose: pose({ ...ORIGIN, position }), size: xyz([MARKER_SIZE, MARKER_SIZE, MARKER_SIZE]), color },
    ],
    arrows: [{ pose: pose({ position, ...heading, roll: 0 }), ...arrow, color }],
    texts: [{ pose: pose({ ...ORIGIN, position: above }), ...label, color }],
    cubes: [],
    cylinders: [],
    lines: [],
    triangles: [],
    models: [],
  };
}

/** Each update replaces the last, so that it stands alone when a player seeks. */
export function sceneUpdate({ tracks }: TracksMessage, timestamp: Timestamp): object {
  return {
    deletions: [{ timestamp, type: DELETE_ALL, id: '' }],
    entities: tracks.map((track) => entityOf(track, timestamp)),
  };
}
