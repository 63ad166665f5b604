import type { Gaussian } from './gaussian.js';
import type { Plot } from './plot.js';
import type { Freedom } from './pose.js';
import type { Sensor } from './sensor.js';

/** One account of which detections a target gave. */
export interface Branch {
  id: number;
  parent: number | null;
  /** ln of the likelihood ratio of this account against its detections being clutter. */
  score: number;
  /** The probability that the target is still there, if this account is true. */
  alive: number;
  /** That this account is true, over all hypotheses. */
  probability: number;
  /** One for each motion mode. */
  states: Gaussian[];
  /** A hit that `states` does not yet include: most new branches are pruned before it is worth the work. */
  pending: Plot | undefined;
  freedom: Freedom;
  /** The plots not yet settled by N-scan pruning, oldest first. Shared between branches: never changed. */
  history: readonly Plot[];
  hits: number;
  /** Since the last hit, by radars that could see it. */
  misses: number;
  lastHit: number;
}

/** The branches that grew from one first detection. At most one of them is true. */
export interface Tree {
  branches: Branch[];
  /** Its branch in the best global hypothesis. */
  best: Branch | undefined;
  /** Branches less probable than this are pruned. */
  floor: number;
  /** When and by which radar it was first detected. */
  born: number;
  sensor: Sensor;
  /** The published id, or 0 before it has one. */
  id: number;
  confirmed: boolean;
}

/** One message, ready for association. */
export interface Scan {
  time: number;
  sensor: Sensor;
  /** By rising range. */
  plots: Plot[];
}
