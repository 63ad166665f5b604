import type { DetectionsMessage } from '../model/detections.js';
import { ORIGIN, type Mount } from '../model/geometry.js';
import { Clutter } from './clutter.js';
import { FieldOfView } from './field-of-view.js';
import type { Plot } from './plot.js';
import { Pose } from './pose.js';

/** New targets a second, and those expected to be there already when a radar starts. */
const BIRTH_RATE = 1;
const TARGETS_AT_START = 4;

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
  /** The new targets expected among the detections of its last message. */
  births = 0;
  private undetected = 0;

  observe(message: DetectionsMessage, plots: readonly Plot[], detectionProbability: number): void {
    const { mount = ORIGIN, coverage, time, frame } = message;
    if (!sameMount(mount, this.pose.mount)) this.pose = new Pose(structuredClone(mount));
    this.view.observe(coverage, plots);
    this.clutter.weigh(plots, this.view);
    const waiting = Math.min(
      this.undetected + BIRTH_RATE * Math.max(Math.abs(time - this.time), 0.01),
      TARGETS_AT_START,
    );
    this.births = waiting * detectionProbability;
    this.undetected = waiting - this.births;
    this.time = time;
    this.frame = frame;
  }

  learn(plots: readonly Plot[]): void {
    this.view.learn(plots);
    this.clutter.learn(plots);
  }
}
