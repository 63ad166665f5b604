import type { DetectionsMessage, RangeAngleMessage } from './detections.js';
import type { Vector3 } from './geometry.js';
import type { Envelope } from './envelope.js';
import type { StatusMessage } from './status.js';
import type { HypothesesMessage, TracksMessage } from './tracks.js';

export interface TruthMessage extends Envelope<'truth'> {
  /** In the site's axes. */
  targets: { id: number; position: Vector3; velocity: Vector3 }[];
}

export type Message =
  DetectionsMessage | TracksMessage | HypothesesMessage | RangeAngleMessage | StatusMessage | TruthMessage;

export const MESSAGE_TYPES = [
  'detections',
  'tracks',
  'hypotheses',
  'rangeAngle',
  'status',
  'truth',
] as const satisfies Message['type'][];
