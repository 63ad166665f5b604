import { Detector } from '../detection/detector.js';
import type { RadarConfig } from '../model/config.js';
import type { Frame } from '../model/frame.js';
import type { Log } from '../model/log.js';
import type { Message } from '../model/messages.js';
import { TrackingStage } from './tracking-stage.js';

/** A live frame in, its messages out. */
export class Pipeline {
  readonly detector: Detector;
  readonly tracking?: TrackingStage;

  constructor(config: RadarConfig, log: Log) {
    this.detector = new Detector(config);
    if (config.tracking.enabled) this.tracking = new TrackingStage(config, log);
  }

  /** The last frame's seconds, by stage. */
  get seconds(): Record<string, number> {
    return { ...this.detector.seconds, ...this.tracking?.seconds };
  }

  /** One frame at a time. Throws DamagedFrameError for a frame that cannot be used. */
  async process(frame: Frame): Promise<Message[]> {
    const detections = await this.detector.process(frame);
    return [detections, ...(this.tracking?.update(detections) ?? [])];
  }
}
