import type { Mount } from '../model/geometry.js';
import type { RadarFigures } from '../model/radar.js';
import { DEFAULT_BUDGET, type Scene } from '../model/scene.js';
import { placed } from './motion.js';

/** For a configuration with no `scene`: one target that comes and goes within this radar's limits. */
export function defaultScene({ maxRange, maxSpeed }: RadarFigures, mount: Mount): Scene {
  const near = Math.min(0.3 * maxRange, 10);
  const leg = (0.6 * near) / Math.min(1, 0.3 * (maxSpeed ?? Infinity));
  const waypoints = [near, 1.6 * near, near].map((range, i) => ({
    time: i * leg,
    position: placed({ range, azimuth: 10 }, mount).position,
  }));
  const target = { waypoints, smooth: true, repeat: true, birth: 0, swerling: 0, snr: 35 } as const;
  return { ...DEFAULT_BUDGET, seed: 1, targets: [target] };
}
