/** s on a clock that never steps. */
export const monotonic = (): number => performance.now() / 1000;

/** The share by which an interval may be stretched or shrunk to correct the time. It biases speeds as much. */
const MAX_SLEW = 0.01;
/** s, and the least number of frames, over which the promptest frame is taken to have had no delay. */
const WINDOW = 1;
const WINDOW_FRAMES = 4;
/** s of lag that is corrected in one jump, once it has lasted a whole window. */
const MAX_LAG = 0.5;
/** s by which a sender's count or clock may outrun the arrivals before it is taken to have jumped. */
const MAX_LEAP = 5;
/** s. A timestamp this near to our Unix time is Unix time. */
const SAME_CLOCK = 5;
/** s. Smaller steps of the wall clock are slewed. */
const MAX_SLEWED_STEP = 2;

export interface Timing {
  number: number;
  /** s on the monotonic clock: the latest that the frame can have been taken. */
  latest: number;
  /** s on the sender's clock, whatever its origin. */
  timestamp?: number;
}

/** A frame that came with little delay. `ticks` is the sender's seconds since the clock was last set. */
interface Prompt {
  ticks: number;
  latest: number;
}

/**
 * Gives frames Unix times that are fit for tracking. Intervals come from the sender's timestamps or frame
 * numbers, since arrivals bunch; arrivals only steer the result, slowly, by the least delayed frames.
 */
export class FrameClock {
  private last?: Timing;
  private broken = false;
  /** The newest frame's time on the monotonic clock, and what is still to be slewed into it. */
  private time = -Infinity;
  private correction = 0;
  private ticks = 0;
  /** Our seconds in one of the sender's. Far from 1 only where `frameInterval` is not the real one. */
  private rate = 1;
  private window = { opened: 0, frames: 0, delay: Infinity, prompt: { ticks: 0, latest: 0 } };
  private prompts: Prompt[] = [];
  /** Unix time less monotonic time, as applied. */
  private epoch?: number;
  private shared = false;
  private given = -Infinity;

  constructor(
    private readonly frameInterval: number,
    private readonly warn: (message: string) => void,
    private readonly wallOffset = (): number => Date.now() / 1000 - monotonic(),
  ) {}

  /** Frames may have gone uncounted: the next is timed by its arrival. */
  restart(): void {
    this.broken = true;
  }

  /** Later than the last frame's, unless the wall clock stepped back. */
  stamp(timing: Timing): number {
    const before = this.time;
    const { latest, timestamp } = timing;
    const ticks = this.ticksTo(timing);
    if (ticks === undefined) this.set(latest);
    else this.advance(ticks, latest, timestamp !== undefined);

    const offset = this.wallOffset();
    const error = offset - (this.epoch ??= offset);
    const stepped = Math.abs(error) > MAX_SLEWED_STEP;
    // Date.now() counts whole milliseconds, which must not show as jitter.
    if (stepped) this.epoch = offset;
    else if (Math.abs(error) > 0.002) this.epoch += limit(error, MAX_SLEW * Math.min(this.time - before, 1));

    // A sender that keeps Unix time knows better than we do, for as long as its clock runs evenly.
    const previous = this.last?.timestamp;
    const even = timestamp !== undefined && previous !== undefined && ticks === timestamp - previous;
    if (ticks === undefined)
      this.shared =
        timestamp !== undefined &&
        timestamp > this.given &&
        Math.abs(timestamp - latest - offset) < SAME_CLOCK;
    else if (this.shared && (!even || stepped)) {
      this.shared = false;
      this.time = this.given + ticks - (stepped ? offset - error : this.epoch);
      this.correction = 0;
    }
    this.last = timing;
    this.broken = false;

    if (stepped) this.warn(`The wall clock stepped by ${error.toFixed(1)} s, and frame times with it.`);
    const time = this.shared && timestamp !== undefined ? timestamp : this.time + this.epoch;
    this.given = stepped ? time : Math.max(time, this.given + 1e-6);
    return this.given;
  }

  /** The sender's seconds since the last frame, if they can be believed. */
  private ticksTo({ number, timestamp, latest }: Timing): number | undefined {
    const { last } = this;
    if (!last || this.broken) return undefined;
    const most = latest - last.latest + MAX_LEAP + this.frameInterval;
    const counted = (number - last.number) * this.frameInterval;
    const stamped =
      timestamp === undefined || last.timestamp === undefined ? NaN : timestamp - last.timestamp;
    // A timestamp that outruns both the count and the arrivals comes from a clock that stepped.
    const credible = Math.max(counted, latest - last.latest) + Math.max(MAX_LAG, this.frameInterval);
    if (stamped > 0 && stamped < Math.min(most, credible)) return stamped;
    return counted > 0 && counted * this.rate < most ? counted : undefined;
  }

  private set(latest: number): void {
    // Times that ran ahead in a burst must still increase.
    this.time = latest > this.time ? latest : this.time + this.frameInterval;
    this.correction = latest - this.time;
    this.ticks = 0;
    this.prompts = [];
    this.openWindow(latest);
  }

  private advance(ticks: number, latest: number, stamped: boolean): void {
    const interval = ticks * (stamped ? 1 : this.rate);
    const slew = limit(this.correction, MAX_SLEW * interval);
    this.ticks += ticks;
    this.time += interval + slew;
    this.correction -= slew;

    const { window } = this;
    const delay = latest - (this.time + this.correction);
    if (delay <= window.delay) window.prompt = { ticks: this.ticks, latest };
    window.delay = Math.min(window.delay, Math.max(delay, 0));
    // No frame arrives before it is taken.
    if (delay < 0) this.correction += delay;
    if (++window.frames < WINDOW_FRAMES || latest - window.opened < WINDOW) return;

    this.correction += window.delay;
    const learnt = !stamped && this.learnRate(window.prompt);
    if (learnt) this.correction = latest - this.time;
    if (this.correction > (learnt ? 0 : MAX_LAG)) {
      this.time += this.correction;
      this.correction = 0;
    }
    this.openWindow(latest);
  }

  /** Adopts the real frame rate when three windows in a row agree on one that slewing cannot follow. */
  private learnRate(prompt: Prompt): boolean {
    const prompts = (this.prompts = [...this.prompts.slice(-3), prompt]);
    if (prompts.length < 4) return false;
    const between = (a: Prompt, b: Prompt): number => (b.latest - a.latest) / (b.ticks - a.ticks);
    const rate = between(prompts[0], prompt);
    const change = Math.abs(rate - this.rate);
    const steady = prompts
      .slice(1)
      .every((next, i) => Math.abs(between(prompts[i], next) - rate) < change / 4);
    if (!steady || change < MAX_SLEW * this.rate) return false;
    this.rate = rate;
    this.warn(
      `Frames come every ${(rate * this.frameInterval).toPrecision(3)} s, but radar.frameInterval is ` +
        `${this.frameInterval} s. Frame times now follow the arrivals; correct the setting.`,
    );
    return true;
  }

  private openWindow(opened: number): void {
    this.window = { ...this.window, opened, frames: 0, delay: Infinity };
  }
}

const limit = (value: number, most: number): number => Math.max(-most, Math.min(most, value));
