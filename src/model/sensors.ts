import type { CurveSettings } from './curve.js';
import type { DetectionsMessage } from './detections.js';
import type { FrameSink } from './frame.js';

/** Other chirpd services, whose detections are tracked here. */
export interface SensorsSettings {
  type: 'sensors';
  endpoints: string[];
  /** s that a message may wait for earlier ones from the other radars. */
  maxDelay: number;
  curve?: CurveSettings;
}

export interface SensorsSink extends Omit<FrameSink, 'frame'> {
  /** Validated, and in order of time. */
  detections(message: DetectionsMessage): void;
  /** A message was left out, because a later one had already been delivered. */
  late(sensor: string): void;
}

/** Delivers messages until `signal` aborts, and resolves with its sockets closed. */
export type SensorsSource = (sink: SensorsSink, signal: AbortSignal) => Promise<void>;
