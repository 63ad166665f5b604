import { DEGREE } from '../math/constants.js';
import type { FieldOfView } from './field-of-view.js';
import { RANGE, type Plot } from './plot.js';

/** Frames over which false alarms are averaged. */
const MEMORY = 50;
/** A frame. Even a clean radar is not believed on one detection. */
const LEAST_FALSE_ALARMS = 0.5;
/** By axis: the cells in which a local excess, such as a fan or a bush, is counted. */
const CELL = [1, 20 * DEGREE, Infinity, 2];
const MAX_CELLS = 4096;
/** Returns in one cell that a new target may leave before it is tracked. */
const CHANCE_COUNT = 4;

function cellOf({ value }: Plot): number {
  let key = 0;
  for (let axis = 0; axis < 4; axis++) key = (key * 181 + (Math.round(value[axis] / CELL[axis]) || 0)) | 0;
  return key & 0x3fffffff;
}

/** Estimates the density of false alarms from the detections that no track explains. */
export class Clutter {
  private perFrame = 0;
  private frames = 0;
  /** The detections a frame that tracks explained last time. */
  private explained = 0;
  private readonly cells = new Map<number, { count: number; frame: number }>();

  /** The false alarms among `count` detections. */
  expected(count: number): number {
    // A burst, as from interference, is clutter at once and not only on average.
    const surplus = count - this.explained;
    const burst = this.frames === 0 ? surplus : surplus - 4 * Math.sqrt(count);
    return Math.max(this.perFrame, burst, LEAST_FALSE_ALARMS);
  }

  /** Sets each plot's gain to −ln of the density of false alarms around it. */
  weigh(plots: readonly Plot[], { span }: FieldOfView): void {
    const perFrame = this.expected(plots.length);
    const frames = Math.min(this.frames + 1, MEMORY);
    for (const plot of plots) {
      let volume = 1;
      let share = 1;
      for (let axis = RANGE; axis < 4; axis++) {
        if (Number.isNaN(plot.value[axis])) continue;
        volume *= span[axis];
        share *= Math.min(1, CELL[axis] / span[axis]);
      }
      const count = this.count(cellOf(plot));
      const excess = count - CHANCE_COUNT - 2 * Math.sqrt(count);
      plot.gain = Math.log(volume / Math.max(perFrame, excess / (frames * share)));
    }
  }

  learn(plots: readonly Plot[]): void {
    this.frames++;
    let unexplained = 0;
    for (const plot of plots) {
      const weight = Math.max(0, 1 - plot.claimed);
      unexplained += weight;
      if (weight < 0.5) continue;
      const key = cellOf(plot);
      const count = this.count(key) + weight;
      if (this.cells.size < MAX_CELLS || this.cells.has(key))
        this.cells.set(key, { count, frame: this.frames });
    }
    this.explained = plots.length - unexplained;
    // The first frame cannot tell targets from clutter, so the second replaces it.
    this.perFrame += (unexplained - this.perFrame) / Math.min(Math.max(this.frames - 1, 1), MEMORY);
    if (this.frames % MEMORY !== 0) return;
    for (const key of this.cells.keys()) if (this.count(key) < 1.5) this.cells.delete(key);
  }

  private count(key: number): number {
    const cell = this.cells.get(key);
    return cell ? cell.count * Math.exp((cell.frame - this.frames) / MEMORY) : 0;
  }
}
