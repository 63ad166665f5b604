import { Psoc6Framer } from '../../formats/devices/psoc6-framer.js';
import { DEFAULT_PRESET } from '../../formats/devices/psoc6-presets.js';
import {
  ALL_DEVICES,
  PRESET_OPTION,
  requests,
  STATUS_ERROR,
  type Psoc6Request,
  type Psoc6Response,
  type Psoc6Stream,
} from '../../formats/devices/psoc6.js';
import { configuredShape } from '../../formats/framer.js';
import { printable } from '../../formats/text.js';
import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import type { FrameSource } from '../../model/frame.js';
import { frameShape } from '../../model/samples.js';
import type { SerialSettings } from '../../model/source.js';
import { monotonic } from '../frame-clock.js';
import type { Intake } from '../intake.js';
import { reconnecting } from '../reconnect.js';
import { withSerial, type SerialLink } from '../serial-link.js';

/** s: of quiet that end a chunk, of quiet that show the board to have stopped, and that a reply may take. */
const END_TIME = 0.01;
const QUIET_TIME = 0.1;
const REPLY_TIMEOUT = 2;
/** Resets in each period of the watchdog. */
const FEEDS = 4;

const quoted = (text: string): string => `"${printable(text.slice(0, 200))}"`;

/** The firmware declares its dimensions in another order than it sends them, so they are matched by name. */
function checkShape(config: RadarConfig, preset: number, { shape }: Psoc6Stream): void {
  const { chirp, rx, sample } = frameShape(config.radar);
  const sizes: Record<string, number> = { antenna: rx, chirp, sample };
  const total = shape.reduce((product, { size }) => product * size, 1);
  const agree = shape.every(
    ({ name, size }) => size === (sizes[name.toLowerCase().replace(/s$/, '')] ?? size),
  );
  if (shape.length === 0 || (agree && total === chirp * rx * sample)) return;
  const reported = printable(
    shape
      .map(({ name, size }) => `${size} ${name}`)
      .join(' × ')
      .slice(0, 200),
  );
  throw new ConfigError(
    `Wrong frame shape: the board reports ${reported} for preset ${preset}, but chirpd knows that preset as ` +
      `${configuredShape(config)}. The firmware's presets differ from chirpd's table: try another source.preset.`,
  );
}

/** The dialogue with the board, for each life of the link in turn. */
class Psoc6Driver {
  private readonly framer: Psoc6Framer;
  private response?: Psoc6Response;
  private watchdog = { period: Infinity, due: Infinity };

  constructor(
    private readonly config: RadarConfig,
    private readonly source: SerialSettings,
    private readonly intake: Intake,
  ) {
    this.framer = new Psoc6Framer(config, intake, (response) => {
      const { error } = response;
      if (error)
        throw new Error(`The board on ${source.path} reports error ${error.code}: ${quoted(error.text)}.`);
      this.response = response;
    });
  }

  async run(link: SerialLink, signal: AbortSignal): Promise<void> {
    const { intake, framer, source } = this;
    const stop = requests.encode({ stop: { device: ALL_DEVICES } });
    this.watchdog = { period: Infinity, due: Infinity };
    try {
      await link.write(stop);
      await link.drain(QUIET_TIME, REPLY_TIMEOUT, signal);
      const device = await this.setUp(link, signal);
      await link.write(requests.encode({ start: { device } }));
      framer.device = device;
      intake.restart();
      while (!intake.checkSilence(source.path, 'The board may have restarted.'))
        await this.listen(link, signal);
      throw new Error(`The board on ${source.path} stopped giving frames, and is being set up again.`);
    } finally {
      // Closing a port can discard what is still to be sent, so the stop is given time to act.
      await link
        .write(stop)
        .then(() => link.drain(QUIET_TIME, REPLY_TIMEOUT))
        .catch(() => {});
      if (!signal.aborted) framer.reset();
    }
  }

  /** Finds the radar, whose id depends on the build, and chooses the preset. */
  private async setUp(link: SerialLink, signal: AbortSignal): Promise<number> {
    const { path, preset = DEFAULT_PRESET } = this.source;
    const { board } = await this.ask(link, 'capabilities', { capabilities: { device: ALL_DEVICES } }, signal);
    const devices = board?.devices ?? [];
    const radar = devices.find(({ name }) => name.toLowerCase() === 'radar');
    if (!board || !radar) {
      throw new ConfigError(
        `The board on ${path} has no device named Radar, only ${quoted(devices.map(({ name }) => name).join(', '))}. ` +
          "Flash the streaming firmware's build for the CY8CKIT-062S2-AI, with the radar enabled.",
      );
    }
    if (board.watchdog > 0) this.watchdog = { period: board.watchdog / 1000 / FEEDS, due: 0 };

    const options = [{ id: PRESET_OPTION, choice: preset }];
    const { status, statusText, streams } = await this.ask(
      link,
      'config',
      { config: { device: radar.id, options } },
      signal,
    );
    if (status === STATUS_ERROR)
      throw new Error(`The radar on ${path} refused preset ${preset}: ${quoted(statusText)}.`);
    if (streams.length > 0) checkShape(this.config, preset, streams[0]);
    return radar.id;
  }

  private async ask<Kind extends 'capabilities' | 'config'>(
    link: SerialLink,
    kind: Kind,
    request: Psoc6Request,
    signal: AbortSignal,
  ): Promise<NonNullable<Psoc6Response[Kind]>> {
    this.response = undefined as Psoc6Response | undefined;
    await link.write(requests.encode(request));
    for (const deadline = monotonic() + REPLY_TIMEOUT; monotonic() < deadline;) {
      await this.listen(link, signal);
      const reply = this.response?.[kind];
      if (reply) return reply;
    }
    throw new Error(
      `${link.path} gave no answer to a ${kind} request. Use the PSoC's own USB connector, not KitProg's, ` +
        'and firmware with version 2 (DEEPCRAFT) of the streaming protocol: version 1 (Imagimob) is not read.',
    );
  }

  private async listen(link: SerialLink, signal: AbortSignal): Promise<void> {
    const { watchdog, framer } = this;
    if (monotonic() >= watchdog.due) {
      watchdog.due = monotonic() + watchdog.period;
      await link.write(requests.encode({ watchdog: {} }));
    }
    const chunk = await link.read(END_TIME, signal);
    signal.throwIfAborted();
    if (chunk) framer.push(chunk, monotonic());
    else framer.idle();
  }
}

export function psoc6Source(config: RadarConfig, source: SerialSettings): FrameSource {
  return reconnecting(config, (intake) => {
    const driver = new Psoc6Driver(config, source, intake);
    return (signal) => withSerial(source, (link) => driver.run(link, signal));
  });
}
