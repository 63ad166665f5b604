import { Detector } from '../detection/detector.js';
import type { RadarConfig } from '../model/config.js';
import type { Frame } from '../model/frame.js';
import type { Log } from '../model/log.js';
import type { Message } from '../model/messages.js';
import { TrackingStage } from './tracking-stage.js';

/** s of transform under which waking another thread, and being woken by it, adds too much to a frame's latency. */
const QUICK = 1e-3;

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

  /**
   * One frame at a time. Throws DamagedFrameError for a frame that cannot be used. When `idle`, with no other frame
   * coming in, a quick one is done on the event loop.
   */
  async process(frame: Frame, idle: boolean): Promise<Message[]> {
    const { detector } = this;
    const quick = idle && detector.seconds.transform > 0 && detector.seconds.transform < QUICK;
    const detections = quick ? detector.processSync(frame) : await detector.process(frame);
    return [detections, ...(this.tracking?.update(detections) ?? [])];
  }
}
