import type { PowerMap } from '../../model/detections.js';
import type { HeatMap } from '../../model/viewer.js';

/** dB. The scale moves in steps, so that the colours hold still from frame to frame. */
const STEP = 5;
const MIN_SPAN = 30;
const MAX_SPAN = 70;
const FLOOR_SAMPLES = 1024;

/** Scales from just under the median cell, which is noise, to the strongest. */
export function heatMap({ ranges, power }: PowerMap, columns: number[]): HeatMap {
  const width = columns.length;
  const levels = new Float32Array(ranges.length * width);
  power.forEach((row, i) => levels.set(row, i * width));
  const stride = Math.floor(levels.length / FLOOR_SAMPLES) | 1;
  const sample = levels.filter((level, i) => i % stride === 0 && Number.isFinite(level)).sort();
  const floor = sample[sample.length >> 1] ?? 0;
  let peak = floor;
  for (const level of levels) if (level > peak && level < Infinity) peak = level;

  const low = STEP * Math.floor((Math.max(floor, peak - MAX_SPAN) - 2) / STEP);
  const high = Math.max(low + MIN_SPAN, STEP * Math.ceil(peak / STEP));
  const bytes = new Uint8ClampedArray(levels.length);
  for (let i = 0; i < levels.length; i++) bytes[i] = (255 * (levels[i] - low)) / (high - low);
  return { rows: ranges, columns, low, high, cells: Buffer.from(bytes.buffer).toString('base64') };
}
