// The picture that `process --plot` writes.
import type { Detection, DetectionsMessage } from '../../model/detections.js';
import type { Mount } from '../../model/geometry.js';
import type { Message } from '../../model/messages.js';
import type { Maps, Output } from '../output.js';
import { Canvas } from './canvas.js';
import type { Point } from './font.js';
import type { Box } from '../../model/viewer.js';
import { drawPowerMap } from './power-map.js';
import { TopView } from './top-view.js';

const [WIDTH, HEIGHT] = [1600, 960];
const DOPPLER_BOX: Box = { left: 84, top: 50, width: 560, height: 365 };
const ANGLE_BOX: Box = { ...DOPPLER_BOX, top: 525 };
const TOP_BOX: Box = { left: 830, top: 50, width: 740, height: 812 };

/** The maps of the last frame with its detections ringed, and all frames from above. */
export class Plot implements Output {
  private readonly topView: TopView;
  private last?: DetectionsMessage;
  private frames = 0;

  constructor(mount: Mount) {
    this.topView = new TopView(mount);
  }

  message(message: Message): void {
    this.topView.add(message);
    if (message.type !== 'detections') return;
    this.last = message;
    this.frames++;
  }

  png({ rangeDoppler, rangeAngle }: Maps): Buffer {
    const canvas = new Canvas(WIDTH, HEIGHT);
    const marks = (value: (detection: Detection) => number | null): Point[] =>
      this.last?.detections.map((detection) => [value(detection) ?? 0, detection.range]) ?? [];
    const which = `frame ${this.last?.frame}, detections ringed`;
    drawPowerMap(canvas, DOPPLER_BOX, {
      title: `Range-Doppler, ${which}`,
      map: rangeDoppler,
      columns: rangeDoppler.rangeRates,
      label: 'range rate (m/s)',
      marks: marks(({ rangeRate }) => rangeRate),
    });
    drawPowerMap(canvas, ANGLE_BOX, {
      title: `Range-angle, ${which}`,
      map: rangeAngle,
      columns: rangeAngle.angles,
      label: 'azimuth (°)',
      mirrored: true,
      marks: marks(({ azimuth }) => azimuth),
    });
    this.topView.draw(canvas, TOP_BOX, `Top view, ${this.frames} frame${this.frames === 1 ? '' : 's'}`);
    return canvas.png();
  }
}
