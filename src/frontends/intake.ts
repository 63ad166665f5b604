import type { FramerOutput, Received } from '../formats/framer.js';
import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import type { FrameSink, SourceState } from '../model/frame.js';
import { radarFigures } from '../model/radar.js';
import { linkBytes, linkCapacity } from '../model/source.js';
import { FrameClock, monotonic } from './frame-clock.js';

/** Frames of another shape, before any good one, that show the configuration to be wrong. */
const MAX_MISSHAPEN = 3;
/** s by which a gap in the numbering may exceed the time that has passed, and still be a loss. */
const MAX_GAP_EXCESS = 600;

/**
 * Where a driver hands in what it receives. It times frames, counts gaps in their numbers and keeps the
 * source's state. One lasts through all the reconnections of a source.
 */
export class Intake implements FramerOutput {
  /** Good frames so far. */
  frames = 0;
  /** s without a frame after which the link is silent. */
  readonly timeout: number;
  private readonly clock: FrameClock;
  private readonly frameInterval: number;
  /** s from a frame's first sample to its middle, and at least from there to its arrival. */
  private readonly halfFrame: number;
  private readonly delay: number;
  private reported?: { state: SourceState; detail?: string };
  private last?: { number: number; at: number };
  /** Damaged frames with no number, which the next gap includes. */
  private unnumbered = 0;
  private wrongShapes = 0;
  private heard = monotonic();
  private problem?: string;

  constructor(
    config: RadarConfig,
    private readonly sink: FrameSink,
  ) {
    const { radar, source } = config;
    this.frameInterval = radar.frameInterval;
    this.halfFrame = radarFigures(radar, true).frameDuration / 2;
    this.delay = this.halfFrame + linkBytes(config) / (linkCapacity(config).available ?? Infinity);
    this.timeout =
      (source && 'timeout' in source ? source.timeout : undefined) ?? 2 + 3 * radar.frameInterval;
    this.clock = new FrameClock(radar.frameInterval, (message) => sink.warn(message));
  }

  /** s since the last good frame, or since the link was opened. */
  get quietFor(): number {
    return monotonic() - this.heard;
  }

  frame({ data, release, number, arrival, timestamp }: Received): void {
    this.frames++;
    this.heard = monotonic();
    this.problem = undefined;
    this.state('streaming');
    this.count(number);
    const middle = timestamp === undefined ? undefined : timestamp + this.halfFrame;
    const time = this.clock.stamp({ number, latest: arrival - this.delay, timestamp: middle });
    this.sink.frame({ data, release, number, time });
  }

  damaged(reason: string, number?: number): void {
    if (number === undefined) this.unnumbered++;
    else this.count(number);
    this.problem = reason;
    this.sink.damaged(reason);
  }

  /** Throws where the sender has never matched the configuration. Once it has, the service stays up. */
  misshapen(reason: string, number?: number): void {
    this.damaged(reason, number);
    if (this.frames === 0 && ++this.wrongShapes >= MAX_MISSHAPEN)
      throw new ConfigError(`Wrong frame shape: ${reason}.`);
  }

  warn(message: string): void {
    this.sink.warn(message);
  }

  state(state: SourceState, detail?: string): void {
    if (this.reported?.state === state && this.reported.detail === detail) return;
    this.reported = { state, detail };
    this.sink.state(state, detail);
  }

  /** The link was opened or broke: the next frame need not follow the last in time. */
  restart(): void {
    this.clock.restart();
    this.heard = monotonic();
  }

  /** Reports the state `silent` once frames are overdue, and says whether they are. */
  checkSilence(link: string, advice: string): boolean {
    if (this.quietFor < this.timeout) return false;
    if (this.reported?.state !== 'silent') {
      this.clock.restart();
      const cause = this.problem ? `The last was damaged: ${this.problem}.` : advice;
      this.state('silent', `No frame from ${link} for ${Number(this.timeout.toPrecision(2))} s. ${cause}`);
    }
    return true;
  }

  private count(number: number): void {
    const { last, unnumbered } = this;
    const at = monotonic();
    this.last = { number, at };
    this.unnumbered = 0;
    if (!last) return;
    const gap = number - last.number - 1 - unnumbered;
    if (gap > 0 && gap * this.frameInterval < at - last.at + MAX_GAP_EXCESS) this.sink.lost(gap);
  }
}
