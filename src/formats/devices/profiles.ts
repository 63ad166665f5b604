import type { RadarProfile } from '../../model/radar.js';
import type { SampleLayout } from '../../model/samples.js';
import { bitsPerByte, VLD1_OVERHEAD, type Device, type SerialSettings } from '../../model/source.js';
import { DEFAULT_PRESET, presetProfile, PSOC6_SAMPLES } from './psoc6-presets.js';
import { URAD_SAMPLES, uradProfile, uradReplyBytes, type UradSweep } from './urad.js';
import { SWEEP_BYTES, VLD1_SAMPLES, vld1Profile } from './v-ld1.js';

/** s between requests, within what the devices are said to manage. */
const POLL_INTERVAL = 0.05;
/** s allowed for a measurement, besides its time on the wire. */
const MEASURING_TIME = 0.035;

export interface DeviceProfile {
  radar: Partial<RadarProfile>;
  samples: SampleLayout;
}

/** The settings under `radar` from which others follow. */
export type Choices = Partial<
  Pick<RadarProfile, 'sweep' | 'startFrequency' | 'samplesPerChirp' | 'sampleRate'>
>;

function polled(source: SerialSettings, replyBytes: number): { frameInterval: number } {
  const wire = (replyBytes * bitsPerByte(source)) / source.baudRate;
  return { frameInterval: Math.max(POLL_INTERVAL, Math.ceil(100 * (wire + MEASURING_TIME)) / 100) };
}

/** The `radar` and `samples` that a device supplies. */
export function deviceProfile(device: Device, source: SerialSettings, choices: Choices): DeviceProfile {
  switch (device) {
    case 'psoc6':
      return { radar: { ...presetProfile(source.preset ?? DEFAULT_PRESET) }, samples: PSOC6_SAMPLES };
    case 'v-ld1': {
      const radar = vld1Profile(source.maxRange ?? 20, choices.sampleRate);
      return { radar: { ...radar, ...polled(source, SWEEP_BYTES + VLD1_OVERHEAD) }, samples: VLD1_SAMPLES };
    }
    case 'urad': {
      const start = Math.round((choices.startFrequency ?? 24.005e9) / 1e6) - 24000;
      const sweep: UradSweep = {
        sweep: source.sweep ?? choices.sweep ?? 'sawtooth',
        start,
        bandwidth: source.bandwidth
          ? Math.round(source.bandwidth / 1e6)
          : Math.max(50, Math.min(240, 245 - start)),
        samples: choices.samplesPerChirp ?? 200,
      };
      return {
        radar: { ...uradProfile(sweep), ...polled(source, uradReplyBytes(sweep)) },
        samples: URAD_SAMPLES,
      };
    }
  }
}
