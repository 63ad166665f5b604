import type { FrameSink, SourceState } from '../model/frame.js';
import type { Log } from '../model/log.js';
import type { FrameCounts, StatusMessage } from '../model/status.js';
import { REPEAT_BURST, REPEAT_WINDOW } from './log.js';

/** Latencies kept between two status messages; beyond it only the greatest is updated. */
const MAX_LATENCIES = 4096;

type Figures = Pick<StatusMessage, 'source' | 'frames' | 'queued' | 'frameRate' | 'latency'>;

/** Keeps the account of frames and of the source's state, and logs what an operator should know. */
export class Monitor {
  lastFrame = 0;
  /** Takes all that a source reports but the frames themselves. */
  readonly sink: Omit<FrameSink, 'frame'> = {
    damaged: (reason) => {
      this.arrived();
      this.damaged(reason);
    },
    lost: (frames) => {
      this.frames.lost += frames;
      this.log.warn(`Frames lost on the link: ${frames}.`);
    },
    state: (state, detail) => this.state(state, detail),
    warn: (message) => this.log.warn(message),
  };
  private readonly frames: FrameCounts = { in: 0, processed: 0, dropped: 0, damaged: 0, lost: 0 };
  private source: StatusMessage['source'];
  private changes = { count: 0, at: 0 };
  private queued = 0;
  private processedAt = -Infinity;
  private window = { since: performance.now(), frames: 0, latencies: [] as number[], max: 0 };
  private pace: Pick<Figures, 'frameRate' | 'latency'> = { frameRate: 0, latency: null };

  constructor(
    sourceType: string,
    private readonly log: Log,
  ) {
    this.source = { type: sourceType, state: 'connecting' };
    if (sourceType === 'sensors') this.frames.late = 0;
  }

  /** s since a frame was last processed; infinite before the first. */
  get idle(): number {
    return (performance.now() - this.processedAt) / 1000;
  }

  get figures(): Figures {
    const { frames, queued, source, pace } = this;
    return { source, frames: { ...frames, in: frames.in - queued }, queued, ...pace };
  }

  /** Each arrival is later settled by one call of `processed`, `dropped` or `damaged`. */
  arrived(): void {
    this.frames.in++;
    this.queued++;
  }

  /** `latency` is in seconds. Returns the count so far. */
  processed(frame: number, latency: number): number {
    const { window } = this;
    this.queued--;
    this.lastFrame = frame;
    this.processedAt = performance.now();
    window.frames++;
    window.max = Math.max(window.max, latency);
    if (window.latencies.length < MAX_LATENCIES) window.latencies.push(latency);
    return ++this.frames.processed;
  }

  dropped(): void {
    this.queued--;
    this.frames.dropped++;
  }

  damaged(reason: string): void {
    this.queued--;
    this.frames.damaged++;
    this.log.warn(`Damaged frame: ${reason}`);
  }

  late(sensor: string): void {
    this.arrived();
    this.dropped();
    this.frames.late = (this.frames.late ?? 0) + 1;
    this.log.warn(`A message from ${sensor} came too late. Check the clocks, or raise source.maxDelay.`);
  }

  state(state: SourceState, detail?: string): void {
    if (state === this.source.state && detail === this.source.detail) return;
    this.source = { type: this.source.type, state, ...(detail !== undefined && { detail }) };
    this.changes = { count: this.changes.count + 1, at: performance.now() };
    this.logState();
  }

  private logState(): void {
    const { state, detail } = this.source;
    const level = state === 'silent' || state === 'reconnecting' ? 'warn' : 'info';
    this.log[level](`Source ${state}${detail ? `: ${detail}` : '.'}`, { state });
  }

  /** Takes the frame rate and the latency since the last call. */
  closeWindow(): void {
    const { since, frames, latencies, max } = this.window;
    const now = performance.now();
    if (now - this.changes.at > REPEAT_WINDOW) {
      // The log holds back repeats, and must not end on a state that has passed.
      if (this.changes.count > REPEAT_BURST) this.logState();
      this.changes.count = 0;
    }
    const median = latencies.sort((a, b) => a - b)[latencies.length >> 1];
    this.pace = {
      frameRate: frames === 0 ? 0 : (1000 * frames) / (now - since),
      latency: frames === 0 ? null : { median, max },
    };
    this.window = { since: now, frames: 0, latencies: [], max: 0 };
  }
}
