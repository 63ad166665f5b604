import {
  decodeUradSettings,
  encodeUradReply,
  URAD,
  URAD_SETTINGS_BYTES,
  uradProfile,
  uradSweepOf,
  type UradSweep,
} from '../../formats/devices/urad.js';
import { isDeepStrictEqual } from 'node:util';
import type { SerialSettings } from '../../model/source.js';
import { deviceEnd, type DevicePort } from './serial-port.js';
import type { Emulator, Stage } from './stage.js';

async function play(stage: Stage, port: DevicePort): Promise<void> {
  const acknowledge = (): Promise<void> => port.write(Buffer.from([URAD.acknowledge]));
  let powered = false;
  let sweep: UradSweep | undefined;
  while (!stage.signal.aborted) {
    const [command] = (await port.take(1)) ?? [];
    if (command === URAD.powerOn || command === URAD.powerOff) {
      powered = command === URAD.powerOn;
      stage.log.info(`The host turned the radar ${powered ? 'on' : 'off'}.`);
      await acknowledge();
    } else if (command === URAD.configure) {
      const settings = await port.take(URAD_SETTINGS_BYTES);
      sweep = settings && decodeUradSettings(settings);
      if (!sweep) {
        stage.log.warn(
          'Ignored settings that are damaged, or ask for more than sawtooth or triangle I and Q.',
        );
        continue;
      }
      if (!isDeepStrictEqual(sweep, uradSweepOf(stage.config.radar))) stage.retune(uradProfile(sweep));
      await acknowledge();
    } else if (command === URAD.measure && powered && sweep) {
      const chosen = sweep;
      await stage.measure(({ data }) => stage.faults.send(encodeUradReply(data, chosen), port.write));
    }
  }
}

export function uradEmulator(source: SerialSettings): Emulator {
  return (stage) => deviceEnd(stage, source, (port) => play(stage, port));
}
