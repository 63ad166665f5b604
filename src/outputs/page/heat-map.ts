import type { HeatMap } from '../../model/viewer.js';
import { beginPlot, drawAxes, ticks, uprightText } from './axes.js';

/** Lightness rises all the way, so that the order of levels survives colour blindness and print. */
const STOPS = [
  [8, 10, 24],
  [38, 34, 104],
  [128, 48, 140],
  [222, 88, 92],
  [252, 172, 64],
  [255, 250, 200],
];
const PALETTE = new Uint32Array(
  Uint8ClampedArray.from({ length: 1024 }, (_, i) => {
    const place = ((i >> 2) / 256) * (STOPS.length - 1);
    const [below, above] = [0, 1].map((step) => STOPS[Math.floor(place) + step][i % 4] ?? 255);
    return below + (above - below) * (place % 1);
  }).buffer,
);

function picture(
  width: number,
  height: number,
  level: (row: number, column: number) => number,
): HTMLCanvasElement {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) pixels[y * width + x] = PALETTE[level(height - 1 - y, x)];
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return canvas;
}

const COLOUR_BAR = picture(1, 256, (row) => row);

/** The outer edges of evenly spaced cells. */
function edges(centres: number[]): [number, number] {
  const [first, last] = [centres[0], centres[centres.length - 1]];
  const half = (last - first) / (2 * (centres.length - 1));
  return [first - half, last + half];
}

/** `mirrored` puts rising values to the left, as azimuth is in the top view. */
export function drawHeatMap(canvas: HTMLCanvasElement, map: HeatMap, label: string, mirrored: boolean): void {
  const { rows, columns, low, high } = map;
  const section = canvas.parentElement as HTMLElement;
  section.hidden = rows.length < 2 || columns.length < 2;
  if (section.hidden) return;
  const [pen, box] = beginPlot(canvas, 64);
  const cells = atob(map.cells);
  const width = columns.length;
  const image = picture(width, rows.length, (row, column) =>
    cells.charCodeAt(row * width + (mirrored ? width - 1 - column : column)),
  );
  // Cells stay sharp when enlarged, and are blended when reduced, so that none is left out.
  pen.imageSmoothingEnabled = rows.length > box.height * devicePixelRatio;
  pen.drawImage(image, box.left, box.top, box.width, box.height);
  const [from, to] = mirrored ? edges(columns).reverse() : edges(columns);
  const [near, far] = edges(rows);
  drawAxes(pen, box, { label, from, to }, { label: 'range (m)', from: near, to: far }, false);

  const left = box.left + box.width + 8;
  pen.drawImage(COLOUR_BAR, left, box.top, 10, box.height);
  pen.textAlign = 'left';
  for (const [text, share] of ticks({ from: low, to: high }, box.height))
    pen.fillText(text, left + 14, box.top + (1 - share) * box.height);
  uprightText(pen, 'power (dB)', left + 49, box.top + box.height / 2);
}
