import type { Envelope } from './envelope.js';
import type { Mount, Vector3 } from './geometry.js';

/** In the sensor's axes: m, m/s (positive receding) and degrees. Null where the radar cannot observe it. */
export interface Measurement {
  range: number;
  rangeRate: number | null;
  azimuth: number | null;
  elevation: number | null;
}

export interface Detection extends Measurement {
  /** dB */
  snr: number;
  variance: Measurement;
  /** In the site's axes, after `mount`. */
  position: Vector3;
  covariance: number[][];
}

/** What a sensor searched, as [least, greatest] in its own axes; null where it does not measure. */
export interface Coverage {
  range: [number, number];
  rangeRate: [number, number] | null;
  azimuth: [number, number] | null;
  elevation: [number, number] | null;
}

export interface DetectionsMessage extends Envelope<'detections'> {
  /** Left out when it is the origin. */
  mount?: Mount;
  coverage?: Coverage;
  detections: Detection[];
}

/** Power over range and one other axis, for display. */
export interface PowerMap {
  /** m */
  ranges: number[];
  /** dB, one row for each range. */
  power: number[][];
}

export interface RangeAngleMap extends PowerMap {
  /** Azimuths in degrees, rising. */
  angles: number[];
}

export interface RangeDopplerMap extends PowerMap {
  /** m/s, rising. */
  rangeRates: number[];
}

export interface RangeAngleMessage extends Envelope<'rangeAngle'>, RangeAngleMap {}

export interface DetectionSettings {
  /** Per range-Doppler cell. */
  falseAlarmRate: number;
  removeStatic: boolean;
  extendSpeed: boolean;
}
