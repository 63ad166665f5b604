import { PNG } from 'pngjs';
import { strokesOf, type Point } from './font.js';

export type Colour = readonly [number, number, number];

export const INK: Colour = [35, 40, 50];
export const WHITE: Colour = [255, 255, 255];

export interface TextStyle {
  /** Pixels, of a tall letter. */
  size?: number;
  /** The share of the text that lies before its point: 0.5 centres it. */
  align?: number;
  upright?: boolean;
  colour?: Colour;
}

/** A white picture to draw on, with smooth edges. Pixels count from the top left. */
export class Canvas {
  private readonly image: PNG;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.image = new PNG({ width, height });
    this.image.data.fill(255);
  }

  blend(x: number, y: number, colour: Colour, opacity = 1): void {
    if (x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    const { data } = this.image;
    for (let i = 0, at = 4 * (y * this.width + x); i < 3; i++, at++)
      data[at] = Math.round(data[at] + (colour[i] - data[at]) * opacity);
  }

  /** One point alone makes a dot. */
  stroke(points: Point[], colour: Colour, thickness = 1, opacity = 1): void {
    // Each pixel is painted once, by the segment that covers most of it, so that joints are no darker.
    const covered = new Map<number, number>();
    const reach = thickness / 2 + 0.5;
    const span = (a: number, b: number, size: number): Point => [
      Math.max(0, Math.floor(Math.min(a, b) - reach)),
      Math.min(size - 1, Math.max(a, b) + reach),
    ];
    points.forEach(([x1, y1], i) => {
      const [x0, y0] = points[Math.max(0, i - 1)];
      const [dx, dy] = [x1 - x0, y1 - y0];
      const [[left, right], [top, bottom]] = [span(x0, x1, this.width), span(y0, y1, this.height)];
      for (let y = top; y <= bottom; y++) {
        for (let x = left; x <= right; x++) {
          const px = x + 0.5 - x0;
          const py = y + 0.5 - y0;
          const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
          const cover = Math.min(1, reach - Math.sqrt((px - along * dx) ** 2 + (py - along * dy) ** 2));
          const pixel = y * this.width + x;
          if (cover > 0 && cover > (covered.get(pixel) ?? 0)) covered.set(pixel, cover);
        }
      }
    });
    for (const [pixel, cover] of covered)
      this.blend(pixel % this.width, Math.floor(pixel / this.width), colour, cover * opacity);
  }

  ring([x, y]: Point, radius: number, colour: Colour, thickness: number): void {
    const turn = Array.from({ length: 25 }, (_, i) => (i * Math.PI) / 12);
    this.stroke(
      turn.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)]),
      colour,
      thickness,
    );
  }

  /** The point is at half the height of a tall letter. Gives the text's length in pixels. */
  text(text: string, [x, y]: Point, { size = 12, align = 0, upright, colour = INK }: TextStyle = {}): number {
    const { strokes, width } = strokesOf(text);
    const scale = size / 10;
    const place = ([u, v]: Point): Point => {
      const [along, up] = [(u - align * width) * scale, (v - 5) * scale];
      return upright ? [x - up, y - along] : [x + along, y - up];
    };
    for (const stroke of strokes) this.stroke(stroke.map(place), colour, size / 8.5);
    return width * scale;
  }

  png(): Buffer {
    return PNG.sync.write(this.image, { colorType: 2 });
  }
}
