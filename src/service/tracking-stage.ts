import type { Config } from '../model/config.js';
import type { DetectionsMessage } from '../model/detections.js';
import { envelope } from '../model/envelope.js';
import { messageOf } from '../model/errors.js';
import type { Log } from '../model/log.js';
import type { HypothesesMessage, TracksMessage } from '../model/tracks.js';
import { Tracker } from '../tracking/tracker.js';

/** The tracker, started afresh if it fails: losing the tracks is better than losing the service. */
export class TrackingStage {
  readonly seconds = { tracking: 0 };
  private tracker: Tracker;
  private failures = 0;

  constructor(
    private readonly config: Config,
    private readonly log: Log,
  ) {
    this.tracker = new Tracker(config.tracking, config.id);
  }

  get counts(): Record<string, number> {
    return { ...this.tracker.counts, failures: this.failures };
  }

  update(detections: DetectionsMessage): [TracksMessage, HypothesesMessage] {
    const start = performance.now();
    try {
      const { tracks, hypotheses } = this.tracker.update(detections);
      return [tracks, hypotheses];
    } catch (error) {
      const { frame, time } = detections;
      const { id, tracking } = this.config;
      this.failures++;
      this.log.error(`The tracker failed on frame ${frame} and starts again: ${messageOf(error)}`);
      this.tracker = new Tracker(tracking, id);
      return [
        { ...envelope('tracks', id, frame, time), tracks: [] },
        { ...envelope('hypotheses', id, frame, time), branches: [], hypotheses: [] },
      ];
    } finally {
      this.seconds.tracking = (performance.now() - start) / 1000;
    }
  }
}
