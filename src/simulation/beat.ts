import { SPEED_OF_LIGHT, type Vector3 } from '../model/geometry.js';
import { rampOf, type RadarProfile } from '../model/radar.js';
import type { Motion } from './motion.js';

const TURN = 2 * Math.PI;

/** Whole cycles are dropped first: the sine of a large angle is slow. */
const radians = (cycles: number): number => TURN * (cycles - Math.round(cycles));

/** Adds amplitude · exp(j2π(phase + step·n + curve·n²)) to interleaved samples, by recurrence. */
export function addTone(
  row: Float64Array,
  amplitude: number,
  phase: number,
  step: number,
  curve: number,
): void {
  let re = amplitude * Math.cos(radians(phase));
  let im = amplitude * Math.sin(radians(phase));
  let stepRe = Math.cos(radians(step + curve));
  let stepIm = Math.sin(radians(step + curve));
  const curveRe = Math.cos(radians(2 * curve));
  const curveIm = Math.sin(radians(2 * curve));
  for (let i = 0; i < row.length; i += 2) {
    row[i] += re;
    row[i + 1] += im;
    const nextRe = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = nextRe;
    const nextStepRe = stepRe * curveRe - stepIm * curveIm;
    stepIm = stepRe * curveIm + stepIm * curveRe;
    stepRe = nextStepRe;
  }
}

/** Seconds of flight between an antenna and a moving point, `time` seconds after the point's stated place. */
export function flightTime({ position, velocity }: Motion, antenna: Vector3, time: number): number {
  const x = position[0] + velocity[0] * time - antenna[0];
  const y = position[1] + velocity[1] * time - antenna[1];
  const z = position[2] + velocity[2] * time - antenna[2];
  return Math.sqrt(x * x + y * y + z * z) / SPEED_OF_LIGHT;
}

/** One sweep, as its samples see it. */
export class Ramp {
  private readonly startFrequency: number;
  private readonly slope: number;
  private readonly period: number;
  /** Echo only: the transmitted baseband chirp, as it comes back from range 0. */
  private readonly sent?: Float64Array;

  constructor(radar: RadarProfile, chirp: number) {
    const { startFrequency, slope } = rampOf(radar, chirp);
    const late = radar.signal === 'echo' ? radar.loopDelay : 0;
    this.startFrequency = startFrequency - slope * late;
    this.slope = slope;
    this.period = 1 / radar.sampleRate;
    if (radar.signal === 'beat') return;
    const baseband = radar.basebandStart + startFrequency - radar.startFrequency;
    this.sent = new Float64Array(2 * radar.samplesPerChirp);
    const phase = (slope * late * late) / 2 - baseband * late;
    addTone(this.sent, 1, phase, (baseband - slope * late) * this.period, (slope * this.period ** 2) / 2);
  }

  /**
   * Adds exp(j2π((startFrequency + slope·t)·τ − slope·τ²/2)), where the delay τ moves evenly from `first`
   * at the first sample to `last` at the end of the row. That phase is quadratic in t.
   */
  addBeat(row: Float64Array, amplitude: number, phase: number, first: number, last: number): void {
    const { startFrequency, slope, period } = this;
    const drift = (last - first) / (row.length / 2);
    addTone(
      row,
      amplitude,
      phase + first * (startFrequency - (slope * first) / 2),
      startFrequency * drift + slope * first * (period - drift),
      slope * drift * (period - drift / 2),
    );
  }

  /** Where the front end does not dechirp: received = transmitted × conj(beat). */
  toReceived(row: Float64Array): void {
    const { sent } = this;
    if (!sent) return;
    for (let i = 0; i < row.length; i += 2) {
      const re = row[i];
      row[i] = sent[i] * re + sent[i + 1] * row[i + 1];
      row[i + 1] = sent[i + 1] * re - sent[i] * row[i + 1];
    }
  }
}
