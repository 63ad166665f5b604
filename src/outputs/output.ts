import type { RangeAngleMap, RangeDopplerMap } from '../model/detections.js';
import type { Frame } from '../model/frame.js';
import type { Message } from '../model/messages.js';

export interface Maps {
  rangeDoppler: RangeDopplerMap;
  rangeAngle: RangeAngleMap;
}

/** Somewhere that results go. No method but `close` may wait: an output that is behind drops and counts. */
export interface Output {
  /** `json` is the message, serialised once for all outputs. */
  message?(message: Message, json: string): void;
  /** Each frame that the detector takes. Its bytes are reused afterwards. */
  frame?(frame: Frame): void;
  /** Seconds by stage, and from the frame's arrival to its messages. */
  timing?(stages: Record<string, number>, latency: number): void;
  /** Maps cost time, so they are made only while this is true. */
  wantsMaps?(): boolean;
  maps?(maps: Maps): void;
  /** Running counts for `status`, under names that no other output uses. */
  counts?: Record<string, number>;
  close?(): Promise<void> | void;
}
