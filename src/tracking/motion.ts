import type { TrackingSettings } from '../model/tracks.js';
import { collapse, COVARIANCE, WEIGHT, type Gaussian } from './gaussian.js';
import type { Freedom } from './pose.js';

interface Mode {
  /** Multiplies `processNoise`. */
  noise: number;
  /** s in which velocity falls by 1/e. */
  braking: number;
  /** The share of all time spent in this mode. */
  share: number;
}

const MODES: Record<TrackingSettings['motion'], Mode[]> = {
  'constant-velocity': [{ noise: 1, braking: Infinity, share: 1 }],
  imm: [
    { noise: 0.3, braking: Infinity, share: 0.7 },
    { noise: 30, braking: Infinity, share: 0.2 },
    { noise: 0.03, braking: 0.1, share: 0.1 },
  ],
};
/** s after which a target's mode is drawn afresh, on average. */
const MODE_DURATION = 2;

/** Moves a state in place: F P Fᵀ + Q for white acceleration of density `noise` in the free directions. */
export function advance(
  state: Gaussian,
  dt: number,
  noise: number,
  freedom: Freedom,
  braking = Infinity,
): void {
  const brakes = braking < Infinity && dt > 0;
  const keep = brakes ? Math.exp(-dt / braking) : 1;
  const step = brakes ? braking * (1 - keep) : dt;
  const gained = noise * Math.abs(dt);
  const { projector } = freedom;
  for (let i = 0; i < 3; i++) {
    state[i] += step * state[3 + i];
    state[3 + i] *= keep;
    for (let j = 0; j <= i; j++) {
      const ij = COVARIANCE + 6 * i + j;
      const ji = COVARIANCE + 6 * j + i;
      const q = gained * projector[3 * i + j];
      // The blocks start at 0 (position), 3 and 18 (position with velocity) and 21 (velocity).
      const upper = state[ij + 3];
      const lower = state[ji + 3];
      const velocity = state[ij + 21];
      state[ij] = state[ji] = state[ij] + step * (upper + lower + step * velocity) + (q * dt * dt) / 3;
      state[ij + 3] = state[ji + 18] = keep * (upper + step * velocity) + (q * dt) / 2;
      state[ji + 3] = state[ij + 18] = keep * (lower + step * velocity) + (q * dt) / 2;
      state[ij + 21] = state[ji + 21] = keep * keep * velocity + q;
    }
  }
}

/** One Gaussian for all of a branch's modes. It may be the branch's own: do not change it. */
export function blend(states: readonly Gaussian[]): Gaussian {
  if (states.length === 1) return states[0];
  return collapse(
    states,
    states.map((state) => state[WEIGHT]),
  );
}

/** Constant velocity, or interacting multiple models (Blom and Bar-Shalom, 1988) for cruise, turn and stop. */
export class Motion {
  readonly modes: Mode[];
  readonly noise: number;

  constructor({ motion, processNoise }: TrackingSettings) {
    this.modes = MODES[motion];
    this.noise = processNoise;
  }

  start(state: Gaussian): Gaussian[] {
    return this.modes.map(({ share }, mode) => {
      const own = mode === 0 ? state : state.slice();
      own[WEIGHT] = share;
      return own;
    });
  }

  /** Changes `states` in place. */
  predict(states: Gaussian[], dt: number, freedom: Freedom): void {
    const { modes } = this;
    if (dt === 0) return;
    if (modes.length > 1) {
      const stay = Math.exp(-Math.abs(dt) / MODE_DURATION);
      const before = states.slice();
      modes.forEach(({ share }, to) => {
        const flow = before.map(
          (state, from) => state[WEIGHT] * ((1 - stay) * share + (from === to ? stay : 0)),
        );
        states[to] = collapse(before, flow);
      });
    }
    for (let mode = 0; mode < modes.length; mode++) {
      advance(states[mode], dt, this.noise * modes[mode].noise, freedom, modes[mode].braking);
    }
  }
}
