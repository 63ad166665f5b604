import { setImmediate, setTimeout } from 'node:timers/promises';
import type { RadarConfig } from '../model/config.js';
import type { FrameSource } from '../model/frame.js';
import type { TruthMessage } from '../model/messages.js';
import { radarFigures } from '../model/radar.js';
import { Simulator, type SimulatedFrame } from './simulator.js';

/** s. Further behind than this, frames are skipped instead of being made late. */
const MAX_LAG = 1;

/** Yields each frame when its last chirp ends, stamped in Unix time, until `signal` aborts. */
export async function* pacedFrames(config: RadarConfig, signal: AbortSignal): AsyncGenerator<SimulatedFrame> {
  const simulator = new Simulator(config);
  const { frameInterval } = config.radar;
  const { frameDuration } = radarFigures(config.radar, true);
  const [unixStart, started] = [Date.now() / 1000, performance.now()];
  const lagOf = (number: number): number =>
    (performance.now() - started) / 1000 - number * frameInterval - frameDuration;
  for (let number = 0; !signal.aborted; number++) {
    if (lagOf(number) > MAX_LAG) {
      const missed = Math.floor(lagOf(number) / frameInterval);
      simulator.skip(missed);
      number += missed;
    }
    const simulated = simulator.next(unixStart + number * frameInterval);
    const early = -lagOf(number);
    // Even when late, the event loop gets a turn. An abort only ends the wait.
    await (early > 0 ? setTimeout(early * 1000, undefined, { signal }).catch(() => {}) : setImmediate());
    if (!signal.aborted) yield simulated;
  }
}

export function simulatorSource(config: RadarConfig, onTruth?: (truth: TruthMessage) => void): FrameSource {
  return async (sink, signal) => {
    let expected = 0;
    sink.state('streaming');
    for await (const { frame, truth } of pacedFrames(config, signal)) {
      if (frame.number > expected) sink.lost(frame.number - expected);
      expected = frame.number + 1;
      onTruth?.(truth);
      sink.frame(frame);
    }
  };
}
