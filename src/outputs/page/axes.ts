import type { Axis, Box } from '../../model/viewer.js';

export const DIM = '#93a1b5';
export const GRID = '#2a3443';

/** Clears the canvas, matches it to the screen's pixels, and gives the box inside the axes' margins. */
export function beginPlot(canvas: HTMLCanvasElement, right: number): [CanvasRenderingContext2D, Box] {
  const { clientWidth, clientHeight } = canvas;
  const [width, height] = [clientWidth, clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, clientWidth, clientHeight);
  pen.font = '12px system-ui, sans-serif';
  pen.lineWidth = 1;
  return [pen, { left: 48, top: 8, width: clientWidth - 48 - right, height: clientHeight - 46 }];
}

/** Round values about `spacing` pixels apart, each with its place along the axis from 0 to 1. */
export function ticks({ from, to }: Omit<Axis, 'label'>, pixels: number, spacing = 55): [string, number][] {
  const rough = (Math.abs(to - from) * spacing) / pixels;
  if (!(rough > 0 && rough < Infinity)) return [];
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough * 0.75) ?? 10);
  const first = Math.ceil(Math.min(from, to) / step);
  return Array.from({ length: Math.floor(Math.max(from, to) / step) - first + 1 }, (_, i) => {
    const value = (first + i) * step;
    return [String(Number(value.toPrecision(10))).replace('-', '−'), (value - from) / (to - from)];
  });
}

export function line(pen: CanvasRenderingContext2D, points: [number, number][]): void {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

export function uprightText(pen: CanvasRenderingContext2D, text: string, x: number, y: number): void {
  pen.save();
  pen.translate(x, y);
  pen.rotate(-Math.PI / 2);
  pen.textAlign = 'center';
  pen.fillText(text, 0, 0);
  pen.restore();
}

export function drawAxes(
  pen: CanvasRenderingContext2D,
  box: Box,
  across: Axis,
  up: Axis,
  grid: boolean,
): void {
  const { left, top, width, height } = box;
  const bottom = top + height;
  pen.fillStyle = DIM;
  pen.strokeStyle = GRID;
  pen.textBaseline = 'middle';
  pen.strokeRect(left, top, width, height);
  pen.textAlign = 'center';
  for (const [text, share] of ticks(across, width)) {
    const x = left + share * width;
    pen.fillRect(x - 0.5, bottom, 1, 4);
    if (grid) pen.strokeRect(x, top, 0, height);
    pen.fillText(text, x, bottom + 13);
  }
  pen.fillText(across.label, left + width / 2, bottom + 30);
  pen.textAlign = 'right';
  for (const [text, share] of ticks(up, height)) {
    const y = bottom - share * height;
    pen.fillRect(left - 4, y - 0.5, 4, 1);
    if (grid) pen.strokeRect(left, y, width, 0);
    pen.fillText(text, left - 7, y);
  }
  uprightText(pen, up.label, 8, top + height / 2);
}
