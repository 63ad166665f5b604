import type { Vector3 } from './geometry.js';

/** In the site's axes, or as seen from the sensor (m and degrees). One of `position` and `range` is given. */
export interface Place {
  position?: Vector3;
  range?: number;
  azimuth?: number;
  elevation?: number;
}

/** At most one is given; with neither, `rcs` is 1. */
export interface Strength {
  /** m², for the radar equation. */
  rcs?: number;
  /** dB after ideal integration over samples, chirps and channels, whatever the range. */
  snr?: number;
}

export interface Waypoint {
  /** s from the start of the scene. */
  time: number;
  position: Vector3;
}

/** A body of several scatterers, drawn afresh for each frame. */
export interface Extent {
  /** m along the site's axes. */
  size: Vector3;
  /** m/s either side of the body's range rate. */
  speedSpread: number;
  scatterers: number;
  /** Weaker returns by way of the surroundings, which seem to lie behind the body. */
  echoes: number;
}

/** It follows `waypoints`, or moves straight from the place where it is born. */
export interface SceneTarget extends Place, Strength {
  id?: number;
  velocity?: Vector3;
  rangeRate?: number;
  waypoints?: Waypoint[];
  smooth: boolean;
  repeat: boolean;
  /** s from the start of the scene. */
  birth: number;
  death?: number;
  swerling: 0 | 1 | 3;
  extent?: Extent;
}

/** Static reflectors at seeded places. */
export interface RandomClutter {
  count: number;
  range?: [number, number];
  snr: [number, number];
}

export interface Leakage {
  snr: number;
  /** m; one range cell unless given. */
  range?: number;
  /** RMS wander of its complex amplitude, as a fraction of the mean. */
  flicker: number;
}

/** A number is the limit of a seeded uniform error; a list gives each virtual channel's, receivers fastest. */
export interface ChannelErrors {
  /** dB */
  gain: number | number[];
  /** Degrees. */
  phase: number | number[];
  /** m added to every range. */
  rangeBias: number;
}

export interface Interference {
  /** That a chirp is hit. */
  probability: number;
  samples: number;
  /** dB over the noise in one sample. */
  level: number;
  azimuth: number;
}

export interface LinkBudget {
  /** W */
  txPower: number;
  /** dBi, of each antenna. */
  antennaGain: number;
  /** dB, with all losses. */
  noiseFigure: number;
}

export const DEFAULT_BUDGET: LinkBudget = { txPower: 0.01, antennaGain: 8, noiseFigure: 15 };

export interface Scene extends LinkBudget {
  seed: number;
  targets: SceneTarget[];
  clutter?: (Place & Strength)[] | RandomClutter;
  leakage?: Leakage;
  /** A level reflecting plane at site z = `height`. */
  ground?: { height: number; reflection: number };
  channelErrors?: ChannelErrors;
  interference?: Interference;
  /** Degrees between one antenna's half-power points. */
  beamwidth?: { azimuth: number; elevation: number };
  /** RMS of each of I and Q. This, `dcOffset` and `clipLevel` are in sample values, counted from mid-scale. */
  noise?: number;
  dcOffset?: [number, number];
  clipLevel?: number;
  adcBits?: number;
}
