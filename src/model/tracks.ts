import type { Envelope } from './envelope.js';
import type { Vector3 } from './geometry.js';

/** In the site's axes. */
export interface Track {
  id: number;
  status: 'confirmed' | 'tentative';
  position: Vector3;
  velocity: Vector3;
  /** 6 × 6, over position then velocity. */
  covariance: number[][];
  /** Log-likelihood ratio of its best branch against clutter. */
  score: number;
  /** That the target exists now. */
  probability: number;
}

export interface TracksMessage extends Envelope<'tracks'> {
  tracks: Track[];
}

/** Names one entry of a `detections` message. */
export interface DetectionReference {
  sensor: string;
  frame: number;
  /** Its index in `detections`. */
  detection: number;
}

/** One account of a track's recent detections. */
export interface TrackBranch {
  id: number;
  track: number;
  /** The branch of the frame before that it grew from; null for a track's first. */
  parent: number | null;
  score: number;
  position: Vector3;
  velocity: Vector3;
  /** Oldest first. */
  history: DetectionReference[];
}

export interface HypothesesMessage extends Envelope<'hypotheses'> {
  branches: TrackBranch[];
  /** Best first. */
  hypotheses: { score: number; probability: number; branches: number[] }[];
}

export interface TrackingSettings {
  enabled: boolean;
  detectionProbability: number;
  /** White acceleration, m²/s³. */
  processNoise: number;
  motion: 'constant-velocity' | 'imm';
  /** Whether several returns may be one body. */
  grouping: boolean;
  /** For each cluster, and in a message. */
  maxHypotheses: number;
  /** For each track. */
  maxBranches: number;
  /** Frames of each radar for which an association stays open. */
  scanDepth: number;
}
