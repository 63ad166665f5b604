import type { ChainOutput, ChainWorker, KernelName } from '../kernels/chain-plan.js';
import { calibrationMismatch } from '../model/calibration.js';
import type { RadarConfig } from '../model/config.js';
import type { Coverage, DetectionsMessage, RangeAngleMap, RangeDopplerMap } from '../model/detections.js';
import { envelope } from '../model/envelope.js';
import { ConfigError } from '../model/errors.js';
import type { Frame } from '../model/frame.js';
import { isOrigin } from '../model/geometry.js';
import { describeShape, frameBytes, frameShape } from '../model/samples.js';
import { coverageOf } from './coverage.js';
import { DamagedFrameError } from './errors.js';
import { PowerMaps } from './power-maps.js';
import { Ramp } from './ramp.js';
import { Report } from './report.js';
import { Sawtooth } from './sawtooth.js';
import { Triangle } from './triangle.js';
import { VirtualArray } from './virtual-array.js';

/** One frame in, its detections out. One frame at a time, and nothing is carried from one to the next. */
export class Detector {
  readonly kernel: KernelName;
  readonly coverage: Coverage;
  /** Since the start. */
  readonly counts = {
    detections: 0,
    overflow: 0,
    sidelobes: 0,
    ghosts: 0,
    unpaired: 0,
    bursts: 0,
    clippedFrames: 0,
  };
  /** The last frame's, by stage. */
  readonly seconds = { transform: 0, cfar: 0, estimate: 0 };

  private readonly ramps: Ramp[];
  private readonly sweep: Sawtooth | Triangle;
  private readonly report: Report;
  private readonly maps: PowerMaps;
  private readonly bytes: number;
  private readonly site: Pick<DetectionsMessage, 'mount' | 'coverage'>;

  constructor(private readonly config: RadarConfig) {
    const { radar, samples, calibration, mount } = config;
    const mismatch = calibration && calibrationMismatch(calibration, radar);
    if (mismatch) throw new ConfigError(`calibration: ${mismatch}.`);
    const array = new VirtualArray(radar, calibration);
    const triangle = radar.sweep === 'triangle';
    this.coverage = coverageOf(config, array);
    this.site = { ...(isOrigin(mount) ? {} : { mount }), coverage: this.coverage };
    this.ramps = (triangle ? [0, 1] : [0]).map((ramp) => new Ramp(config, ramp));
    this.sweep = triangle
      ? new Triangle(config, array, this.ramps)
      : new Sawtooth(config, array, this.ramps[0]);
    this.report = new Report(array, this.coverage, mount);
    this.maps = new PowerMaps(config, array, this.ramps[0]);
    this.kernel = this.ramps[0].chain.kernel;
    this.bytes = frameBytes(radar, samples);
  }

  /** Transforms the frame off the event loop. Rejects with DamagedFrameError for one that cannot be used. */
  async process(frame: Frame): Promise<DetectionsMessage> {
    this.checkSize(frame);
    const outputs: ChainOutput[] = [];
    for (const { chain } of this.ramps) outputs.push(await chain.run(frame.data));
    return this.estimate(frame, outputs);
  }

  processSync(frame: Frame): DetectionsMessage {
    this.start(frame);
    return this.finish(frame);
  }

  /** The first half of `processSync`, on a worker's thread if one is given. `finish` tells of any damage. */
  start({ data }: Frame, worker?: ChainWorker): void {
    if (data.byteLength === this.bytes) for (const { chain } of this.ramps) chain.start(data, worker);
  }

  /** Whether `finish` would not have to wait. */
  get ready(): boolean {
    return this.ramps.every(({ chain }) => chain.ready);
  }

  finish(frame: Frame): DetectionsMessage {
    this.checkSize(frame);
    const outputs = this.ramps.map(({ chain }) => chain.finish());
    return this.estimate(frame, outputs);
  }

  /** Of the last frame. */
  rangeDopplerMap(): RangeDopplerMap {
    return this.maps.rangeDoppler();
  }

  /** Of the last frame. */
  rangeAngleMap(): RangeAngleMap {
    return this.maps.rangeAngle();
  }

  private checkSize({ number, data }: Frame): void {
    if (data.byteLength === this.bytes) return;
    const { radar, samples } = this.config;
    throw new DamagedFrameError(
      `Frame ${number} has ${data.byteLength} bytes, but ${describeShape(frameShape(radar), samples.format)} ` +
        `take ${this.bytes}. Check \`radar\` and \`samples\` against the front end.`,
    );
  }

  private estimate(frame: Frame, outputs: ChainOutput[]): DetectionsMessage {
    const { config, counts, seconds, ramps, report, sweep } = this;
    if (!outputs.every(({ finite }) => finite)) {
      throw new DamagedFrameError(
        `Frame ${frame.number} holds NaN, infinite or vast values. Check that samples.format, ` +
          `${config.samples.format}, is what the front end sends.`,
      );
    }
    const start = performance.now();
    seconds.transform = seconds.cfar = seconds.estimate = 0;
    outputs.forEach((output, i) => {
      ramps[i].measure(output);
      counts.overflow += output.overflow;
      counts.bursts += output.bursts;
      counts.sidelobes += ramps[i].sidelobes;
      counts.ghosts += ramps[i].ghosts;
      seconds.transform += output.seconds.transform;
      seconds.cfar += output.seconds.cfar;
      seconds.estimate += output.seconds.fit;
    });
    const clipped = ramps.some((ramp) => ramp.clipped);
    report.begin(clipped);
    sweep.resolve(report);

    const detections = report.detections.sort((a, b) => b.snr - a.snr);
    counts.overflow += detections.splice(config.detection.maxDetections).length;
    counts.detections += detections.length;
    if (clipped) counts.clippedFrames++;
    if (sweep instanceof Triangle) counts.unpaired += sweep.unpaired;
    seconds.estimate += (performance.now() - start) / 1e3;
    const head = envelope('detections', config.id, frame.number, frame.time);
    return Object.assign(head, this.site, { detections });
  }
}
