import type { DetectionsMessage } from '../model/detections.js';
import { ORIGIN, type Mount } from '../model/geometry.js';
import { Clutter } from './clutter.js';
import { FieldOfView } from './field-of-view.js';
import { Grouper, type Owners } from './grouping.js';
import type { Plot } from './plot.js';
import { Pose } from './pose.js';

/** New targets a second, and those expected to be there already when a radar starts. */
const BIRTH_RATE = 0.6;
const TARGETS_AT_START = 8;

function sameMount(a: Mount, b: Mount): boolean {
  const turned = a.yaw !== b.yaw || a.pitch !== b.pitch || a.roll !== b.roll;
  return !turned && a.position.every((value, axis) => value === b.position[axis]);
}

/** What the tracker knows of one radar. */
export class Sensor {
  pose = new Pose(ORIGIN);
  readonly view = new FieldOfView();
  readonly clutter = new Clutter();
  /** Of its last message. */
  time = -Infinity;
  frame = NaN;
  /** Its messages so far. */
  frames = 0;
  /** The new targets expected among the detections of its last message. */
  births = 0;
  /** s between its last two messages. */
  private interval = Infinity;
  readonly grouper = new Grouper(this.view);
  private undetected = 0;

  observe(message: DetectionsMessage, plots: readonly Plot[], detectionProbability: number): void {
    const { mount = ORIGIN, coverage, time, frame } = message;
    if (!sameMount(mount, this.pose.mount)) this.pose = new Pose(structuredClone(mount));
    this.view.observe(coverage, plots);
    this.interval = time - this.time;
    const waiting = Math.min(
      this.undetected + BIRTH_RATE * Math.max(Math.abs(this.interval), 0.01),
      TARGETS_AT_START,
    );
    this.births = waiting * detectionProbability;
    this.undetected = waiting - this.births;
    this.time = time;
    this.frame = frame;
    this.frames++;
  }

  group(plots: Plot[], owners: Owners): Plot[] {
    return this.grouper.group(plots, owners, this.interval, this.clutter.expected(plots.length));
  }

  learn(plots: readonly Plot[]): void {
    this.view.learn(plots);
    this.clutter.learn(plots);
  }
}
