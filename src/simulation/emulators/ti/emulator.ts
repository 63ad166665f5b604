import { readProfile, type TiProfile } from '../../../formats/ti/profile.js';
import { monotonic } from '../../../frontends/frame-clock.js';
import { pause } from '../../../frontends/reconnect.js';
import { withUdp } from '../../../frontends/ti/udp.js';
import { radarFigures } from '../../../model/radar.js';
import type { TiSettings } from '../../../model/ti.js';
import { deviceEnd, type DevicePort } from '../serial-port.js';
import type { Emulator, Stage } from '../stage.js';
import { wireCopier } from './board.js';
import { EmulatedCard, TAIL_DELAY } from './card.js';
import { EmulatedDemo } from './demo.js';

/** s between looks at what the host has asked for. */
const POLL = 0.02;
/** s that someone takes to start a chip by hand, once the card records. */
const OPERATOR_DELAY = 0.25;

interface ChipRun {
  stop: AbortController;
  done: Promise<void>;
  failed?: boolean;
}

/** Chirps until `stop` aborts, or for as many frames as the profile says. */
async function runChip(
  stage: Stage,
  card: EmulatedCard,
  profile: TiProfile,
  stop: AbortSignal,
): Promise<void> {
  const { frameDuration } = radarFigures(stage.config.radar, true);
  const wireOf = wireCopier(profile);
  let frames = 0;
  let sceneToClock = Infinity;
  stage.log.info('The chip is transmitting.');
  try {
    for await (const { data, time } of stage.frames(stop, true)) {
      // The promptest frame sets the schedule, so that one made late catches up.
      sceneToClock = Math.min(sceneToClock, monotonic() - time);
      if (!profile.streamingOff) await card.take(wireOf(data), time + sceneToClock, frameDuration, stop);
      if (++frames === profile.frames) break;
    }
  } finally {
    stage.log.info('The chip has stopped.');
  }
  // When the emulator itself is ending, the last frame's tail goes at once.
  await pause(TAIL_DELAY, AbortSignal.any([stop, stage.signal]));
  if (!stop.aborted) await card.flush();
}

async function playDemo(
  stage: Stage,
  card: EmulatedCard,
  profile: TiProfile,
  port: DevicePort,
): Promise<void> {
  const demo = new EmulatedDemo(profile);
  let chip: ChipRun | undefined;
  await port.write(Buffer.from(demo.banner));
  try {
    while (!stage.signal.aborted && !chip?.failed) {
      const typed = (await port.read(POLL))?.toString('latin1') ?? '';
      const reply = [...typed].map((character) => demo.type(character)).join('');
      if (chip && !demo.running) {
        chip.stop.abort();
        await chip.done;
        chip = undefined;
      }
      if (reply) await port.write(Buffer.from(reply, 'latin1'));
      if (chip || !demo.running) continue;
      const stop = new AbortController();
      const started: ChipRun = {
        stop,
        done: runChip(stage, card, demo.running, stop.signal),
      };
      started.done.catch(() => (started.failed = true));
      chip = started;
    }
    await chip?.done;
  } finally {
    chip?.stop.abort();
    await chip?.done.catch(() => {});
  }
}

/** With no command port, the chip runs whenever the card records. */
async function playByHand(stage: Stage, card: EmulatedCard, profile: TiProfile): Promise<void> {
  let played: AbortSignal | undefined;
  while (!stage.signal.aborted) {
    await pause(POLL, stage.signal);
    const ends = card.recordingEnds;
    if (!ends || ends === played) continue;
    played = ends;
    await pause(OPERATOR_DELAY + profile.radar.frameInterval, stage.signal);
    await runChip(stage, card, { ...profile, streamingOff: undefined }, ends);
  }
}

/** A TI board on `source.cli`, and a DCA1000 at `source.cardAddress`. */
export function tiEmulator(source: TiSettings): Emulator {
  const profile = readProfile(source.cfg, source.board);
  const { cardAddress, commandPort, cli, baudRate } = source;
  const advice = 'For a rig on one machine, set source.cardAddress and source.hostAddress to 127.0.0.1';
  return (stage) =>
    stage.plugged(() =>
      withUdp({ address: cardAddress, port: commandPort, advice }, (socket) => {
        const card = new EmulatedCard(socket, source, profile.lvds, stage);
        stage.log.info(`Playing a DCA1000 on UDP ${cardAddress}:${commandPort}.`);
        if (cli === undefined) return playByHand(stage, card, profile);
        return deviceEnd(stage, { path: cli, baudRate }, (port) => playDemo(stage, card, profile, port));
      }),
    );
}
