import { createFramer, IDLE_TIME } from '../formats/framings.js';
import type { RadarConfig } from '../model/config.js';
import type { FrameSource } from '../model/frame.js';
import type { SerialSettings } from '../model/source.js';
import { monotonic } from './frame-clock.js';
import { reconnecting } from './reconnect.js';
import { withSerial } from './serial-link.js';

/** Timeouts of silence before the port is reopened. Opening resets many boards, which need time to boot. */
const REOPEN_AFTER = 5;

/** Firmware that streams without being asked. */
export function serialSource(config: RadarConfig, source: SerialSettings): FrameSource {
  const advice = `Check that the device is sending, at ${source.baudRate} baud.`;
  return reconnecting(config, (intake) => {
    const framer = createFramer(config, source, intake);
    return (signal) =>
      withSerial(source, async (link) => {
        try {
          while (!signal.aborted) {
            const chunk = await link.read(IDLE_TIME, signal);
            if (signal.aborted) return;
            if (chunk) framer.push(chunk, monotonic());
            else framer.idle?.();
            if (intake.checkSilence(source.path, advice) && intake.quietFor > REOPEN_AFTER * intake.timeout)
              throw new Error(`Reopening ${source.path}, which gives no frames. ${advice}`);
          }
        } catch (error) {
          framer.reset();
          throw error;
        }
      });
  });
}
