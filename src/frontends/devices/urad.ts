import {
  decodeUradReply,
  encodeUradSettings,
  URAD,
  uradReplyBytes,
  uradSweepOf,
  type UradSweep,
} from '../../formats/devices/urad.js';
import type { RadarConfig } from '../../model/config.js';
import type { FrameSource } from '../../model/frame.js';
import type { SerialSettings } from '../../model/source.js';
import { reconnecting } from '../reconnect.js';
import { withSerial } from '../serial-link.js';
import { Dialogue, farewell, Poller, type Measure } from './polling.js';

async function command(
  dialogue: Dialogue,
  source: SerialSettings,
  what: string,
  bytes: number[],
): Promise<void> {
  const ask = async (): Promise<number | undefined> => (await dialogue.ask(Buffer.from(bytes), 1))[0];
  // A board that has only just been plugged in misses what it is told first.
  const answer = (await ask()) ?? (await ask());
  if (answer === URAD.acknowledge) return;
  const got = answer === undefined ? 'no answer' : `the answer 0x${answer.toString(16)}, not 0xaa,`;
  throw new Error(
    `${source.path} gave ${got} to the uRAD's ${what} command at ${source.baudRate} baud. ` +
      'Check source.path and source.baudRate (1000000 over USB, 115200 on the UART pins).',
  );
}

/** A reply has no sync word, length or checksum: its count of bytes is the only check. */
function measurer(dialogue: Dialogue, sweep: UradSweep): Measure {
  const length = uradReplyBytes(sweep);
  const expected = `the ${length} bytes of a ${sweep.sweep} of ${sweep.samples} samples a ramp`;
  return async (into) => {
    const reply = await dialogue.ask(Buffer.from([URAD.measure]), length);
    if (reply.length === 0) return 'silent';
    if (reply.length < length) return { damage: `the reply had ${reply.length} of ${expected}` };
    if (await dialogue.hasSurplus()) return { damage: `the reply was longer than ${expected}` };
    decodeUradReply(reply, sweep, into);
    return 'whole';
  };
}

export function uradSource(config: RadarConfig, source: SerialSettings): FrameSource {
  const sweep = uradSweepOf(config.radar);
  return reconnecting(config, (intake) => {
    const poller = new Poller(config, intake, source.path);
    return (signal) =>
      withSerial(source, async (link) => {
        const dialogue = new Dialogue(link, signal);
        await dialogue.settle();
        try {
          await command(dialogue, source, 'power-on', [URAD.powerOn]);
          await command(dialogue, source, 'configuration', [URAD.configure, ...encodeUradSettings(sweep)]);
          await poller.run(dialogue, measurer(dialogue, sweep), signal);
        } finally {
          if (signal.aborted) await farewell(link, Buffer.from([URAD.powerOff]), 1);
        }
      });
  });
}
