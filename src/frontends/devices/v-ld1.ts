import {
  DONE,
  PARAMETER_BYTES,
  RADC,
  RANGE_PARAMETER,
  SWEEP_BYTES,
  VERSION_BYTES,
  VLD1_BAUD_RATES,
  VLD1_HEADER_BYTES,
  VLD1_RANGES,
  VLD1_RESPONSES,
  vld1Header,
  vld1Packet,
} from '../../formats/devices/v-ld1.js';
import { configuredShape } from '../../formats/framer.js';
import type { RadarConfig } from '../../model/config.js';
import type { FrameSource } from '../../model/frame.js';
import type { SerialSettings } from '../../model/source.js';
import { reconnecting } from '../reconnect.js';
import { withSerial, type SerialLink } from '../serial-link.js';
import { Dialogue, farewell, Poller, type Measure } from './polling.js';

const RESP_BYTES = VLD1_HEADER_BYTES + 1;

const startsWith = (bytes: Buffer, name: string, length: number): boolean =>
  vld1Header(name, length).equals(bytes.subarray(0, VLD1_HEADER_BYTES));

/** 'ok', 'silent', or what else the device made of the command. */
async function command(dialogue: Dialogue, name: string, payload?: number[]): Promise<string> {
  const reply = await dialogue.ask(vld1Packet(name, payload), RESP_BYTES);
  if (reply.length === 0) return 'silent';
  if (reply.length < RESP_BYTES || !startsWith(reply, 'RESP', 1)) return 'bytes that are no RESP packet';
  return VLD1_RESPONSES[reply[VLD1_HEADER_BYTES]] ?? `code ${reply[VLD1_HEADER_BYTES]}`;
}

async function payloadOf(dialogue: Dialogue, name: string, length: number): Promise<Buffer | undefined> {
  const packet = await dialogue.take(VLD1_HEADER_BYTES + length);
  const whole = packet.length === VLD1_HEADER_BYTES + length && startsWith(packet, name, length);
  return whole ? packet.subarray(VLD1_HEADER_BYTES) : undefined;
}

/** After a crash of its host the device is still at that host's rate, so each is tried, the likeliest first. */
async function greet(
  link: SerialLink,
  dialogue: Dialogue,
  { path, baudRate }: SerialSettings,
): Promise<void> {
  let heard = '';
  for (const rate of new Set([VLD1_BAUD_RATES[0], baudRate, ...VLD1_BAUD_RATES])) {
    await link.setBaudRate(rate);
    await dialogue.settle();
    const answer = await command(dialogue, 'INIT', [VLD1_BAUD_RATES.indexOf(baudRate)]);
    if (answer === 'ok' && (await payloadOf(dialogue, 'VERS', VERSION_BYTES))) {
      await link.setBaudRate(baudRate);
      return dialogue.settle();
    }
    if (answer !== 'silent') heard = ` At ${rate} baud the answer was: ${answer}.`;
  }
  throw new Error(
    `No V-LD1 on ${path} accepts INIT at any baud rate.${heard} Check source.path, the wiring and the power.`,
  );
}

/** The setting may go to flash each time that it is written, so it is read first. */
async function setRange(dialogue: Dialogue, { path, maxRange = 20 }: SerialSettings): Promise<void> {
  const wanted = VLD1_RANGES.indexOf(maxRange);
  const parameters =
    (await command(dialogue, 'GRPS')) === 'ok' && (await payloadOf(dialogue, 'RPST', PARAMETER_BYTES));
  if (parameters && parameters[RANGE_PARAMETER] === wanted) return;
  await dialogue.settle();
  const answer = await command(dialogue, 'RRAI', [wanted]);
  if (answer !== 'ok')
    throw new Error(`The V-LD1 on ${path} did not take the range of ${maxRange} m: ${answer}.`);
}

/** There is no checksum, but DONE stands in its place only if the sweep neither lost nor gained bytes. */
function measurer(dialogue: Dialogue, config: RadarConfig): Measure {
  return async (into) => {
    const answer = await command(dialogue, 'GNFD', [RADC | DONE]);
    if (answer !== 'ok')
      return answer === 'silent' ? answer : { damage: `the answer to GNFD was: ${answer}` };
    const header = await dialogue.take(VLD1_HEADER_BYTES);
    if (header.length < VLD1_HEADER_BYTES || header.toString('latin1', 0, 4) !== 'RADC')
      return { damage: 'no RADC packet came' };
    const length = header.readUInt32LE(4);
    if (length !== SWEEP_BYTES)
      return {
        damage: `RADC announces ${length / 2} samples, but the configuration says ${configuredShape(config)}`,
      };
    const sweep = await dialogue.take(SWEEP_BYTES);
    if (sweep.length < SWEEP_BYTES || !(await payloadOf(dialogue, 'DONE', 4)))
      return { damage: 'the sweep lost or gained bytes: no DONE packet followed it' };
    into.set(sweep);
    return 'whole';
  };
}

export function vld1Source(config: RadarConfig, source: SerialSettings): FrameSource {
  return reconnecting(config, (intake) => {
    const poller = new Poller(config, intake, source.path);
    return (signal) =>
      withSerial({ path: source.path, baudRate: VLD1_BAUD_RATES[0], parity: 'even' }, async (link) => {
        const dialogue = new Dialogue(link, signal);
        try {
          await greet(link, dialogue, source);
          await setRange(dialogue, source);
          await poller.run(dialogue, measurer(dialogue, config), signal);
        } finally {
          if (signal.aborted) await farewell(link, vld1Packet('GBYE'), RESP_BYTES);
        }
      });
  });
}
