import { Random } from '../math/random.js';
import type { RadarConfig } from '../model/config.js';
import { envelope } from '../model/envelope.js';
import { FramePool, type Frame } from '../model/frame.js';
import { SPEED_OF_LIGHT } from '../model/geometry.js';
import type { TruthMessage } from '../model/messages.js';
import { radarFigures, type RadarFigures } from '../model/radar.js';
import { datatypeOf, frameBytes, frameShape } from '../model/samples.js';
import type { Scene } from '../model/scene.js';
import { Adc } from './adc.js';
import { flightTime, Ramp } from './beat.js';
import { defaultScene } from './default-scene.js';
import { burstsOf, channelErrorsOf, flickerOf, type ChannelError } from './impairments.js';
import { motionOf } from './motion.js';
import { fromDecibels, Propagation, type Path } from './propagation.js';
import { clutterOf, scatterersOf } from './scatterers.js';

export interface SimulatedFrame {
  frame: Frame;
  truth: TruthMessage;
}

/** Each has a random stream of its own, so that turning one effect on leaves the others as they were. */
const STREAMS = ['noise', 'target', 'clutter', 'channels', 'leakage', 'flicker', 'interference'] as const;

/** Turns a scene into raw frames and their truth. */
export class Simulator {
  private readonly scene: Scene;
  private readonly figures: RadarFigures;
  private readonly adc: Adc;
  private readonly pool: FramePool;
  private readonly propagation: Propagation;
  private readonly ramps: Ramp[];
  private readonly channelErrors: ChannelError[];
  private readonly leakagePhases: number[];
  /** The amplitude of a beat that equals the noise in one sample, and after ideal integration. */
  private readonly noiseAmplitude: number;
  private readonly unitAmplitude: number;
  /** Static returns repeat with the firing pattern, so they are computed once: [chirp of the pattern][rx]. */
  private readonly clutter: Float64Array[][] = [];
  private number = 0;
  /** The clock's reading at the start of the scene, and how far the frames have run from their even spacing. */
  private origin?: number;
  private slip = 0;

  constructor(private readonly config: RadarConfig) {
    const { radar, samples, mount } = config;
    const { complex } = datatypeOf(samples.format);
    const shape = frameShape(radar);
    this.figures = radarFigures(radar, complex);
    this.scene = config.scene ?? defaultScene(this.figures, mount);
    this.adc = new Adc(shape, samples, this.scene);
    this.pool = new FramePool(frameBytes(radar, samples));
    this.propagation = new Propagation(config, this.scene);
    const pattern = radar.tx.length * (radar.sweep === 'triangle' ? 2 : 1);
    this.ramps = Array.from({ length: pattern }, (_, chirp) => new Ramp(radar, chirp));
    this.channelErrors = channelErrorsOf(
      this.scene.channelErrors,
      this.figures.channels,
      this.random('channels'),
    );
    const leakage = this.random('leakage');
    this.leakagePhases = this.channelErrors.map(() => leakage.uniform());
    this.noiseAmplitude = this.adc.noise * Math.SQRT2;
    // A real beat puts half of its power at the negative frequency.
    this.unitAmplitude =
      this.noiseAmplitude / Math.sqrt(shape.chirp * shape.rx * shape.sample * (complex ? 1 : 0.5));

    const still = clutterOf(this.scene, mount, this.figures.maxRange, this.random('clutter'));
    const paths = still.flatMap((scatterer) => this.propagation.pathsOf(scatterer));
    if (paths.length === 0) return;
    this.clutter = this.ramps.map((_, chirp) =>
      radar.rx.map((_, rx) => this.addPaths(new Float64Array(2 * shape.sample), paths, chirp, rx)),
    );
  }

  /**
   * The next frame, one `frameInterval` after the last. `startTime` is a clock's reading at this frame's
   * first sample: given, the frame is stamped by that clock and the scene moves on by it.
   */
  next(startTime?: number): SimulatedFrame {
    const { id: sensor, radar, mount } = this.config;
    const number = this.number++;
    const evenStart = number * radar.frameInterval;
    if (startTime !== undefined) {
      this.origin ??= startTime - evenStart - this.slip;
      const slip = startTime - this.origin - evenStart;
      // Less than a microsecond is the rounding of Unix time, which must not change the samples.
      if (Math.abs(slip - this.slip) > 1e-6) this.slip = slip;
    }
    const sceneTime = evenStart + this.slip + this.figures.frameDuration / 2;
    const time = (this.origin ?? 0) + sceneTime;

    const truth: TruthMessage = { ...envelope('truth', sensor, number, time), targets: [] };
    const paths = this.scene.targets.flatMap((target, index) => {
      const motion = motionOf(target, mount, sceneTime);
      if (!motion) return [];
      const id = target.id ?? index;
      truth.targets.push({ id, position: [...motion.position], velocity: [...motion.velocity] });
      const scatterers = scatterersOf(target, motion, mount, this.random('target', id, number));
      return scatterers.flatMap((scatterer) => this.propagation.pathsOf(scatterer));
    });
    const buffer = this.pool.take();
    this.render(buffer.data, paths, number);
    return { frame: { number, time, ...buffer }, truth };
  }

  /** Lets frames pass without computing them. Later ones are the same as if they had been. */
  skip(frames: number): void {
    this.number += frames;
  }

  private random(stream: (typeof STREAMS)[number], ...keys: number[]): Random {
    return new Random(this.scene.seed, STREAMS.indexOf(stream), ...keys);
  }

  private channelOf(chirp: number, rx: number): number {
    const { radar } = this.config;
    return (chirp % radar.tx.length) * radar.rx.length + rx;
  }

  private render(data: Uint8Array, paths: Path[], number: number): void {
    const { radar } = this.config;
    const { leakage, interference } = this.scene;
    const shape = frameShape(radar);
    const noise = this.random('noise', number);
    const flicker = leakage ? flickerOf(leakage.flicker, shape.chirp, this.random('flicker', number)) : [];
    const bursts = interference
      ? burstsOf(interference, radar, this.figures, this.random('interference', number))
      : [];
    const burstAmplitude = this.noiseAmplitude * Math.sqrt(fromDecibels(interference?.level ?? 0));
    const leakageAmplitude = this.unitAmplitude * Math.sqrt(fromDecibels(leakage?.snr ?? 0));
    const leakageDelay = (2 * (leakage?.range ?? this.figures.rangeResolution)) / SPEED_OF_LIGHT;
    const row = new Float64Array(2 * shape.sample);

    this.adc.encode(data, (chirp, rx) => {
      const ramp = this.ramps[chirp % this.ramps.length];
      const channel = this.channelOf(chirp, rx);
      const error = this.channelErrors[channel];
      noise.fillGaussian(row, this.adc.noise);
      const still = this.clutter[chirp % this.ramps.length]?.[rx];
      if (still) for (let i = 0; i < row.length; i++) row[i] += still[i];
      this.addPaths(row, paths, chirp, rx);
      if (leakage) {
        const { gain, phase } = flicker[chirp];
        ramp.addBeat(
          row,
          leakageAmplitude * gain,
          this.leakagePhases[channel] + phase,
          leakageDelay,
          leakageDelay,
        );
      }
      bursts[chirp]?.(row, rx, burstAmplitude * error.gain, error.phase);
      ramp.toReceived(row);
      return row;
    });
  }

  private addPaths(row: Float64Array, paths: Path[], chirp: number, rx: number): Float64Array {
    const { radar } = this.config;
    const ramp = this.ramps[chirp % this.ramps.length];
    const error = this.channelErrors[this.channelOf(chirp, rx)];
    const from = radar.tx[chirp % radar.tx.length];
    const to = radar.rx[rx];
    const start = chirp * radar.chirpInterval - this.figures.frameDuration / 2;
    const end = start + radar.samplesPerChirp / radar.sampleRate;
    const bias = (2 * (this.scene.channelErrors?.rangeBias ?? 0)) / SPEED_OF_LIGHT;
    for (const { out, back, snr, phase, gains } of paths) {
      const gain = gains ? Math.hypot(gains[2 * rx], gains[2 * rx + 1]) : 1;
      // A beat carries the conjugate of the receiver's gain.
      const turn = gains ? -Math.atan2(gains[2 * rx + 1], gains[2 * rx]) / (2 * Math.PI) : 0;
      ramp.addBeat(
        row,
        this.unitAmplitude * Math.sqrt(snr) * gain * error.gain,
        phase + turn + error.phase,
        flightTime(out, from, start) + flightTime(back, to, start) + bias,
        flightTime(out, from, end) + flightTime(back, to, end) + bias,
      );
    }
    return row;
  }
}
