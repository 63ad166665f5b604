import type { Envelope } from './envelope.js';
import type { Vector3 } from './geometry.js';

export interface Track {
  id: number;
  status: 'confirmed' | 'tentative';
  position: Vector3;
  velocity: Vector3;
  /** 6 × 6, over position then velocity. */
  covariance: number[][];
  score: number;
  probability: number;
}

export interface TracksMessage extends Envelope<'tracks'> {
  tracks: Track[];
}

export interface HypothesesMessage extends Envelope<'hypotheses'> {
  branches: {
    id: number;
    track: number;
    parent: number | null;
    score: number;
    position: Vector3;
    velocity: Vector3;
    history: unknown[];
  }[];
  /** Best first. */
  hypotheses: { score: number; probability: number; branches: number[] }[];
}

export interface TrackingSettings {
  enabled: boolean;
  detectionProbability: number;
  /** White acceleration, m²/s³. */
  processNoise: number;
}
