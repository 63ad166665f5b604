import type { Envelope } from './envelope.js';
import type { SourceState } from './frame.js';

/** Since the start. in = processed + dropped + damaged, at every moment. */
export interface FrameCounts {
  /** Frames that arrived and whose fate is settled: those still queued are not yet counted. */
  in: number;
  processed: number;
  /** Pushed out of the full queue, or still in it at shutdown. */
  dropped: number;
  damaged: number;
  /** Never arrived: gaps in the front end's numbering. */
  lost: number;
  /** With a `sensors` source: those of the dropped that came after later messages. */
  late?: number;
}

export interface StatusMessage extends Envelope<'status'> {
  source: { type: string; state: SourceState; detail?: string };
  frames: FrameCounts;
  /** Frames waiting or being processed. */
  queued: number;
  /** Frames processed a second, since the last status. */
  frameRate: number;
  /** s from a frame's arrival to its messages, since the last status; null with no frames. */
  latency: { median: number; max: number } | null;
  kernel: string | null;
  /** The running counts of the detector, the tracker and the outputs. */
  detector?: Record<string, number>;
  tracker?: Record<string, number>;
  outputs: Record<string, number>;
}
