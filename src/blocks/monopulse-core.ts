import { DEGREE } from '../math/constants.js';
import { wrapDegrees } from '../math/direction.js';
import { phasors } from '../math/phasors.js';

export interface MonopulsePlan {
  /** [channel][x, y, z] in wavelengths, about any origin. */
  positions: Float64Array;
  /**
   * Degrees from the sum beam to each offset beam. An axis with 0 is not estimated, and stays as steered.
   * They may be changed before a `steer`.
   */
  squintAzimuth: number;
  squintElevation: number;
  /** Each channel's complex gain toward a direction in degrees, interleaved. Left out when all are alike. */
  gain?: (azimuth: number, elevation: number) => ArrayLike<number>;
  /** Radians, in place of LAST_STEP. */
  lastStep?: number;
}

/** Newton steps are measured in RMS radians of phase across the array. A line's first null is at 1.8. */
const LONGEST_STEP = 0.7;
/** Radians of angle: near endfire a long turn changes the phases little at first. */
const LONGEST_TURN = 0.3;
/** Convergence is quadratic, so a step this short leaves an error near its square. */
const LAST_STEP = 1e-4;
const MAX_EVALUATIONS = 60;
/** Degrees, for the slope of the gains. */
const GAIN_STEP = 1e-5;

/**
 * Amplitude monopulse, unchecked and free of allocation: `steer`, `feed`, `solve`, then read the fields.
 *
 * With B(d) the beam toward d: Σ = B(steer), Δ = B(steer + squint) − B(steer − squint), ratio = Re(Δ / Σ).
 * The estimate is the direction from which a noise-free plane wave gives this array the same ratios.
 */
export class MonopulseCore {
  /** Σ, Δ azimuth and Δ elevation, interleaved. `feed` writes them and `solve` reads them. */
  readonly channels = new Float64Array(6);
  /** The results of `solve`; angles in degrees. */
  azimuth = NaN;
  elevation = NaN;
  azimuthRatio = NaN;
  elevationRatio = NaN;

  private readonly count: number;
  /** Radians of phase for a unit of direction cosine, about the centroid. */
  private readonly positions: Float64Array;
  /** [channel][Σ, Δ azimuth, Δ elevation][re, im]: what each sample is multiplied by. */
  private readonly weights: Float64Array;
  /** [value, ∂ azimuth, ∂ elevation][Σ, Δ azimuth, Δ elevation][re, im] for a plane wave. */
  private readonly beams = new Float64Array(18);
  /** [value, ∂ azimuth, ∂ elevation][channel][re, im] */
  private readonly gains: Float64Array;
  /** For a plane wave: each channel's phase, that phase's slopes [channel][∂ azimuth, ∂ elevation], and its phasor. */
  private readonly phases: Float64Array;
  private readonly slopes: Float64Array;
  private readonly wave: Float64Array;
  /** The two ratios; their Jacobian by rows; mean squared phase slopes (az², az·el, el²); Re Σ. */
  private readonly curve = new Float64Array(10);
  private readonly steeredCurve = new Float64Array(10);
  private curveKnown = false;
  /** Radians. */
  private steerAzimuth = 0;
  private steerElevation = 0;
  /** The phase that centring takes out of the beams, put back so that Σ = aᴴx. */
  private readonly centre = new Float64Array(3);
  private turnRe = 1;
  private turnIm = 0;

  constructor(private readonly plan: MonopulsePlan) {
    const count = (this.count = plan.positions.length / 3);
    plan.positions.forEach((value, i) => (this.centre[i % 3] += (2 * Math.PI * value) / count));
    this.positions = plan.positions.map((value, i) => 2 * Math.PI * value - this.centre[i % 3]);
    this.weights = new Float64Array(6 * count);
    this.gains = new Float64Array(6 * count);
    this.phases = new Float64Array(count);
    this.slopes = new Float64Array(2 * count);
    this.wave = new Float64Array(2 * count);
    this.steer(0, 0);
  }

  /** Forms the beams about a direction in degrees. */
  steer(azimuth: number, elevation: number): void {
    const { weights, count, centre } = this;
    const az = (this.steerAzimuth = azimuth * DEGREE);
    const el = (this.steerElevation = elevation * DEGREE);
    const squintAz = this.plan.squintAzimuth * DEGREE;
    const squintEl = this.plan.squintElevation * DEGREE;
    this.curveKnown = false;
    weights.fill(0);
    this.addBeam(0, 1, az, el);
    if (squintAz > 0) {
      this.addBeam(2, 1, az + squintAz, el);
      this.addBeam(2, -1, az - squintAz, el);
    }
    if (squintEl > 0) {
      this.addBeam(4, 1, az, el + squintEl);
      this.addBeam(4, -1, az, el - squintEl);
    }
    const phase =
      Math.cos(el) * (centre[0] * Math.cos(az) + centre[1] * Math.sin(az)) + centre[2] * Math.sin(el);
    this.turnRe = Math.cos(phase);
    this.turnIm = -Math.sin(phase);

    const gain = this.plan.gain?.(azimuth, elevation);
    if (!gain) return;
    let power = 0;
    for (let i = 0; i < 2 * count; i++) power += gain[i] * gain[i];
    const scale = power > 0 ? Math.sqrt(count / power) : 0;
    for (let n = 0; n < count; n++) {
      const re = scale * gain[2 * n];
      const im = -scale * gain[2 * n + 1];
      for (let i = 6 * n; i < 6 * n + 6; i += 2) {
        const weightRe = weights[i];
        weights[i] = weightRe * re - weights[i + 1] * im;
        weights[i + 1] = weightRe * im + weights[i + 1] * re;
      }
    }
  }

  /** Numbers that `save` writes. */
  get savedSize(): number {
    return this.weights.length + this.curve.length + 4;
  }

  /** Keeps all that `steer` has worked out, for `restore`. */
  save(saved: Float64Array, at: number): void {
    this.recallCurve();
    saved.set([this.steerAzimuth, this.steerElevation, this.turnRe, this.turnIm, ...this.curve], at);
    saved.set(this.weights, at + this.savedSize - this.weights.length);
  }

  restore(saved: Float64Array, at: number): void {
    const { steeredCurve, weights } = this;
    this.steerAzimuth = saved[at++];
    this.steerElevation = saved[at++];
    this.turnRe = saved[at++];
    this.turnIm = saved[at++];
    for (let i = 0; i < steeredCurve.length; i++) steeredCurve[i] = saved[at++];
    for (let i = 0; i < weights.length; i++) weights[i] = saved[at++];
    this.curveKnown = true;
  }

  /**
   * Forms `channels` from one snapshot, whose channel n has its real part at `offset + n * stride`.
   * `conjugate` is for beat signals, whose channel phases are the conjugate of a steering vector's.
   */
  feed(samples: ArrayLike<number>, offset = 0, stride = 2, conjugate = false): void {
    const { weights, channels, count, turnRe, turnIm } = this;
    const sign = conjugate ? -1 : 1;
    channels[4] = channels[5] = 0;
    for (let beam = 0; beam < (this.plan.squintElevation > 0 ? 6 : 4); beam += 2) {
      let sumRe = 0;
      let sumIm = 0;
      for (let n = 0, at = offset; n < count; n++, at += stride) {
        const re = samples[at];
        const im = sign * samples[at + 1];
        sumRe += weights[6 * n + beam] * re - weights[6 * n + beam + 1] * im;
        sumIm += weights[6 * n + beam] * im + weights[6 * n + beam + 1] * re;
      }
      channels[beam] = sumRe * turnRe - sumIm * turnIm;
      channels[beam + 1] = sumRe * turnIm + sumIm * turnRe;
    }
  }

  /**
   * Inverts the ratio curve by damped Newton steps, keeping to the branch through the steering direction.
   * Returns false when no direction on it gives the ratios. The angles are then the nearest that were found,
   * or NaN if Σ is 0 or the curve is flat, as it is at a line's endfire.
   */
  solve(): boolean {
    const { channels, curve } = this;
    const power = channels[0] * channels[0] + channels[1] * channels[1];
    const wantAz = (this.azimuthRatio = (channels[2] * channels[0] + channels[3] * channels[1]) / power);
    const wantEl = (this.elevationRatio = (channels[4] * channels[0] + channels[5] * channels[1]) / power);
    let az = this.steerAzimuth;
    let el = this.steerElevation;
    this.recallCurve();
    const branch = curve[2] * curve[5] - curve[3] * curve[4];
    this.azimuth = this.elevation = NaN;
    if (!(power > 0 && Math.abs(branch) > 1e-18)) return false;

    const { lastStep = LAST_STEP } = this.plan;
    let solved = false;
    for (let evaluations = 0; evaluations < MAX_EVALUATIONS;) {
      const missAz = wantAz - curve[0];
      const missEl = wantEl - curve[1];
      const determinant = curve[2] * curve[5] - curve[3] * curve[4];
      const stepAz = (curve[5] * missAz - curve[3] * missEl) / determinant;
      const stepEl = (curve[2] * missEl - curve[4] * missAz) / determinant;
      const turn = Math.sqrt(stepAz * stepAz + stepEl * stepEl);
      const phase = Math.sqrt(
        Math.abs(curve[6] * stepAz ** 2 + 2 * curve[7] * stepAz * stepEl + curve[8] * stepEl ** 2),
      );
      if (phase < lastStep && turn < lastStep) {
        az += stepAz;
        el += stepEl;
        solved = true;
        break;
      }
      const miss = missAz * missAz + missEl * missEl;
      let share = Math.min(1, LONGEST_STEP / phase, LONGEST_TURN / turn);
      for (; evaluations < MAX_EVALUATIONS; share /= 2) {
        evaluations++;
        this.evaluate(az + share * stepAz, el + share * stepEl);
        const onBranch = curve[9] > 0 && (curve[2] * curve[5] - curve[3] * curve[4]) * branch > 0;
        if (onBranch && (wantAz - curve[0]) ** 2 + (wantEl - curve[1]) ** 2 < miss) {
          az += share * stepAz;
          el += share * stepEl;
          break;
        }
        if (share * turn < 1e-7) evaluations = MAX_EVALUATIONS;
      }
    }
    const pastPole = Math.abs(el) > Math.PI / 2;
    this.azimuth = wrapDegrees(az / DEGREE + (pastPole ? 180 : 0));
    this.elevation = pastPole ? Math.sign(el) * 180 - el / DEGREE : el / DEGREE;
    return solved;
  }

  /** Sets `curve` for the steering direction. */
  private recallCurve(): void {
    const { curve, steeredCurve } = this;
    // By hand: for so few numbers, the call to `set` costs more than the copy.
    if (this.curveKnown) for (let i = 0; i < curve.length; i++) curve[i] = steeredCurve[i];
    else {
      this.evaluate(this.steerAzimuth, this.steerElevation);
      steeredCurve.set(curve);
      this.curveKnown = true;
    }
  }

  private addBeam(beam: number, sign: number, azimuth: number, elevation: number): void {
    const { positions, weights, count } = this;
    const x = Math.cos(elevation) * Math.cos(azimuth);
    const y = Math.cos(elevation) * Math.sin(azimuth);
    const z = Math.sin(elevation);
    for (let n = 0; n < count; n++) {
      const phase = positions[3 * n] * x + positions[3 * n + 1] * y + positions[3 * n + 2] * z;
      weights[6 * n + beam] += sign * Math.cos(phase);
      weights[6 * n + beam + 1] -= sign * Math.sin(phase);
    }
  }

  private sampleGains(gain: NonNullable<MonopulsePlan['gain']>, azimuth: number, elevation: number): void {
    const { gains } = this;
    const length = 2 * this.count;
    gains.set(gain(azimuth, elevation));
    for (let axis = 1; axis <= 2; axis++) {
      if ((axis === 1 ? this.plan.squintAzimuth : this.plan.squintElevation) === 0) continue;
      const moved = axis === 1 ? gain(azimuth + GAIN_STEP, elevation) : gain(azimuth, elevation + GAIN_STEP);
      for (let i = 0; i < length; i++)
        gains[axis * length + i] = (moved[i] - gains[i]) / (GAIN_STEP * DEGREE);
    }
  }

  /** Fills `wave`, `slopes` and the mean squared slopes in `curve`. */
  private formWave(azimuth: number, elevation: number): void {
    const { positions, phases, slopes, curve, count } = this;
    const cosAz = Math.cos(azimuth);
    const sinAz = Math.sin(azimuth);
    const cosEl = Math.cos(elevation);
    const sinEl = Math.sin(elevation);
    let azAz = 0;
    let azEl = 0;
    let elEl = 0;
    for (let n = 0; n < count; n++) {
      const level = positions[3 * n] * cosAz + positions[3 * n + 1] * sinAz;
      phases[n] = level * cosEl + positions[3 * n + 2] * sinEl;
      const slopeAz = (slopes[2 * n] = (positions[3 * n + 1] * cosAz - positions[3 * n] * sinAz) * cosEl);
      const slopeEl = (slopes[2 * n + 1] = positions[3 * n + 2] * cosEl - level * sinEl);
      azAz += slopeAz * slopeAz;
      azEl += slopeAz * slopeEl;
      elEl += slopeEl * slopeEl;
    }
    curve[6] = azAz / count;
    curve[7] = azEl / count;
    curve[8] = elEl / count;
    phasors(phases, this.wave);
  }

  /** Fills one beam's part of `beams`. */
  private receiveWave(beam: number): void {
    const { weights, beams, gains, slopes, wave, count } = this;
    const patterned = this.plan.gain !== undefined;
    let sumRe = 0;
    let sumIm = 0;
    let azRe = 0;
    let azIm = 0;
    let elRe = 0;
    let elIm = 0;
    for (let at = 0, w = beam; at < 2 * count; at += 2, w += 6) {
      let re = weights[w] * wave[at] - weights[w + 1] * wave[at + 1];
      let im = weights[w] * wave[at + 1] + weights[w + 1] * wave[at];
      if (patterned) {
        const byAz = at + 2 * count;
        const byEl = at + 4 * count;
        azRe += re * gains[byAz] - im * gains[byAz + 1];
        azIm += re * gains[byAz + 1] + im * gains[byAz];
        elRe += re * gains[byEl] - im * gains[byEl + 1];
        elIm += re * gains[byEl + 1] + im * gains[byEl];
        const plainRe = re;
        re = plainRe * gains[at] - im * gains[at + 1];
        im = plainRe * gains[at + 1] + im * gains[at];
      }
      sumRe += re;
      sumIm += im;
      azRe -= slopes[at] * im;
      azIm += slopes[at] * re;
      elRe -= slopes[at + 1] * im;
      elIm += slopes[at + 1] * re;
    }
    beams[beam] = sumRe;
    beams[beam + 1] = sumIm;
    beams[beam + 6] = azRe;
    beams[beam + 7] = azIm;
    beams[beam + 12] = elRe;
    beams[beam + 13] = elIm;
  }

  /** Fills `curve` for a plane wave from a direction in radians. */
  private evaluate(azimuth: number, elevation: number): void {
    const { beams, curve } = this;
    const { gain, squintAzimuth, squintElevation } = this.plan;
    if (gain) this.sampleGains(gain, azimuth / DEGREE, elevation / DEGREE);
    this.formWave(azimuth, elevation);
    for (let at = 4; at < 18; at += 6) beams[at] = beams[at + 1] = 0;
    for (let beam = 0; beam < (squintElevation > 0 ? 6 : 4); beam += 2) this.receiveWave(beam);
    const sumRe = beams[0];
    const sumIm = beams[1];
    const power = sumRe * sumRe + sumIm * sumIm;
    for (let row = 0; row < 2; row++) {
      const beam = 2 + 2 * row;
      const re = (beams[beam] * sumRe + beams[beam + 1] * sumIm) / power;
      const im = (beams[beam + 1] * sumRe - beams[beam] * sumIm) / power;
      curve[row] = re;
      for (let axis = 0, at = 6; axis < 2; axis++, at += 6) {
        // (Δ / Σ)′ = (Δ′ − (Δ / Σ) Σ′) / Σ
        const topRe = beams[at + beam] - (re * beams[at] - im * beams[at + 1]);
        const topIm = beams[at + beam + 1] - (re * beams[at + 1] + im * beams[at]);
        curve[2 + 2 * row + axis] = (topRe * sumRe + topIm * sumIm) / power;
      }
    }
    // An axis that is not estimated gets the equation "step = 0".
    if (squintAzimuth === 0) curve[2] = 1;
    if (squintElevation === 0) curve[5] = 1;
    // Σ changes sign at the main lobe's edge. A pattern's phase can do that too, but then steps are too short to jump a null.
    curve[9] = gain ? power : sumRe;
  }
}
