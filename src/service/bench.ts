// How fast this machine runs a configuration, on simulated frames.
import type { RadarConfig } from '../model/config.js';
import type { Log } from '../model/log.js';
import { frameBytes } from '../model/samples.js';
import { Simulator } from '../simulation/simulator.js';
import { jsonOf } from './json.js';
import { Pipeline } from './pipeline.js';

/** Simulating a frame takes longer than processing it, so a few are made first and played in a loop. */
const MAX_FRAMES = 40;
const MAX_BYTES = 16 * 2 ** 20;
/** The share of the time that goes to warming up the compiler and the caches. */
const WARM_UP = 0.3;
const MAX_TIMED_FRAMES = 100_000;

export interface Speed {
  kernel: string;
  threads: number;
  /** Frames timed, and their mean number of detections. */
  frames: number;
  detections: number;
  /** Median seconds a frame, by stage and as `total`. */
  seconds: Record<string, number>;
  /** Frames a second, from the mean time, and the share of it that the radar needs. */
  frameRate: number;
  load: number;
}

const median = (values: number[]): number => Float64Array.from(values).sort()[values.length >> 1];

/** From samples to JSON, as the service does it, for about `duration` seconds. */
export async function measureSpeed(config: RadarConfig, duration: number, log: Log): Promise<Speed> {
  const { radar, samples, detection } = config;
  const simulator = new Simulator(config);
  const length = Math.max(1, Math.min(MAX_FRAMES, Math.floor(MAX_BYTES / frameBytes(radar, samples))));
  const frames = Array.from({ length }, () => simulator.next().frame.data);
  const pipeline = new Pipeline(config, log);
  const stages: Record<string, number[]> = {};
  let [timed, detections, busy] = [0, 0, 0];
  const begun = performance.now();
  const progress = (): number => (performance.now() - begun) / (1e3 * duration);
  for (let number = 0; timed === 0 || (progress() < 1 && timed < MAX_TIMED_FRAMES); number++) {
    const before = pipeline.detector.counts.detections;
    const start = performance.now();
    const messages = await pipeline.process(
      { number, time: number * radar.frameInterval, data: frames[number % length] },
      true,
    );
    const processed = performance.now();
    for (const message of messages) jsonOf(message);
    const end = performance.now();
    if (number === 0 || progress() < WARM_UP) continue;
    const seconds = { ...pipeline.seconds, json: (end - processed) / 1e3, total: (end - start) / 1e3 };
    for (const [stage, value] of Object.entries(seconds)) (stages[stage] ??= []).push(value);
    timed++;
    busy += seconds.total;
    detections += pipeline.detector.counts.detections - before;
  }
  return {
    kernel: pipeline.detector.kernel,
    threads: detection.threads,
    frames: timed,
    detections: detections / timed,
    seconds: Object.fromEntries(Object.entries(stages).map(([stage, values]) => [stage, median(values)])),
    frameRate: timed / busy,
    load: busy / timed / radar.frameInterval,
  };
}
