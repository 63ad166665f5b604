import type { Axis, Box } from '../../model/viewer.js';
import { INK, type Canvas, type Colour } from './canvas.js';
import type { Point } from './font.js';

const GRID: Colour = [226, 230, 236];
/** Pixels between ticks, roughly. */
const TICK_SPACING = 70;

/** Round values within an axis. */
export function ticksOf({ from, to }: Axis, pixels: number): number[] {
  const rough = (Math.abs(to - from) * TICK_SPACING) / pixels;
  if (!(rough > 0 && rough < Infinity)) return [];
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => 1.5 * factor * decade >= rough) ?? 10);
  const [first, last] = [Math.ceil(Math.min(from, to) / step), Math.floor(Math.max(from, to) / step)];
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

/** A box of the picture with its two axes. */
export class Panel {
  constructor(
    readonly canvas: Canvas,
    readonly box: Box,
    private readonly across: Axis,
    private readonly up: Axis,
  ) {}

  pixelOf(across: number, up: number): Point {
    const { left, top, width, height } = this.box;
    const share = (value: number, { from, to }: Axis): number => (value - from) / (to - from);
    return [left + width * share(across, this.across), top + height * (1 - share(up, this.up))];
  }

  holds([x, y]: Point): boolean {
    const { left, top, width, height } = this.box;
    return x >= left && x <= left + width && y >= top && y <= top + height;
  }

  /** `grid` also draws a line across the box at each tick. */
  drawAxes(title: string, grid = false): void {
    const { canvas, across, up } = this;
    const { left, top, width, height } = this.box;
    const [right, bottom] = [left + width, top + height];
    // Lines through the middles of pixels stay sharp.
    const line = (x0: number, y0: number, x1: number, y1: number, colour = INK): void =>
      canvas.stroke(
        [
          [x0, y0],
          [x1, y1],
        ].map(([x, y]) => [Math.floor(x) + 0.5, Math.floor(y) + 0.5]),
        colour,
      );
    for (const value of ticksOf(across, width)) {
      const [x] = this.pixelOf(value, 0);
      if (grid) line(x, top, x, bottom, GRID);
      line(x, bottom, x, bottom + 5);
      canvas.text(String(value), [x, bottom + 18], { size: 11, align: 0.5 });
    }
    let widest = 0;
    for (const value of ticksOf(up, height)) {
      const [, y] = this.pixelOf(0, value);
      if (grid) line(left, y, right, y, GRID);
      line(left - 6, y, left - 1, y);
      widest = Math.max(widest, canvas.text(String(value), [left - 11, y], { size: 11, align: 1 }));
    }
    for (const x of [left - 1, right]) line(x, top - 1, x, bottom);
    for (const y of [top - 1, bottom]) line(left - 1, y, right, y);
    canvas.text(across.label, [left + width / 2, bottom + 42], { align: 0.5 });
    canvas.text(up.label, [left - widest - 30, top + height / 2], { align: 0.5, upright: true });
    canvas.text(title, [left, top - 20], { size: 14 });
  }
}
