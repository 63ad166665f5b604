import type { Socket } from 'node:dgram';
import { wireBytes, type TiProfile } from '../../formats/ti/profile.js';
import type { RadarConfig } from '../../model/config.js';
import { messageOf } from '../../model/errors.js';
import type { FrameSource } from '../../model/frame.js';
import { radarFigures } from '../../model/radar.js';
import { linkBytes } from '../../model/source.js';
import { dca1000Capacity, type TiSettings } from '../../model/ti.js';
import { monotonic } from '../frame-clock.js';
import type { Intake } from '../intake.js';
import { pause, reconnecting } from '../reconnect.js';
import { withSerial } from '../serial-link.js';
import { Capture } from './capture.js';
import { Card, isFromCard } from './card.js';
import { checkTi } from './check.js';
import { configureChip, startChip, stopChip } from './chip.js';
import { DemoCli } from './demo-cli.js';
import { withUdp } from './udp.js';

/** s between looks at the state of the link. */
const WATCH_INTERVAL = 0.1;
/** Timeouts of silence before the card and the chip are started again. */
const RESTART_AFTER = 2;
const LEAST_BUFFER = 8 << 20;

/** What outlives a connection. */
class TiDriver {
  private capture?: Capture;
  private nextNumber = 0;
  private resetCard = false;
  private bufferChecked = false;

  constructor(
    private readonly config: RadarConfig,
    private readonly source: TiSettings,
    private readonly profile: TiProfile,
    private readonly intake: Intake,
  ) {}

  /** Resolves when `signal` aborts or the .cfg's last frame has passed. */
  connect(signal: AbortSignal): Promise<void> {
    const { source } = this;
    const advice = "Give it to the card's network interface, or set source.hostAddress";
    const host = { address: source.hostAddress, advice };
    return withUdp({ ...host, port: source.dataPort }, (data) =>
      withUdp({ ...host, port: source.hostCommandPort }, (commands) => {
        this.widenBuffer(data);
        data.on('message', (datagram, { address }) => {
          if (isFromCard(source, address)) this.capture?.packet(datagram, monotonic());
        });
        const card = new Card(commands, source, (bits) => this.capture?.status(bits));
        if (source.cli === undefined) return this.record(card, undefined, signal);
        const port = { path: source.cli, baudRate: source.baudRate };
        return withSerial(port, (link) => this.record(card, new DemoCli(link), signal));
      }),
    );
  }

  /** The card records before the chip starts: nothing else shows where a frame begins. */
  private async record(card: Card, cli: DemoCli | undefined, signal: AbortSignal): Promise<void> {
    const { config, source, profile, intake } = this;
    if (cli) await stopChip(cli, signal);
    await card.prepare(profile.lvds, this.resetCard, signal);
    if (cli) await configureChip(cli, profile.cfg, intake, signal);
    const span = radarFigures(config.radar, true).frameDuration + linkBytes(config) / dca1000Capacity(source);
    const capture = (this.capture = new Capture(profile, intake, span, this.nextNumber));
    try {
      await card.start(signal);
      if (cli) await startChip(cli, signal);
      intake.restart();
      await this.watch(capture, cli, signal);
    } catch (error) {
      if (!signal.aborted) capture.flush();
      if (!capture.complete) throw error;
    } finally {
      this.capture = undefined;
      this.nextNumber += capture.accounted;
      this.resetCard = capture.misaligned !== undefined;
      if (cli) {
        await stopChip(cli).catch((error: unknown) => {
          if (signal.aborted) intake.warn(`The chip may still be transmitting. ${messageOf(error)}`);
        });
      }
      await card.stop();
    }
  }

  private async watch(capture: Capture, cli: DemoCli | undefined, signal: AbortSignal): Promise<void> {
    const { source, intake } = this;
    // A packet as soon as this comes from a chip that was running already.
    let tooSoon = cli ? 0 : monotonic() + this.profile.radar.frameInterval;
    while (!signal.aborted && !capture.complete) {
      if (!cli) await pause(WATCH_INTERVAL, signal);
      else if (await cli.hasReset(WATCH_INTERVAL, signal))
        throw new Error(`The board on ${source.cli} was reset.`);
      if (capture.misaligned) throw new Error(capture.misaligned);
      if ((capture.firstArrival ?? Infinity) < tooSoon) {
        tooSoon = 0;
        intake.warn(
          'The chip was running before the DCA1000 started, so frames may be cut at the wrong place. ' +
            'Start the chip after chirpd, or set source.cli.',
        );
      }
      const advice = this.silenceAdvice(capture);
      const silent = intake.checkSilence(`the DCA1000 at ${source.cardAddress}`, advice);
      if (silent && intake.quietFor > RESTART_AFTER * intake.timeout) {
        throw new Error(`Restarting the DCA1000, which gives no whole frames. ${advice}`);
      }
    }
  }

  private silenceAdvice({ faults, firstArrival }: Capture): string {
    const { cli, hostAddress, dataPort } = this.source;
    if (faults.length > 0) return `It reports ${faults.join(' and ')}. Check its ribbon cable to the board.`;
    if (firstArrival !== undefined) return 'Check the cables, the power and net.core.rmem_max.';
    const chip = cli === undefined ? 'Start the chip now, or set source.cli. ' : '';
    return `${chip}Check the ribbon cable, and that the card sends to ${hostAddress}:${dataPort}.`;
  }

  /** Nothing is sent again, so the system must hold whatever comes while this thread is busy. */
  private widenBuffer(socket: Socket): void {
    const needed = 2 * wireBytes(this.profile);
    const wanted = Math.max(LEAST_BUFFER, 2 * needed);
    // Linux grants what it can, where macOS refuses.
    for (let size = wanted; size > socket.getRecvBufferSize(); size >>= 1) {
      try {
        socket.setRecvBufferSize(size);
        break;
      } catch {
        continue;
      }
    }
    // Linux reports twice the size, as it charges each packet its bookkeeping.
    const granted = socket.getRecvBufferSize() / (process.platform === 'linux' ? 2 : 1);
    if (granted < needed && !this.bufferChecked) {
      this.intake.warn(
        `The UDP receive buffer holds ${granted} bytes, less than two frames (${needed}), so packets may be lost. ` +
          `Run \`sudo sysctl -w net.core.rmem_max=${wanted}\`.`,
      );
    }
    this.bufferChecked = true;
  }
}

/** A TI mmWave board with a DCA1000. It ends by itself only where the .cfg fixes the number of frames. */
export function tiSource(config: RadarConfig, source: TiSettings): FrameSource {
  const profile = checkTi(config, source);
  return (sink, signal) => {
    const ended = new AbortController();
    for (const warning of profile.warnings) sink.warn(warning);
    if (profile.streamingOff) sink.warn(profile.streamingOff);
    return reconnecting(config, (intake) => {
      const driver = new TiDriver(config, source, profile, intake);
      return (signal) => driver.connect(signal).then(() => ended.abort());
    })(sink, AbortSignal.any([signal, ended.signal]));
  };
}
