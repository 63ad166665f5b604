import type { Random } from '../math/random.js';
import type { Mount, Vector3 } from '../model/geometry.js';
import type { Extent, Scene, SceneTarget, Strength } from '../model/scene.js';
import { eachAxis, placed, type Motion } from './motion.js';

/** A point that reflects during one frame, in the site's axes. */
export interface Scatterer extends Motion {
  strength: Strength;
  /** Multiplies the power that `strength` gives. */
  share: number;
  /** Of the reflection, in cycles. */
  phase: number;
}

/** A body's first scatterer is its core, with half of the power and a quarter of the spread. */
const CORE_SHARE = 0.5;
const CORE_SPREAD = 0.25;
/** Each echo is 15 dB below the body, and this many metres behind it. */
const ECHO_SHARE = 10 ** -1.5;
const ECHO_BEHIND = [0.5, 1.5];

/** Mean 1. Swerling 1 is exponential; Swerling 3 is chi-squared with four degrees of freedom. */
function fluctuation(swerling: SceneTarget['swerling'], random: Random): number {
  if (swerling === 0) return 1;
  return swerling === 1 ? random.exponential() : (random.exponential() + random.exponential()) / 2;
}

function bodyOf(whole: Scatterer, extent: Extent, sensor: Vector3, random: Random): Scatterer[] {
  const { position, velocity } = whole;
  const range = Math.hypot(...eachAxis((i) => position[i] - sensor[i])) || 1;
  const sight = eachAxis((i) => (position[i] - sensor[i]) / range);
  const part = (share: number, spread: number, behind: number): Scatterer => {
    const speed = spread * random.uniform(-extent.speedSpread, extent.speedSpread);
    const offset = eachAxis((i) => spread * extent.size[i] * random.uniform(-0.5, 0.5));
    return {
      position: eachAxis((i) => position[i] + offset[i] + behind * sight[i]),
      velocity: eachAxis((i) => velocity[i] + speed * sight[i]),
      strength: whole.strength,
      share: whole.share * share * random.exponential(),
      phase: random.uniform(),
    };
  };
  const limbs = extent.scatterers - 1;
  return [
    part(limbs > 0 ? CORE_SHARE : 1, CORE_SPREAD, 0),
    ...Array.from({ length: limbs }, () => part((1 - CORE_SHARE) / limbs, 1, 0)),
    ...Array.from({ length: extent.echoes }, () => part(ECHO_SHARE, 1, random.uniform(...ECHO_BEHIND))),
  ];
}

export function scatterersOf(target: SceneTarget, motion: Motion, mount: Mount, random: Random): Scatterer[] {
  const share = fluctuation(target.swerling, random);
  const whole = { ...motion, strength: target, share, phase: target.swerling ? random.uniform() : 0 };
  return target.extent ? bodyOf(whole, target.extent, mount.position, random) : [whole];
}

export function clutterOf(
  { clutter = [] }: Scene,
  mount: Mount,
  maxRange: number,
  random: Random,
): Scatterer[] {
  const reflectors = Array.isArray(clutter)
    ? clutter
    : Array.from({ length: clutter.count }, () => ({
        range: random.uniform(...(clutter.range ?? [0.05 * maxRange, 0.9 * maxRange])),
        azimuth: random.uniform(-60, 60),
        snr: random.uniform(...clutter.snr),
      }));
  return reflectors.map((reflector) => ({
    ...placed(reflector, mount),
    strength: reflector,
    share: 1,
    phase: 0,
  }));
}
