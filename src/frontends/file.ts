import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import type { Frame, FrameSource } from '../model/frame.js';
import type { FileSettings } from '../model/source.js';
import { openRecording } from './recordings/open.js';
import type { Recording, Reports } from './recordings/recording.js';

/** s. A longer pause in a recording, such as between two runs, is not sat through. */
const LONGEST_PAUSE = 2;
/** ms that a timer may be late and the time still be made up. More would come as a burst. */
const TIMER_SLACK = 4;

function checkLayout(recording: Recording, { radar, samples }: RadarConfig): void {
  const layout = recording.layout(radar, samples, samples);
  if (!isDeepStrictEqual(layout, samples))
    throw new ConfigError(`${recording.name} needs the setting samples: ${JSON.stringify(layout)}.`);
}

/** Plays a recording at the pace at which it was made. Numbers and times carry on through each loop. */
export function fileSource(config: RadarConfig, source: FileSettings): FrameSource {
  const { radar } = config;
  const longest = Math.max(LONGEST_PAUSE, radar.frameInterval);

  return async (sink, signal) => {
    let last: Pick<Frame, 'number' | 'time'> | undefined;
    let due = 0;
    do {
      const recording = await openRecording(source.path);
      const stop = (): void => void recording.close();
      signal.addEventListener('abort', stop);
      const before = last;
      // A pipe sets its own pace, and cannot be played again.
      const piped = recording.progress().total === undefined;
      const reports: Reports = {
        warn: (message) => (before ? undefined : sink.warn(message)),
        damaged: (reason) => sink.damaged(reason),
        lost: (frames) => sink.lost(frames),
      };
      let shift = before ? undefined : { number: 0, time: 0 };
      try {
        checkLayout(recording, config);
        for await (const frame of recording.frames(config, reports)) {
          if (before && !shift) {
            const time = before.time + radar.frameInterval - frame.time;
            shift = { number: before.number + 1 - frame.number, time };
          }
          const [number, time] = [frame.number + (shift?.number ?? 0), frame.time + (shift?.time ?? 0)];
          const pause = last && !piped ? Math.min(time - last.time, longest) : 0;
          const now = performance.now();
          due = Math.max(due + 1000 * (pause < 0 ? radar.frameInterval : pause), now - TIMER_SLACK);
          if (due > now) await sleep(due - now, undefined, { signal }).catch(() => {});
          if (signal.aborted) return;
          if (!last) sink.state('streaming');
          last = { number, time };
          sink.frame({ ...frame, number, time });
        }
      } finally {
        signal.removeEventListener('abort', stop);
        await recording.close();
      }
      if (piped || last === before) return;
    } while (source.loop && !signal.aborted);
  };
}
