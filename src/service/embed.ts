import { loadConfig } from '../config/load.js';
import { parseConfig } from '../config/parse.js';
import type { ConfigInput } from '../config/schema/config.js';
import { Detector as FrameDetector } from '../detection/detector.js';
import { parseDetections } from '../formats/detections.js';
import { kernelWarning } from '../kernels/addon.js';
import type { KernelName } from '../kernels/chain-plan.js';
import { withRadar, type Config } from '../model/config.js';
import type { Coverage, DetectionsMessage } from '../model/detections.js';
import { envelope } from '../model/envelope.js';
import type { Frame } from '../model/frame.js';
import type { TruthMessage } from '../model/messages.js';
import { radarFigures } from '../model/radar.js';
import type { HypothesesMessage, TracksMessage } from '../model/tracks.js';
import { Simulator as SceneSimulator } from '../simulation/simulator.js';
import { Tracker as HypothesisTracker } from '../tracking/tracker.js';

/** The keys of a configuration file, or the path of one. */
export type Configuration = ConfigInput | string;

/** One frame's samples, laid out as `samples` says. Numbers and times run on from the last frame unless given. */
export type FrameInput = ArrayBufferView | { data: ArrayBufferView; number?: number; time?: number };

export interface Detector {
  readonly kernel: KernelName;
  readonly coverage: Coverage;
  /** Runs off the event loop, in the order called. Neither change nor transfer the samples until it settles. */
  process(frame: FrameInput): Promise<DetectionsMessage>;
  processSync(frame: FrameInput): DetectionsMessage;
}

export interface Tracker {
  /** Takes one frame's detections, in order of time. The frame's number and the sensor's name may be left out. */
  update(detections: Partial<DetectionsMessage> & Pick<DetectionsMessage, 'time' | 'detections'>): {
    tracks: TracksMessage;
    hypotheses: HypothesesMessage;
  };
}

export interface Simulator {
  /** The next frame, one `frameInterval` after the last. */
  next(): { frame: { number: number; time: number; data: Uint8Array }; truth: TruthMessage };
}

const MAX_PENDING_FRAMES = 1024;
let warned = false;

function configOf(config: Configuration): Config {
  return typeof config === 'string' ? loadConfig({ file: config }) : parseConfig(config);
}

export function createDetector(config: Configuration): Detector {
  const settings = withRadar(configOf(config));
  const detector = new FrameDetector(settings);
  const warning = kernelWarning();
  if (warning && !warned) process.emitWarning(warning, { code: 'CHIRPD_KERNEL' });
  warned = true;
  const { frameDuration } = radarFigures(settings.radar, true);
  let next = 0;
  let pending = 0;
  let last: Promise<unknown> = Promise.resolve();

  function frameOf(input: FrameInput): Frame {
    const given: Exclude<FrameInput, ArrayBufferView> = ArrayBuffer.isView(input)
      ? { data: input }
      : { ...input };
    const { data, number = next, time = number * settings.radar.frameInterval + frameDuration / 2 } = given;
    if (!ArrayBuffer.isView(data))
      throw new TypeError(`frame: expected a typed array, or { data } holding one, got ${typeof data}.`);
    if (!Number.isInteger(number) || !Number.isFinite(time))
      throw new TypeError(`frame: expected a whole number and a time in seconds, got ${number} and ${time}.`);
    next = number + 1;
    return { number, time, data: new Uint8Array(data.buffer, data.byteOffset, data.byteLength) };
  }

  return {
    kernel: detector.kernel,
    coverage: detector.coverage,
    async process(input) {
      if (pending >= MAX_PENDING_FRAMES)
        throw new Error(
          `${pending} frames are waiting, which is the limit. Await process() before sending more.`,
        );
      const frame = frameOf(input);
      pending++;
      const result = last.then(() => detector.process(frame)).finally(() => pending--);
      last = result.catch(() => {});
      return result;
    },
    processSync(input) {
      if (pending > 0) throw new Error('The detector is busy. Await process() before calling processSync().');
      return detector.processSync(frameOf(input));
    },
  };
}

export function createTracker(config: Configuration = {}): Tracker {
  const { id, tracking } = configOf(config);
  // With no name of its own, it speaks under the sensor's.
  const tracker = new HypothesisTracker(
    tracking,
    typeof config === 'string' || 'id' in config ? id : undefined,
  );
  let frame = 0;
  return {
    update: (input) =>
      tracker.update(
        parseDetections({ ...envelope('detections', id, frame++, 0), ...input, time: input?.time }),
      ),
  };
}

export function createSimulator(config: Configuration): Simulator {
  const simulator = new SceneSimulator(withRadar(configOf(config)));
  return {
    next() {
      const { frame, truth } = simulator.next();
      return { frame: { number: frame.number, time: frame.time, data: frame.data }, truth };
    },
  };
}
