import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { monotonic } from '../../frontends/frame-clock.js';
import { pause } from '../../frontends/reconnect.js';
import type { RadarConfig } from '../../model/config.js';
import type { Frame } from '../../model/frame.js';
import type { Log } from '../../model/log.js';
import type { TruthMessage } from '../../model/messages.js';
import { radarFigures, type RadarProfile } from '../../model/radar.js';
import { datatypeOf } from '../../model/samples.js';
import { defaultScene } from '../default-scene.js';
import { Simulator } from '../simulator.js';
import { LinkFaults, Unplugged } from './faults.js';
import { onBoard } from './ti/board.js';

/** s. Further behind than this, frames are skipped instead of being made late. */
const MAX_LAG = 1;

/** Plays a front end until `stage.signal` aborts. */
export type Emulator = (stage: Stage) => Promise<void>;

export interface StageOptions {
  log: Log;
  signal: AbortSignal;
  /** Frames after which to stop. */
  frames?: number;
  onTruth?: (truth: TruthMessage) => Promise<void> | void;
}

/** The scene, with the converter that the source's device or packing implies. */
export function withScene(config: RadarConfig): RadarConfig {
  const { source, radar, samples, mount } = config;
  const twelveBits =
    source && (('packing' in source && source.packing) || ('device' in source && source.device));
  const scene = config.scene ?? defaultScene(radarFigures(radar, datatypeOf(samples.format).complex), mount);
  return {
    ...config,
    scene: twelveBits ? { ...scene, adcBits: scene.adcBits ?? 12 } : onBoard(scene, source),
  };
}

/** The scene in front of an emulated radar. It starts with the first frame, and runs on through stops and unplugs. */
export class Stage {
  readonly log: Log;
  /** Aborts on the user's signal, or once the last frame has been sent. */
  readonly signal: AbortSignal;
  readonly faults: LinkFaults;
  config: RadarConfig;
  /** Frames made so far. */
  count = 0;
  private simulator: Simulator;
  private readonly finished = new AbortController();
  private readonly epoch = Date.now() / 1000 - monotonic();

  constructor(
    config: RadarConfig,
    private readonly options: StageOptions,
  ) {
    this.config = withScene(config);
    this.simulator = new Simulator(this.config);
    // Cold code makes the first frame late, and a host sets its frame clock by that frame.
    new Simulator(this.config).next();
    this.log = options.log;
    this.signal = AbortSignal.any([options.signal, this.finished.signal]);
    this.faults = new LinkFaults(config.faults, this.signal);
  }

  /** The host has chosen another profile. The scene starts again. */
  retune(changes: Partial<RadarProfile>): void {
    const radar = { ...this.config.radar, ...changes };
    if (isDeepStrictEqual(radar, this.config.radar)) return;
    this.config = { ...this.config, radar };
    this.simulator = new Simulator(this.config);
  }

  /** Takes a frame now, and gives it to `send` when its last chirp has ended. */
  async measure(send: (frame: Frame) => Promise<void>): Promise<void> {
    const frame = await this.take(monotonic(), this.signal);
    try {
      if (!this.signal.aborted) await send(frame);
    } finally {
      this.sent(frame);
    }
  }

  /**
   * Frames from now on until `stop` aborts, each when its last chirp has ended or, for a device that sends
   * while it chirps (`streamed`), when its first begins. Each is valid until the next.
   */
  async *frames(stop: AbortSignal = this.signal, streamed = false): AsyncGenerator<Frame> {
    const { frameInterval } = this.config.radar;
    const running = (): boolean => !stop.aborted && !this.signal.aborted;
    for (let start = monotonic(); running(); start += frameInterval) {
      const lag = monotonic() - start;
      if (lag > MAX_LAG + frameInterval) {
        const missed = Math.floor(lag / frameInterval);
        this.simulator.skip(missed);
        start += missed * frameInterval;
        this.log.warn(`Skipped ${missed} frames, which could not be made and sent in time.`);
      }
      const frame = await this.take(start, stop, streamed);
      if (!running()) return;
      try {
        yield frame;
      } finally {
        this.sent(frame);
      }
    }
  }

  /** Runs `session` again each time that it ends, until the stage does. */
  async plugged(session: () => Promise<void>): Promise<void> {
    while (!this.signal.aborted) {
      try {
        await session();
      } catch (error) {
        if (!(error instanceof Unplugged)) throw error;
        await pause(error.seconds, this.signal);
      }
    }
  }

  private async take(start: number, stop: AbortSignal, streamed = false): Promise<Frame> {
    const { frame, truth } = this.simulator.next(this.epoch + start);
    const end = start + (streamed ? 0 : radarFigures(this.config.radar, true).frameDuration);
    await (end > monotonic() ? pause(end - monotonic(), stop) : setImmediate());
    if (!stop.aborted) await this.options.onTruth?.(truth);
    return frame;
  }

  private sent(frame: Frame): void {
    frame.release?.();
    if (++this.count === this.options.frames) this.finished.abort();
  }
}
