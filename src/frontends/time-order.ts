import type { DetectionsMessage } from '../model/detections.js';
import type { SensorsSink } from '../model/sensors.js';

const MAX_WAITING = 1024;
/** s without a message after which nobody waits for a radar. */
export const SILENCE = 2;
/** s by which a clock may lead most of the others, beyond the allowed delay. */
const MAX_LEAD = 1;

/** Merges several radars' messages into order of time. Every `now` is in seconds, on a steady local clock. */
export class TimeOrder {
  /** Earliest first. */
  private readonly waiting: { message: DetectionsMessage; due: number }[] = [];
  /** By link: the time in its last message, and when that arrived. */
  private readonly links: { time: number; heard: number }[];
  private delivered = -Infinity;
  private acceptedAt: number;

  constructor(
    links: number,
    private readonly maxDelay: number,
    private readonly sink: Pick<SensorsSink, 'detections' | 'late' | 'damaged'>,
    now: number,
  ) {
    this.links = Array.from({ length: links }, () => ({ time: -Infinity, heard: now }));
    this.acceptedAt = now;
  }

  /** When `release` next has something to deliver, if nothing more arrives. */
  get due(): number {
    return this.waiting.reduce((soonest, { due }) => Math.min(soonest, due), Infinity);
  }

  add(link: number, message: DetectionsMessage, now: number): void {
    const { waiting } = this;
    const { time, sensor } = message;
    this.links[link] = { time, heard: now };
    const lead = this.leadOf(time, now);
    if (lead > MAX_LEAD + this.maxDelay) {
      // Once delivered, it would make every other radar late.
      return this.sink.damaged(
        `The clock of ${sensor} is ${lead.toPrecision(3)} s ahead of the other radars'. Synchronise them with NTP or PTP.`,
      );
    }
    if (time < this.delivered) {
      if (now - this.acceptedAt <= SILENCE + this.maxDelay) return this.sink.late(sensor);
      // Nothing has been on time for so long that the clocks must have been set back.
      this.delivered = -Infinity;
    }
    this.acceptedAt = now;
    const at = waiting.findLastIndex((other) => other.message.time <= time) + 1;
    waiting.splice(at, 0, { message, due: now + this.maxDelay });
    this.release(now);
  }

  /** Delivers what no earlier message can still precede, and what has waited long enough. */
  release(now: number): void {
    const { waiting } = this;
    const passed = Math.min(...this.live(now).map(({ time }) => time));
    const last = waiting.findLastIndex(({ message, due }) => message.time <= passed || due <= now);
    for (const { message } of waiting.splice(0, Math.max(last + 1, waiting.length - MAX_WAITING))) {
      this.delivered = message.time;
      this.sink.detections(message);
    }
  }

  private live(now: number): { time: number; heard: number }[] {
    return this.links.filter(({ heard }) => now - heard <= SILENCE);
  }

  /** Over the median clock. Of two clocks, neither can be called the wrong one. */
  private leadOf(time: number, now: number): number {
    const clocks = this.live(now).map((link) => link.time + (now - link.heard));
    const known = clocks.filter(Number.isFinite).sort((a, b) => a - b);
    return time - known[known.length >> 1];
  }
}
