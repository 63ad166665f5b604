import type { RadarConfig } from '../model/config.js';
import { FramePool, type FrameSource } from '../model/frame.js';
import type { TruthMessage } from '../model/messages.js';
import { frameBytes } from '../model/samples.js';
import { Stage } from './emulators/stage.js';

/** The scene in real time, with no link between it and the detector. */
export function simulatorSource(config: RadarConfig, onTruth?: (truth: TruthMessage) => void): FrameSource {
  return async (sink, signal) => {
    const warn = (message: string): void => sink.warn(message);
    const stage = new Stage(config, { signal, onTruth, log: { info: () => {}, warn, error: warn } });
    const pool = new FramePool(frameBytes(config.radar, config.samples));
    let expected = 0;
    sink.state('streaming');
    for await (const { number, time, data } of stage.frames()) {
      if (number > expected) sink.lost(number - expected);
      expected = number + 1;
      // The stage reuses its buffer for the next frame, while this one may wait in a queue.
      const copy = pool.take();
      copy.data.set(data);
      sink.frame({ number, time, ...copy });
    }
  };
}
