import type { Envelope } from './envelope.js';
import type { Mount, Vector3 } from './geometry.js';

/** In the sensor's axes: m, m/s (positive receding) and degrees. Null where the radar cannot observe it. */
export interface Measurement {
  range: number;
  rangeRate: number | null;
  azimuth: number | null;
  elevation: number | null;
}

/** Why a detection's variances are wider than its SNR alone would make them, or its values in doubt. */
export type DetectionFlag =
  'clipped' | 'poor-fit' | 'ambiguous-speed' | 'ambiguous-angle' | 'ambiguous-pairing';

export interface Detection extends Measurement {
  /** dB, after ideal integration over samples, chirps and channels. */
  snr: number;
  variance: Measurement;
  /** In the site's axes, after `mount`. */
  position: Vector3;
  covariance: number[][];
  /** Left out when there are none. */
  flags?: DetectionFlag[];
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
  cfar: 'cell-averaging' | 'greatest-of' | 'smallest-of' | 'ordered-statistic';
  /** m. Without them, every range beyond the radar's own leakage is searched. */
  minRange?: number;
  maxRange?: number;
  removeStatic: boolean;
  extendSpeed: boolean;
  /** In a frame. The strongest are kept, and the rest counted. */
  maxDetections: number;
  /** Threads that share a live frame's transforms, or take a recording's frames in turn. */
  threads: number;
}
