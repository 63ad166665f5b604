// Detections drawn straight from true paths, for the tracker's benchmark and tests.
import { DEGREE } from '../../src/math/constants.js';
import { Random } from '../../src/math/random.js';
import type { Detection, DetectionsMessage, Measurement } from '../../src/model/detections.js';
import { envelope } from '../../src/model/envelope.js';
import { mountRotation, ORIGIN, type Mount, type Vector3 } from '../../src/model/geometry.js';
import type { TruthMessage } from '../../src/model/messages.js';

export type Target = TruthMessage['targets'][number];

export interface PointRadar {
  sensor?: string;
  mount?: Mount;
  detectionProbability: number;
  /** A frame, on average. */
  falseAlarms: number;
  /** Standard deviations; null for what it does not measure. */
  errors?: Partial<Measurement>;
  /** It sees from 2 m to `maxRange`, and `maxAzimuth` degrees to each side. */
  maxRange?: number;
  maxAzimuth?: number;
}

export const INTERVAL = 0.1;
const ERRORS: Measurement = { range: 0.1, rangeRate: 0.1, azimuth: 1.5, elevation: null };

function observe({ position, velocity }: Target, mount = ORIGIN): Record<keyof Measurement, number> {
  const rotation = mountRotation(mount);
  const offset = position.map((value, i) => value - mount.position[i]);
  const [x, y, z] = [0, 1, 2].map((j) => offset.reduce((sum, value, i) => sum + value * rotation[i][j], 0));
  const range = Math.hypot(x, y, z);
  return {
    range,
    rangeRate: offset.reduce((sum, value, i) => sum + value * velocity[i], 0) / range,
    azimuth: Math.atan2(y, x) / DEGREE,
    elevation: Math.asin(z / range) / DEGREE,
  };
}

export function sees(
  { mount, maxRange = 50, maxAzimuth = 60 }: Partial<PointRadar>,
  target: Target,
): boolean {
  const { range, azimuth } = observe(target, mount);
  return range >= 2 && range <= maxRange && Math.abs(azimuth) <= maxAzimuth;
}

/** One frame. The tracker reads neither `position` nor `covariance`, so they are left empty. */
export function detect(
  radar: PointRadar,
  targets: readonly Target[],
  frame: number,
  random: Random,
  time = frame * INTERVAL,
): DetectionsMessage {
  const { sensor = 'radar', mount, maxRange = 50, maxAzimuth = 60 } = radar;
  const errors = { ...ERRORS, ...radar.errors };
  const found = targets
    .filter((target) => sees(radar, target) && random.chance(radar.detectionProbability))
    .map((target) => observe(target, mount));
  for (let wait = random.exponential(); wait < radar.falseAlarms; wait += random.exponential()) {
    found.push({
      range: random.uniform(2, maxRange),
      rangeRate: random.uniform(-8, 8),
      azimuth: random.uniform(-maxAzimuth, maxAzimuth),
      elevation: random.uniform(-20, 20),
    });
  }
  const each = (value: (axis: keyof Measurement, error: number) => number): Measurement => ({
    range: value('range', errors.range),
    rangeRate: errors.rangeRate === null ? null : value('rangeRate', errors.rangeRate),
    azimuth: errors.azimuth === null ? null : value('azimuth', errors.azimuth),
    elevation: errors.elevation === null ? null : value('elevation', errors.elevation),
  });
  const variance = each((_, error) => error ** 2);
  const detections = found.map((exact): Detection => {
    const { range, rangeRate, azimuth, elevation } = each(
      (axis, error) => exact[axis] + error * random.gaussian(),
    );
    return { range, rangeRate, azimuth, elevation, snr: 15, variance, position: [0, 0, 0], covariance: [] };
  });
  detections.sort((a, b) => a.range - b.range);
  return { ...envelope('detections', sensor, frame, time), ...(mount && { mount }), detections };
}

/** The target `dt` later, or earlier, under white acceleration of density `noise` in x and y. */
export function drift({ id, position, velocity }: Target, dt: number, noise: number, random: Random): Target {
  const next: Target = { id, position: [...position], velocity: [...velocity] };
  for (const axis of [0, 1]) {
    const kick = Math.sqrt(noise * Math.abs(dt));
    const change = kick * random.gaussian();
    next.position[axis] += dt * (velocity[axis] + change / 2 + (kick * random.gaussian()) / Math.sqrt(12));
    next.velocity[axis] += change;
  }
  return next;
}

export const KINDS = {
  crossing: { detectionProbability: 0.85, processNoise: 0.3, falseAlarms: 10 },
  clutter: { detectionProbability: 0.6, processNoise: 0.3, falseAlarms: 60 },
  pairs: { detectionProbability: 0.8, processNoise: 0.3, falseAlarms: 10 },
  'crossing-agile': { detectionProbability: 0.7, processNoise: 5, falseAlarms: 30 },
  'clutter-agile': { detectionProbability: 0.6, processNoise: 5, falseAlarms: 60 },
};

export type Kind = keyof typeof KINDS;

export interface SceneFrame {
  detections: DetectionsMessage;
  targets: Target[];
}

const FRAMES = 150;

/**
 * 15 s of one radar. In `crossing`, eight targets meet in one area half way through; in `clutter`, six
 * come and go; in `pairs`, three pairs travel 1 m apart for a while. Targets count only while in view.
 */
export function scene(kind: Kind, seed: number): SceneFrame[] {
  const { processNoise, ...radar } = KINDS[kind];
  const random = new Random(seed, Object.keys(KINDS).indexOf(kind));
  const crossing = kind.startsWith('crossing');
  const truth = Array.from({ length: FRAMES }, (): Target[] => []);
  let previous: Target | undefined;
  for (let id = 0; id < (crossing ? 8 : 6); id++) {
    const [speed, heading] = [random.uniform(0.8, 2.5), random.uniform(0, 2 * Math.PI)];
    const reach = crossing ? 3 : 10;
    let position: Vector3 = [25 + random.uniform(-reach, reach), random.uniform(-reach, reach), 0];
    let velocity: Vector3 = [speed * Math.cos(heading), speed * Math.sin(heading), 0];
    if (kind === 'pairs' && previous && id % 2 === 1) {
      position = [previous.position[0] + Math.cos(heading), previous.position[1] + Math.sin(heading), 0];
      velocity = previous.velocity;
    }
    const middle = (previous = { id, position, velocity });
    for (const step of [1, -1]) {
      const span = kind.startsWith('clutter') ? 25 + random.integer(50) : FRAMES / 2;
      let target = step > 0 ? middle : drift(middle, -INTERVAL, processNoise, random);
      for (let n = 0; n < span; n++, target = drift(target, step * INTERVAL, processNoise, random)) {
        if (sees(radar, target)) truth[step > 0 ? FRAMES / 2 + n : FRAMES / 2 - 1 - n].push(target);
      }
    }
  }
  return truth.map((targets, frame) => ({ detections: detect(radar, targets, frame, random), targets }));
}

/** 6 s of `count` targets spread over one radar's view, with 2.5 false alarms for each. */
export function crowd(count: number, seed: number): SceneFrame[] {
  const random = new Random(seed);
  const radar = { detectionProbability: 0.9, falseAlarms: 2.5 * count };
  let targets = Array.from({ length: count }, (_, id): Target => {
    const [range, azimuth] = [random.uniform(8, 45), random.uniform(-50, 50) * DEGREE];
    const position: Vector3 = [range * Math.cos(azimuth), range * Math.sin(azimuth), 0];
    return { id, position, velocity: [random.gaussian(), random.gaussian(), 0] };
  });
  return Array.from({ length: 60 }, (_, frame) => {
    targets = targets.map((target) => drift(target, INTERVAL, 0.3, random));
    const inView = targets.filter((target) => sees(radar, target));
    return { detections: detect(radar, inView, frame, random), targets: inView };
  });
}

/** Ten targets that all reach one point at one time, half way through. */
export function knot(seed: number): SceneFrame[] {
  const random = new Random(seed);
  return Array.from({ length: FRAMES }, (_, frame) => {
    const time = (frame - FRAMES / 2) * INTERVAL;
    const targets = Array.from({ length: 10 }, (_, id): Target => {
      const [x, y] = [2 * Math.cos((id * Math.PI) / 5), 2 * Math.sin((id * Math.PI) / 5)];
      return { id, position: [25 + x * time, y * time, 0], velocity: [x, y, 0] };
    });
    return {
      detections: detect({ detectionProbability: 0.9, falseAlarms: 10 }, targets, frame, random),
      targets,
    };
  });
}
