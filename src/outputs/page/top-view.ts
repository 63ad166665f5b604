import type { DetectionsMessage } from '../../model/detections.js';
import type { Vector3 } from '../../model/geometry.js';
import type { HypothesesMessage, Track } from '../../model/tracks.js';
import { beginPlot, DIM, drawAxes, line } from './axes.js';
import type { Scene } from './scene.js';

type Point = [number, number];
type Branch = HypothesesMessage['branches'][number];

/** √χ² that holds 95% of a Gaussian in two dimensions. */
const ELLIPSE_SIGMAS = 2.448;
const DEGREE = Math.PI / 180;
const ZOOM_LIMITS = [1 / 16, 256];

/** The golden angle keeps the hues of neighbouring ids far apart. */
const colourOf = (id: number): string => `hsl(${(195 + id * 137.5) % 360} 85% 66%)`;

/** A sensor's place, then the far edge of what it searches, in the site's x and y. */
function fieldOfView({ mount, coverage }: DetectionsMessage): Point[] {
  const [x, y] = mount?.position ?? [0, 0];
  const [from, to] = coverage?.azimuth ?? [-60, 60];
  // Seen from above, a sensor on its back has left and right exchanged.
  const hand = Math.cos((mount?.roll ?? 0) * DEGREE) < 0 ? -1 : 1;
  const reach = coverage?.range[1] ?? 0;
  const arc = Array.from({ length: 49 }, (_, i): Point => {
    const bearing = ((mount?.yaw ?? 0) + hand * (from + ((to - from) * i) / 48)) * DEGREE;
    return [x + reach * Math.cos(bearing), y + reach * Math.sin(bearing)];
  });
  return [[x, y], ...arc];
}

/** The site from above, x up the screen and y to the left. */
export class TopView {
  /** What the view must hold: the sensors and every confirmed track so far, as [least, greatest]. */
  private bounds?: { x: Point; y: Point };
  private zoom = 1;
  private pan: Point = [0, 0];
  /** Pixels in a metre. */
  private scale = 1;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly redraw: () => void,
  ) {
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.magnify(event.deltaY < 0 ? 1.2 : 1 / 1.2);
    });
    canvas.addEventListener('pointermove', ({ buttons, movementX, movementY }) => {
      if (buttons !== 1) return;
      this.pan = [this.pan[0] + movementY / this.scale, this.pan[1] + movementX / this.scale];
      redraw();
    });
  }

  magnify(factor: number): void {
    this.zoom = Math.min(ZOOM_LIMITS[1], Math.max(ZOOM_LIMITS[0], this.zoom * factor));
    // Until the user zooms, a finger on the plot scrolls the page.
    this.canvas.style.touchAction = 'none';
    this.redraw();
  }

  fit(): void {
    [this.bounds, this.zoom, this.pan] = [undefined, 1, [0, 0]];
    this.canvas.style.touchAction = '';
    this.redraw();
  }

  draw(scene: Scene, branches: Branch[]): void {
    const sensors = [...scene.sensors.values()].map(({ message }) => message);
    const fields = sensors.map(fieldOfView);
    const confirmed = scene.tracks.filter((track) => track.status === 'confirmed');
    for (const [[x, y]] of fields) this.include(x, y);
    for (const { position } of confirmed) this.include(position[0], position[1]);
    if (scene.tracks.length === 0)
      for (const { position, snr } of sensors.flatMap((sensor) => sensor.detections))
        if (snr > 15) this.include(position[0], position[1]);

    const [pen, box] = beginPlot(this.canvas, 8);
    const { x, y } = this.bounds ?? { x: [0, 0], y: [0, 0] };
    const [tall, wide] = [x, y].map(([least, greatest]) => Math.max(4, 1.25 * (greatest - least)));
    const scale = (this.scale = this.zoom * Math.min(box.height / tall, box.width / wide));
    const top = (x[0] + x[1]) / 2 + this.pan[0] + box.height / 2 / scale;
    const left = (y[0] + y[1]) / 2 + this.pan[1] + box.width / 2 / scale;
    const place = ([x, y]: Point | Vector3): Point => [
      box.left + (left - y) * scale,
      box.top + (top - x) * scale,
    ];
    const across = { label: 'y, left (m)', from: left, to: left - box.width / scale };
    drawAxes(pen, box, across, { label: 'x, forward (m)', from: top - box.height / scale, to: top }, true);

    pen.save();
    pen.beginPath();
    pen.rect(box.left, box.top, box.width, box.height);
    pen.clip();
    pen.textAlign = 'left';
    fields.forEach((field, i) => drawSensor(pen, field.map(place), sensors[i].sensor));
    for (const track of scene.tracks)
      drawTrack(pen, track, scene.trails.get(track.id)?.points ?? [], place, scale);
    pen.fillStyle = '#fff';
    for (const { detections } of sensors)
      for (const { position } of detections) dot(pen, place(position), 2).fill();
    pen.strokeStyle = '#ffd166';
    pen.lineWidth = 1;
    for (const [x, y] of branches.map(({ position }) => place(position)))
      pen.strokeRect(x - 9, y - 9, 18, 18);
    pen.restore();
  }

  /** The bounds grow in whole metres and never shrink, so that the view holds still. */
  private include(x: number, y: number): void {
    const widen = (value: number, [least, greatest] = [value, value]): Point => [
      Math.floor(Math.min(least, value)),
      Math.ceil(Math.max(greatest, value)),
    ];
    this.bounds = { x: widen(x, this.bounds?.x), y: widen(y, this.bounds?.y) };
  }
}

function dot(pen: CanvasRenderingContext2D, [x, y]: Point, radius: number): CanvasRenderingContext2D {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  return pen;
}

function drawSensor(pen: CanvasRenderingContext2D, field: Point[], name: string): void {
  const [x, y] = field[0];
  pen.strokeStyle = '#4cc9f040';
  pen.fillStyle = '#4cc9f00c';
  line(pen, [...field, field[0]]);
  pen.fill();
  pen.fillStyle = DIM;
  pen.fillRect(x - 4, y - 4, 8, 8);
  pen.fillText(name, x + 9, y + 9);
}

function drawTrack(
  pen: CanvasRenderingContext2D,
  { id, status, position, velocity, covariance }: Track,
  trail: Vector3[],
  place: (point: Point | Vector3) => Point,
  scale: number,
): void {
  const at = place(position);
  pen.lineWidth = 1;
  pen.strokeStyle = pen.fillStyle = status === 'confirmed' ? colourOf(id) : DIM;
  if (status !== 'confirmed') return dot(pen, at, 4).stroke();

  // The screen's axes are −y and −x, so the variances change places and the covariance keeps its sign.
  const [across, down, both] = [covariance[1][1], covariance[0][0], covariance[0][1]];
  const spread = Math.hypot((across - down) / 2, both);
  const [major, minor] = [spread, -spread].map(
    (offset) => ELLIPSE_SIGMAS * scale * Math.sqrt(Math.max(0, (across + down) / 2 + offset)),
  );
  pen.beginPath();
  pen.ellipse(...at, major, minor, Math.atan2(2 * both, across - down) / 2, 0, 2 * Math.PI);
  pen.stroke();
  pen.globalAlpha = 0.2;
  pen.fill();

  pen.globalAlpha = 0.5;
  pen.lineWidth = 2;
  line(pen, [...trail.map(place), at]);
  pen.globalAlpha = 1;
  const tip = place([position[0] + velocity[0], position[1] + velocity[1]]);
  const heading = Math.atan2(tip[1] - at[1], tip[0] - at[0]);
  const barb = (turn: number): Point => [
    tip[0] - 7 * Math.cos(heading + turn),
    tip[1] - 7 * Math.sin(heading + turn),
  ];
  line(pen, [at, tip]);
  if (Math.hypot(tip[0] - at[0], tip[1] - at[1]) > 10) line(pen, [barb(0.5), tip, barb(-0.5)]);
  dot(pen, at, 4).fill();
  pen.fillText(String(id), at[0] + 12, at[1] - 13);
}
