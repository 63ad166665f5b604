import { COVARIANCE, factor, quadratic, whiten, zeroGaussian, type Gaussian } from './gaussian.js';
import { AZIMUTH, ELEVATION, RANGE, RATE, wrap, type Plot } from './plot.js';
import { UNSEEN_ANGLE, type Pose } from './pose.js';

/** m. Angles mean nothing closer to the radar, or to its vertical axis. */
const LEAST_DISTANCE = 1e-3;
const NORMALISER = [0, 1, 2, 3, 4].map((size) => (2 * Math.PI) ** (size / 2));

/** A state as one radar sees it: the measurement half of an extended Kalman filter. Reused for many states. */
export class Projection {
  /** The expected measurement. */
  readonly value = new Float64Array(4);
  readonly variance = new Float64Array(4);
  private state = zeroGaussian();
  private ratePeriod = Infinity;
  private groundRange = 1.5;
  private linear = false;
  /** Unit vectors toward greater range, azimuth and elevation. */
  private readonly directions = [0, 1, 2].map(() => [0.5, 0.5, 0.5]);
  /** How range rate changes with position. */
  private readonly swing = [0.5, 0.5, 0.5];
  /** H, H P and H P Hᵀ. */
  private readonly jacobian = new Float64Array(24);
  private readonly cross = new Float64Array(24);
  private readonly spread = new Float64Array(16);
  /** For the last plot: its axes, the factor of S, and the whitened innovation. */
  private readonly axes = [0, 0, 0, 0];
  private size = 0;
  private readonly lower = new Float64Array(16);
  private readonly innovation = new Float64Array(4);
  private readonly gain = new Float64Array(24);

  /** `ratePeriod` is the span in which the radar's range rates wrap. */
  locate(state: Gaussian, pose: Pose, ratePeriod: number): this {
    const { origin, axes } = pose;
    const { value, variance, directions } = this;
    const dx = state[0] - origin[0];
    const dy = state[1] - origin[1];
    const dz = state[2] - origin[2];
    const x = dx * axes[0][0] + dy * axes[0][1] + dz * axes[0][2] || 1e-9;
    const y = dx * axes[1][0] + dy * axes[1][1] + dz * axes[1][2];
    const z = dx * axes[2][0] + dy * axes[2][1] + dz * axes[2][2];
    const ground = Math.sqrt(x * x + y * y);
    const slant = Math.sqrt(ground * ground + z * z);
    pose.toSite(x / slant, y / slant, z / slant, directions[RANGE]);
    pose.toSite(-y / ground, x / ground, 0, directions[AZIMUTH]);
    pose.toSite(
      (-x * z) / (ground * slant),
      (-y * z) / (ground * slant),
      ground / slant,
      directions[ELEVATION],
    );
    const range = Math.max(slant, LEAST_DISTANCE);
    this.groundRange = Math.max(ground, LEAST_DISTANCE);
    value[RANGE] = range;
    value[AZIMUTH] = Math.atan2(y, x);
    value[ELEVATION] = z === 0 ? 0 : Math.atan2(z, ground);
    const across = Math.max(0, quadratic(state, 0, 0, directions[AZIMUTH]));
    const up = Math.max(0, quadratic(state, 0, 0, directions[ELEVATION]));
    // An error c across the beam adds c² / 2r to the range: far more than a precise radar's own error.
    variance[RANGE] =
      quadratic(state, 0, 0, directions[RANGE]) + (0.75 * (across * across + up * up)) / (range * range);
    variance[AZIMUTH] = across / (this.groundRange * this.groundRange);
    variance[ELEVATION] = up / (range * range);
    this.locateRate(state);
    this.state = state;
    this.ratePeriod = ratePeriod;
    this.linear = false;
    return this;
  }

  private locateRate(state: Gaussian): void {
    const { value, variance, directions, swing } = this;
    const along = directions[RANGE];
    const range = value[RANGE];
    value[RATE] = state[3] * along[0] + state[4] * along[1] + state[5] * along[2];
    for (let i = 0; i < 3; i++) swing[i] = (state[3 + i] - value[RATE] * along[i]) / range;
    let sum =
      quadratic(state, 3, 3, along) +
      quadratic(state, 0, 0, swing) +
      2 * quadratic(state, 0, 3, swing, along);
    // Likewise errors of position and of velocity across the beam add their product over r to range rate.
    for (let axis = AZIMUTH; axis <= ELEVATION; axis++) {
      if (variance[axis] === 0) continue;
      const mixed = quadratic(state, 0, 3, directions[axis]) / range;
      sum += variance[axis] * quadratic(state, 3, 3, directions[axis]) + 2 * mixed * mixed;
    }
    variance[RATE] = sum;
  }

  private linearise(): void {
    if (this.linear) return;
    this.linear = true;
    const { state, value, variance, directions, jacobian, cross, spread } = this;
    const along = directions[RANGE];
    const range = value[RANGE];
    for (let i = 0; i < 3; i++) {
      jacobian[6 * RANGE + i] = jacobian[6 * RATE + 3 + i] = along[i];
      jacobian[6 * AZIMUTH + i] = directions[AZIMUTH][i] / this.groundRange;
      jacobian[6 * ELEVATION + i] = directions[ELEVATION][i] / range;
      jacobian[6 * RATE + i] = this.swing[i];
    }
    for (let a = 0; a < 4; a++) {
      const columns = a === RATE ? 6 : 3;
      for (let j = 0; j < 6; j++) {
        let sum = 0;
        for (let i = 0; i < columns; i++) sum += jacobian[6 * a + i] * state[COVARIANCE + 6 * i + j];
        cross[6 * a + j] = sum;
      }
      for (let b = 0; b <= a; b++) {
        let sum = 0;
        for (let j = 0; j < columns; j++) sum += cross[6 * a + j] * jacobian[6 * b + j];
        spread[4 * a + b] = sum;
      }
    }
    spread[5 * RANGE] = variance[RANGE];
    spread[5 * RATE] = variance[RATE];
  }

  /** The density of a plot, or 0 where its Mahalanobis distance squared is above `gate`. */
  likelihood(plot: Plot, gate: number): number {
    this.linearise();
    const scale = this.innovate(plot, false);
    const distance = whiten(this.lower, this.size, 4, this.innovation);
    return distance <= gate ? Math.exp(-distance / 2) / (scale * NORMALISER[this.size]) : 0;
  }

  /** The state after the plot: x + K ν and P − K S Kᵀ, both through G = L⁻¹ H P. */
  correct(plot: Plot): Gaussian {
    this.linearise();
    this.innovate(plot, true);
    const { axes, size, lower, innovation, cross, gain } = this;
    whiten(lower, size, 4, innovation);
    const state = this.state.slice();
    for (let a = 0; a < size; a++) {
      for (let j = 0; j < 6; j++) {
        let sum = cross[6 * axes[a] + j];
        for (let b = 0; b < a; b++) sum -= lower[4 * a + b] * gain[6 * b + j];
        gain[6 * a + j] = sum / lower[5 * a];
      }
      for (let i = 0, at = COVARIANCE; i < 6; i++) {
        const g = gain[6 * a + i];
        state[i] += g * innovation[a];
        for (let j = 0; j < 6; j++, at++) state[at] -= g * gain[6 * a + j];
      }
    }
    return state;
  }

  /** With `tether`, an angle that has gone unmeasured for too long is drawn toward the boresight. */
  private innovate(plot: Plot, tether: boolean): number {
    const { axes, lower, innovation, spread } = this;
    let size = 0;
    for (let axis = 0; axis < 4; axis++) {
      let measured = plot.value[axis];
      let noise = plot.variance[axis];
      if (Number.isNaN(measured)) {
        if (!tether || axis === RATE) continue;
        measured = 0;
        noise = (2 * UNSEEN_ANGLE[axis]) ** 2;
        if (this.variance[axis] < noise / 2) continue;
      }
      const period = axis === RATE ? this.ratePeriod : axis === AZIMUTH ? 2 * Math.PI : Infinity;
      innovation[size] = wrap(measured - this.value[axis], period);
      axes[size] = axis;
      for (let b = 0; b <= size; b++) lower[4 * size + b] = spread[4 * axis + axes[b]];
      lower[5 * size++] += noise;
    }
    this.size = size;
    return factor(lower, size, 4);
  }
}
