import { DEGREE } from '../math/constants.js';
import type { DetectionsMessage } from '../model/detections.js';
import type { DetectionReference } from '../model/tracks.js';
import type { Body } from './body.js';

/** Places in a measurement vector: m, rad, rad and m/s. */
export const RANGE = 0;
export const AZIMUTH = 1;
export const ELEVATION = 2;
export const RATE = 3;

/** What a filter is updated with: one detection, or the centre of a body's. */
export interface Plot {
  /** NaN where the radar does not observe it. */
  value: number[];
  variance: number[];
  /** Added to the log-likelihood of `value` to give the score of a hit. */
  gain: number;
  references: DetectionReference[];
  /** The body whose centre it is. */
  body: Body | undefined;
  /** Unique among the plots in any branch's history. */
  serial: number;
  scan: number;
  snr: number;
  /** Whether the detector found it to be more than a point. */
  poorFit: boolean;
  /** The probability that a track explains it. */
  claimed: number;
  /** Whether N-scan pruning has given it to a track for good. */
  settled: boolean;
  /** Scratch for the hypothesis step: `owner` holds while `stamp` is current. */
  owner: number;
  stamp: number;
}

export const MAX_DETECTIONS = 2048;
/** dB. Beyond it the figure is no measurement. */
const MAX_SNR = 400;

/** No target follows the motion model more closely than these, and no two mounts agree more closely. */
const LEAST_VARIANCE = [0.01, 0.1 * DEGREE, 0.1 * DEGREE, 0.02].map((sigma) => sigma ** 2);
const LEAST_FUSED_VARIANCE = [0.1, 0.5 * DEGREE, 0.5 * DEGREE, 0.05].map((sigma) => sigma ** 2);

/** Into [-period / 2, period / 2]. */
export function wrap(value: number, period: number): number {
  return Math.abs(value) <= period / 2 ? value : value - period * Math.round(value / period);
}

export const wrapAngle = (angle: number): number => wrap(angle, 2 * Math.PI);

export const powerOf = ({ snr }: Plot): number => 10 ** (snr / 10);

export const totalPower = (plots: readonly Plot[]): number =>
  plots.reduce((sum, plot) => sum + powerOf(plot), 0);

export const byRange = (a: Plot, b: Plot): number => a.value[RANGE] - b.value[RANGE];

/** The first of the plots, sorted by range, at `range` or beyond. */
export function firstFrom(plots: readonly Plot[], range: number): number {
  let low = 0;
  let high = plots.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (plots[middle].value[RANGE] < range) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The usable detections of a message. */
export function plotsOf(message: DetectionsMessage, scan: number, fused: boolean): Plot[] {
  const least = fused ? LEAST_FUSED_VARIANCE : LEAST_VARIANCE;
  const plots: Plot[] = [];
  message.detections.forEach((given, detection) => {
    const { range, azimuth, elevation, rangeRate, variance: stated, snr, flags } = given;
    const value = [
      range,
      wrapAngle((azimuth ?? NaN) * DEGREE),
      (elevation ?? NaN) * DEGREE,
      rangeRate ?? NaN,
    ];
    const variance = [
      stated.range,
      (stated.azimuth ?? NaN) * DEGREE ** 2,
      (stated.elevation ?? NaN) * DEGREE ** 2,
      stated.rangeRate ?? NaN,
    ];
    for (let axis = 0; axis < 4; axis++) {
      if (!(Math.abs(value[axis]) < 1e9 && variance[axis] >= 0 && variance[axis] < 1e12)) value[axis] = NaN;
      variance[axis] = Math.max(variance[axis], least[axis]);
    }
    if (!(value[RANGE] > 0)) return;
    const plot: Plot = {
      value,
      variance,
      gain: 0,
      references: [{ sensor: message.sensor, frame: message.frame, detection }],
      body: undefined,
      serial: 0,
      scan,
      snr: Math.abs(snr) < MAX_SNR ? snr : 0,
      poorFit: Array.isArray(flags) && flags.includes('poor-fit'),
      claimed: 0,
      settled: false,
      owner: -1,
      stamp: -1,
    };
    plots.push(plot);
  });
  return plots;
}
