import type { PowerMap } from '../../model/detections.js';
import { heatMap } from '../http/heat-map.js';
import { WHITE, type Canvas, type Colour } from './canvas.js';
import type { Point } from './font.js';
import type { Box } from '../../model/viewer.js';
import { Panel, ticksOf } from './panel.js';

/** Lightness rises all the way, so that the order of levels survives print and colour blindness. */
const STOPS: Colour[] = [
  [12, 14, 48],
  [36, 72, 138],
  [28, 146, 142],
  [132, 208, 86],
  [255, 244, 130],
];
const PALETTE = Array.from({ length: 256 }, (_, level): Colour => {
  const place = (level / 256) * (STOPS.length - 1);
  const [below, above] = STOPS.slice(Math.floor(place));
  const mix = (i: number): number => below[i] + (above[i] - below[i]) * (place % 1);
  return [mix(0), mix(1), mix(2)];
});
const BAR_WIDTH = 12;

export interface MapPlot {
  title: string;
  map: PowerMap;
  /** The centres of the map's columns, rising and evenly spaced. One column is a quantity not measured. */
  columns: number[];
  label: string;
  /** Rising values go to the left, as azimuth does seen from above. */
  mirrored?: boolean;
  /** Detections, as [column value, range]. */
  marks: Point[];
}

function edgesOf(centres: number[]): Point {
  const [first, last] = [centres[0], centres[centres.length - 1]];
  const half = (last - first) / (2 * (centres.length - 1)) || 0.5;
  return [first - half, last + half];
}

/** The cells [from, to) that a pixel shows: the one under it, or all that shrink into it. */
function cellsAt(pixel: number, pixels: number, cells: number): Point {
  const from = Math.floor((pixel * cells) / pixels);
  return [from, Math.max(from + 1, Math.floor(((pixel + 1) * cells) / pixels))];
}

function drawColourBar(canvas: Canvas, { left, top, width, height }: Box, low: number, high: number): void {
  const x = left + width + 12;
  for (let y = 0; y < height; y++) {
    const colour = PALETTE[Math.floor((256 * (height - 1 - y)) / height)];
    for (let i = 0; i < BAR_WIDTH; i++) canvas.blend(x + i, top + y, colour);
  }
  const axis = { label: 'power over noise (dB)', from: low, to: high };
  for (const value of ticksOf(axis, height))
    canvas.text(String(value), [x + BAR_WIDTH + 6, top + (height * (high - value)) / (high - low)], {
      size: 11,
    });
  canvas.text(axis.label, [x + BAR_WIDTH + 48, top + height / 2], { align: 0.5, upright: true });
}

export function drawPowerMap(
  canvas: Canvas,
  box: Box,
  { title, map, columns, label, mirrored, marks }: MapPlot,
): void {
  const { rows, low, high, cells } = heatMap(map, columns);
  const levels = Buffer.from(cells, 'base64');
  for (let y = 0; y < box.height; y++) {
    const [nearest, furthest] = cellsAt(box.height - 1 - y, box.height, rows.length);
    for (let x = 0; x < box.width; x++) {
      const [first, last] = cellsAt(mirrored ? box.width - 1 - x : x, box.width, columns.length);
      // The strongest, so that no return is lost in shrinking.
      let level = 0;
      for (let row = nearest; row < furthest; row++)
        for (let column = first; column < last; column++)
          level = Math.max(level, levels[row * columns.length + column] ?? 0);
      canvas.blend(box.left + x, box.top + y, PALETTE[level]);
    }
  }
  const [from, to] = mirrored ? edgesOf(columns).reverse() : edgesOf(columns);
  const [near, far] = edgesOf(rows);
  const across =
    columns.length > 1 ? { label, from, to } : { label: `${label} is not measured`, from: 0, to: 0 };
  const panel = new Panel(canvas, box, across, { label: 'range (m)', from: near, to: far });
  for (const [value, range] of marks) {
    const [x, y] = panel.pixelOf(value, range);
    const point: Point = [columns.length > 1 ? x : box.left + box.width / 2, y];
    if (panel.holds(point)) canvas.ring(point, 6.5, WHITE, 0.9);
  }
  panel.drawAxes(title);
  drawColourBar(canvas, box, low, high);
}
