import { deviceProfile } from '../../formats/devices/profiles.js';
import { uradRefusal, uradSweepOf } from '../../formats/devices/urad.js';
import { VLD1_BAUD_RATES } from '../../formats/devices/v-ld1.js';
import { configuredShape } from '../../formats/framer.js';
import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import type { Device, SerialSettings } from '../../model/source.js';

/** A user may correct a device's frequencies, timing and antenna positions, but not the form of its frames. */
export function checkDevice(config: RadarConfig, source: SerialSettings, device: Device): void {
  const { radar } = config;
  const own = deviceProfile(device, source, radar);
  const origin: [number, number, number][] = [[0, 0, 0]];
  const sent = { samples: own.samples, radar: { ...radar, tx: origin, rx: origin, ...own.radar } };
  if (configuredShape(sent) !== configuredShape(config) || radar.tx.length > 1) {
    throw new ConfigError(
      `source.device: ${device} sends ${configuredShape(sent)} from 1 TX, but the configuration says ${configuredShape(config)} ` +
        `from ${radar.tx.length} TX. Leave the shape out of \`radar\` and \`samples\`: the device supplies it.`,
    );
  }
  const fixed = [
    ['radar.sweep', radar.sweep, own.radar.sweep ?? 'sawtooth'],
    ['radar.signal', radar.signal, 'beat'],
    ['samples.order', config.samples.order.join(', '), own.samples.order.join(', ')],
  ];
  for (const [key, given, expected] of fixed) {
    if (given !== expected)
      throw new ConfigError(`${key}: this ${device} gives ${expected}, not ${given}. Leave the setting out.`);
  }
  const refusal = device === 'urad' && uradRefusal(uradSweepOf(radar));
  if (refusal) throw new ConfigError(`source.device: a uRAD cannot make this sweep: ${refusal}.`);
  if (device === 'v-ld1' && !VLD1_BAUD_RATES.includes(source.baudRate)) {
    throw new ConfigError(
      `source.baudRate: a V-LD1 cannot run at ${source.baudRate} baud. Choose one of ${VLD1_BAUD_RATES.join(', ')}.`,
    );
  }
}
