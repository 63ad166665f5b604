import { availableParallelism } from 'node:os';
import { Detector } from '../detection/detector.js';
import { activeKernel, createWorker } from '../kernels/addon.js';
import type { ChainWorker } from '../kernels/chain-plan.js';
import type { RadarConfig } from '../model/config.js';
import type { Frame } from '../model/frame.js';
import { frameShape } from '../model/samples.js';

/** A worker's queue must last while the calling thread does a frame of its own, and finishes those before it. */
const WORKER_LANES = 3;
const OWN_LANES = 2;
/** For all lanes, at about 16 bytes a sample. Frames too large for it are shared among the threads one at a time. */
const MAX_BYTES = 256 * 2 ** 20;

interface Lane {
  detector: Detector;
  /** Left out for the calling thread. */
  worker?: ChainWorker;
}

/**
 * Gives whole frames to threads, for a caller that has many at hand. That beats sharing each frame: a lane's spectra
 * stay in one core's cache, and no thread waits for another within a frame.
 */
export class Lanes {
  private readonly free: Lane[];
  private readonly started: { frame: Frame; lane: Lane }[] = [];

  /** Without `ahead`, each frame is due as soon as it has been started. */
  constructor(config: RadarConfig, ahead: boolean) {
    const { chirp, rx, sample } = frameShape(config.radar);
    const workers = Math.min(config.detection.threads - 1, availableParallelism());
    const lanes = OWN_LANES + WORKER_LANES * workers;
    if (!ahead || workers === 0 || activeKernel() === 'js' || 16 * chirp * rx * sample * lanes > MAX_BYTES) {
      this.free = [{ detector: new Detector(config) }];
      return;
    }
    const alone = { ...config, detection: { ...config.detection, threads: 1 } };
    const threads = Array.from({ length: workers }, createWorker);
    this.free = Array.from({ length: lanes }, (_, i) => ({
      detector: new Detector(alone),
      worker: i < WORKER_LANES * workers ? threads[i % workers] : undefined,
    }));
  }

  get busy(): boolean {
    return this.started.length > 0;
  }

  /** Whether `take` comes before the next `start`. Feeding the workers comes first, and a frame of one's own last. */
  get due(): boolean {
    if (!this.busy || this.free.some(({ worker }) => worker)) return false;
    return this.free.length === 0 || this.started[0].lane.detector.ready;
  }

  start(frame: Frame): void {
    const ofWorker = this.free.findIndex(({ worker }) => worker);
    const [lane] = this.free.splice(Math.max(0, ofWorker), 1);
    this.started.push({ frame, lane });
    lane.detector.start(frame, lane.worker);
  }

  /** The oldest frame, and the detector that must finish it before the next `start`. */
  take(): { frame: Frame; detector: Detector } {
    const [{ frame, lane }] = this.started.splice(0, 1);
    this.free.push(lane);
    return { frame, detector: lane.detector };
  }
}
