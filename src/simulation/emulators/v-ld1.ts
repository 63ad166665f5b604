import {
  DONE,
  PARAMETER_BYTES,
  RADC,
  RANGE_PARAMETER,
  VERSION_BYTES,
  VLD1_BAUD_RATES,
  VLD1_HEADER_BYTES,
  VLD1_RANGES,
  VLD1_RESPONSES,
  vld1Packet,
  vld1Profile,
} from '../../formats/devices/v-ld1.js';
import type { Frame } from '../../model/frame.js';
import type { SerialSettings } from '../../model/source.js';
import { deviceEnd, type DevicePort } from './serial-port.js';
import type { Emulator, Stage } from './stage.js';

const VERSION = Buffer.from('V-LD1_APP-EMULATED'.padEnd(VERSION_BYTES, '\0'));

const response = (meaning: string): Buffer => vld1Packet('RESP', [VLD1_RESPONSES.indexOf(meaning)]);

function sweepReply({ data, number }: Frame, mask: number): Buffer {
  const count = Buffer.alloc(4);
  count.writeUInt32LE(number >>> 0);
  const packets = [response('ok')];
  if (mask & RADC) packets.push(vld1Packet('RADC', data));
  if (mask & DONE) packets.push(vld1Packet('DONE', count));
  return Buffer.concat(packets);
}

/** It sends raw sweeps only: the device's own spectrum and distance are refused as bad values. */
class Vld1 {
  /** As in flash, these outlast an unplug. */
  private readonly parameters = Buffer.alloc(PARAMETER_BYTES);
  /** The range setting that the stage's profile is for. */
  private tuned: number;

  constructor(
    private readonly stage: Stage,
    { maxRange = 20 }: SerialSettings,
  ) {
    this.parameters.set(VERSION);
    this.tuned = VLD1_RANGES.indexOf(maxRange);
  }

  async play(port: DevicePort): Promise<void> {
    while (!this.stage.signal.aborted) {
      const header = await port.take(VLD1_HEADER_BYTES);
      if (!header) continue;
      const length = header.readUInt32LE(4);
      const payload = length <= PARAMETER_BYTES ? await port.take(length) : undefined;
      if (payload) await this.obey(port, header.toString('latin1', 0, 4), payload[0]);
      else await port.write(response('UART error'));
    }
  }

  private async obey(port: DevicePort, command: string, value: number): Promise<void> {
    const { stage, parameters } = this;
    const accept = (...packets: Buffer[]): Promise<void> =>
      port.write(Buffer.concat([response('ok'), ...packets]));
    const refuse = (): Promise<void> => port.write(response('bad value'));
    switch (command) {
      case 'INIT':
        if (!(value in VLD1_BAUD_RATES)) return refuse();
        await accept(vld1Packet('VERS', VERSION));
        return port.setBaudRate(VLD1_BAUD_RATES[value]);
      case 'GRPS':
        return accept(vld1Packet('RPST', parameters));
      case 'RRAI':
        if (!(value in VLD1_RANGES)) return refuse();
        parameters[RANGE_PARAMETER] = value;
        return accept();
      case 'GNFD':
        if ((value | RADC | DONE) !== (RADC | DONE)) return refuse();
        if (this.tuned !== parameters[RANGE_PARAMETER]) {
          this.tuned = parameters[RANGE_PARAMETER];
          stage.retune(vld1Profile(VLD1_RANGES[this.tuned]));
        }
        return stage.measure((frame) => stage.faults.send(sweepReply(frame, value), port.write));
      case 'GBYE':
        stage.log.info('The host said goodbye.');
        await accept();
        return port.setBaudRate(VLD1_BAUD_RATES[0]);
      default:
        return port.write(response('unknown command'));
    }
  }
}

export function vld1Emulator(source: SerialSettings): Emulator {
  return (stage) => {
    const device = new Vld1(stage, source);
    const line = { path: source.path, baudRate: VLD1_BAUD_RATES[0], parity: 'even' } as const;
    return deviceEnd(stage, line, (port) => device.play(port));
  };
}
