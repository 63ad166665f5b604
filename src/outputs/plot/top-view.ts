import { DEGREE, type Mount, type Vector3 } from '../../model/geometry.js';
import type { Message } from '../../model/messages.js';
import { INK, WHITE, type Canvas, type Colour } from './canvas.js';
import type { Point } from './font.js';
import type { Box } from '../../model/viewer.js';
import { Panel } from './panel.js';

/** Of detections, and of track positions. Beyond it, every second one is kept, then every fourth. */
const MAX_POINTS = 20_000;
const MAX_LABELS = 40;
const DETECTION: Colour = [96, 108, 128];
const TRACKS: Colour[] = [
  [213, 94, 0],
  [0, 114, 178],
  [0, 148, 105],
  [190, 80, 150],
  [200, 140, 0],
  [110, 80, 200],
];

/** Evenly spread frames of a stream of any length. Whole frames, so that every target keeps its share. */
class Thinned<Item> {
  private stride = 1;
  private seen = 0;
  private frames: Item[][] = [];
  private count = 0;

  add(frame: Item[]): void {
    if (frame.length === 0 || this.seen++ % this.stride !== 0) return;
    this.frames.push(frame);
    this.count += frame.length;
    if (this.count <= MAX_POINTS || this.frames.length < 2) return;
    this.frames = this.frames.filter((_, i) => i % 2 === 0);
    this.count = this.frames.reduce((total, { length }) => total + length, 0);
    this.stride *= 2;
  }

  all(): Item[] {
    return this.frames.flat();
  }
}

/** The detections and confirmed tracks of a whole recording, from above: x up and y to the left. */
export class TopView {
  private readonly detections = new Thinned<Vector3>();
  private readonly tracks = new Thinned<{ id: number; position: Vector3 }>();

  constructor(private readonly mount: Mount) {}

  add(message: Message): void {
    if (message.type === 'detections')
      this.detections.add(message.detections.map(({ position }) => position));
    if (message.type !== 'tracks') return;
    const confirmed = message.tracks.filter(({ status }) => status === 'confirmed');
    this.tracks.add(confirmed.map(({ id, position }) => ({ id, position })));
  }

  draw(canvas: Canvas, box: Box, title: string): void {
    const [detections, tracked] = [this.detections.all(), this.tracks.all()];
    const panel = this.panelFor(canvas, box, [...detections, ...tracked.map(({ position }) => position)]);
    const pixelOf = ([x, y]: Vector3): Point => panel.pixelOf(y, x);
    panel.drawAxes(title, true);
    const few = detections.length < 200;
    for (const position of detections)
      canvas.stroke([pixelOf(position)], DETECTION, few ? 7 : 4, few ? 0.9 : 0.45);

    const trails = new Map<number, Point[]>();
    for (const { id, position } of tracked) {
      if (!trails.has(id)) trails.set(id, []);
      trails.get(id)?.push(pixelOf(position));
    }
    const longestFirst = [...trails].sort(([, a], [, b]) => b.length - a.length);
    longestFirst.forEach(([id, trail], rank) => {
      const colour = TRACKS[rank % TRACKS.length];
      const [x, y] = trail[trail.length - 1];
      canvas.stroke(trail, colour, 2);
      canvas.stroke([[x, y]], WHITE, 12);
      canvas.stroke([[x, y]], colour, 9);
      if (rank < MAX_LABELS) canvas.text(String(id), labelPlace(trail), { colour, align: 0.5 });
    });
    drawSensor(canvas, pixelOf(this.mount.position), this.mount.yaw);
    drawLegend(canvas, box);
  }

  /** Holds the sensor and every point, at the same scale both ways. */
  private panelFor(canvas: Canvas, box: Box, points: Vector3[]): Panel {
    const [x, y] = [0, 1].map((axis) => {
      let [least, most] = [this.mount.position[axis], this.mount.position[axis]];
      for (const point of points) [least, most] = [Math.min(least, point[axis]), Math.max(most, point[axis])];
      return { middle: (least + most) / 2, span: 1.15 * Math.max(most - least, 1) };
    });
    const scale = Math.max(x.span / box.height, y.span / box.width);
    const [across, up] = [(scale * box.width) / 2, (scale * box.height) / 2];
    return new Panel(
      canvas,
      box,
      { label: 'y, to the left (m)', from: y.middle + across, to: y.middle - across },
      { label: 'x, forward (m)', from: x.middle - up, to: x.middle + up },
    );
  }
}

/** Pixels from a track's end to its label, which goes ahead of it, clear of the trail. */
function labelPlace(trail: Point[], distance = 18): Point {
  const [x, y] = trail[trail.length - 1];
  const [fromX, fromY] = trail.findLast(([u, v]) => Math.hypot(u - x, v - y) > distance) ?? [x - 1, y + 1];
  const scale = distance / Math.hypot(x - fromX, y - fromY);
  return [x + scale * (x - fromX), y + scale * (y - fromY)];
}

/** An arrowhead along the boresight. */
function drawSensor(canvas: Canvas, [x, y]: Point, yaw: number): void {
  const corner = (angle: number): Point => [
    x - 7 * Math.sin((yaw + angle) * DEGREE),
    y - 7 * Math.cos((yaw + angle) * DEGREE),
  ];
  canvas.stroke([corner(0), corner(140), [x, y], corner(-140), corner(0)], INK, 3);
}

function drawLegend(canvas: Canvas, { left, top, width, height }: Box): void {
  const y = top + height + 70;
  const x = left + width / 2 - 215;
  drawSensor(canvas, [x, y], 0);
  canvas.text('radar', [x + 14, y]);
  canvas.stroke([[x + 95, y]], DETECTION, 6);
  canvas.text('detection', [x + 106, y]);
  canvas.stroke(
    [
      [x + 215, y],
      [x + 240, y],
    ],
    TRACKS[0],
    2,
  );
  canvas.stroke([[x + 240, y]], TRACKS[0], 9);
  canvas.text('confirmed track, at its end', [x + 252, y]);
}
