// Warnings for samples that contradict the configuration. Each is given once, and names the setting to try.
import type { RadarConfig } from '../model/config.js';
import type { Log } from '../model/log.js';
import type { Output } from '../outputs/output.js';
import { checkLevels } from './data-checks/levels.js';
import { checkIqOrder } from './data-checks/iq-order.js';

/** Levels are looked at in one frame of so many: closely at the start, where a wrong setting shows. */
const levelPeriod = (frames: number): number => (frames < 256 ? 16 : 128);
/** The spectrum costs more, so it is taken of these frames only, and only until one shows a return. */
const SPECTRUM_FRAMES = [0, 16, 256];
/** Samples in a spectrum. More show weaker returns, but a live source must not be kept waiting. */
const SPECTRUM_SAMPLES = { live: 2 ** 10, recording: 2 ** 14 };

export function dataChecks(
  config: RadarConfig,
  log: Log,
  kind: keyof typeof SPECTRUM_SAMPLES = 'live',
): Output {
  const given = new Set<string>();
  let [seen, orderSettled] = [0, false];
  return {
    frame({ data }) {
      const count = seen++;
      if (count % levelPeriod(count) !== 0) return;
      const finding = checkLevels(data, config.samples.format);
      if (finding && !given.has(finding.kind)) {
        given.add(finding.kind);
        log.warn(finding.message);
      }
      // The spectrum of wrongly read numbers says nothing about their order.
      if (orderSettled || finding?.kind === 'format' || !SPECTRUM_FRAMES.includes(count)) return;
      const { settled, message } = checkIqOrder(data, config, SPECTRUM_SAMPLES[kind]);
      orderSettled = settled;
      if (message) log.warn(message);
    },
  };
}
