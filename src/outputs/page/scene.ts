import type { DetectionsMessage } from '../../model/detections.js';
import type { Vector3 } from '../../model/geometry.js';
import type { Track, TracksMessage } from '../../model/tracks.js';

/** A trail holds TRAIL_POINTS places, at least TRAIL_STEP seconds apart. */
const TRAIL_POINTS = 80;
const TRAIL_STEP = 0.09;
/** ms after which a silent sensor's detections are taken off. */
const STALE = 3000;

/** What the top view shows. */
export class Scene {
  readonly sensors = new Map<string, { message: DetectionsMessage; at: number }>();
  tracks: Track[] = [];
  trails = new Map<number, { time: number; points: Vector3[] }>();

  detect(message: DetectionsMessage): void {
    const now = performance.now();
    this.sensors.set(message.sensor, { message, at: now });
    for (const [name, { at }] of this.sensors) if (now - at > STALE) this.sensors.delete(name);
  }

  track({ tracks, time }: TracksMessage): void {
    this.tracks = tracks;
    this.trails = new Map(
      tracks.map(({ id, position }) => {
        const trail = this.trails.get(id) ?? { time: -Infinity, points: [] };
        if (Math.abs(time - trail.time) < TRAIL_STEP) return [id, trail];
        return [id, { time, points: [...trail.points, position].slice(-TRAIL_POINTS) }];
      }),
    );
  }

  clear(): void {
    this.sensors.clear();
    this.tracks = [];
    this.trails.clear();
  }
}
