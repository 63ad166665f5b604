import { type Direction, directionOf, unitVector, wrapDegrees } from '../math/direction.js';
import { dot, subtract, type Vector3 } from '../math/vector.js';
import type { Calibration, ChannelError } from '../model/calibration.js';
import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import { DEGREE } from '../model/geometry.js';
import { radarFigures } from '../model/radar.js';
import { coverageOf } from './coverage.js';
import { DirectionFinder, Wave } from './direction-finder.js';
import type { Peak } from './peak.js';
import { Ramp } from './ramp.js';
import { addScaled, correlate, multiply, powerOf } from '../math/snapshot.js';
import { VirtualArray } from './virtual-array.js';

/** Power ratios: the reflector over the noise in a frame, and over any other return near it. */
const LEAST_SNR = 100;
const LEAST_LEAD = 10;
/** In each channel, summed over the frames. It leaves 2° of error in a phase. */
const LEAST_CHANNEL_SNR = 400;
/** The share of frames that must show the reflector. */
const LEAST_SHARE = 0.8;
/** The share of its power that may be unlike one still point: in shape, or from frame to frame. */
const GREATEST_MISFIT = 0.03;
/** Cells: its speed, and the RMS wander of its range. */
const GREATEST_DRIFT = 0.25;
/** dB under the median channel at which one is taken to be dead. */
const DEAD = 20;
/** Degrees between where the reflector seems to be and where it is said to be. */
const SURPRISE = 10;

/** In the sensor's axes: m and degrees. */
export interface Reflector extends Direction {
  range: number;
  /** m either side of `range` in which to look. */
  tolerance?: number;
}

export interface CalibrationResult {
  calibration: Calibration;
  /** Frames that showed the reflector, and its mean SNR in dB. */
  frames: number;
  snr: number;
  warning?: string;
}

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits)) + 0;

/** Finds a radar's range bias and channel errors from frames of one still reflector at a known place. */
export class Calibrator {
  private readonly array: VirtualArray;
  private readonly ramp: Ramp;
  private readonly rangeCell: number;
  /** The reflector from the array's centre, and the ranges in which it is sought. */
  private readonly place: Direction & { range: number };
  private readonly window: [number, number];
  /** The snapshots, summed in phase with one another. */
  private readonly sum: Float64Array;
  private readonly product = new Float64Array(2);
  private readonly totals = { frames: 0, snr: 0, power: 0, range: 0, squaredRange: 0 };
  /** Frames left out, by reason. */
  private readonly refusals = new Map<string, number>();

  constructor(given: RadarConfig, reflector: Reflector) {
    const detection = { ...given.detection, removeStatic: false, maxRange: undefined };
    const config = { ...given, detection, calibration: undefined };
    this.array = new VirtualArray(config.radar);
    this.ramp = new Ramp(config, 0);
    this.rangeCell = radarFigures(config.radar, true).rangeResolution;
    this.sum = new Float64Array(2 * this.array.channels);
    const { range, tolerance = Math.max(0.5, 2 * this.rangeCell) } = reflector;
    const [least, greatest] = coverageOf(config, this.array).range;
    if (range < least || range > greatest) {
      throw new ConfigError(
        `A reflector at ${range} m is outside the ${rounded(least, 2)} to ${rounded(greatest, 2)} m that this ` +
          'radar searches. Give its range in metres, or move it.',
      );
    }
    const offset = subtract(unitVector(reflector).map((part) => part * range) as Vector3, this.array.centre);
    this.place = { ...directionOf(offset), range: Math.hypot(...offset) };
    this.window = [Math.max(least, range - tolerance), range + tolerance];
  }

  async add(frame: Uint8Array): Promise<void> {
    const { ramp, sum, totals, product } = this;
    ramp.measure(await ramp.chain.run(frame));
    const peak = this.reflector();
    if (typeof peak === 'string') return void this.refusals.set(peak, (this.refusals.get(peak) ?? 0) + 1);
    const size = Math.sqrt(correlate(peak.snapshot, sum, product));
    addScaled(sum, size > 0 ? product[0] / size : 1, size > 0 ? product[1] / size : 0, peak.snapshot);
    totals.frames++;
    totals.snr += peak.snr;
    totals.power += powerOf(peak.snapshot);
    totals.range += peak.beat;
    totals.squaredRange += peak.beat ** 2;
  }

  /** Throws, saying why, unless the frames show one clear reflector. */
  result(): CalibrationResult {
    const { frames, snr, range } = this.totals;
    const refusal = this.refusal();
    if (refusal) {
      const [from, to] = this.window.map((metres) => rounded(metres, 2));
      throw new Error(`There is no clear reflector between ${from} and ${to} m: ${refusal}.`);
    }
    const rangeBias = rounded((range / frames) * this.rangeCell - this.place.range, 5);
    const channels = this.array.channels > 1 ? { channels: this.channelErrors() } : {};
    return {
      calibration: { version: 1, rangeBias, ...channels },
      frames,
      snr: 10 * Math.log10(snr / frames),
      warning: this.surprise(),
    };
  }

  /** The last frame's reflector, or why there is none. */
  private reflector(): Peak | string {
    const { peaks, clipped, output } = this.ramp;
    const [from, to] = this.window.map((metres) => metres / this.rangeCell);
    const near = peaks.filter(({ beat }) => beat >= from && beat <= to).sort((a, b) => b.snr - a.snr);
    const [first, second] = near.filter(({ doppler }) => Math.abs(doppler) < 2);
    if (!output?.finite) return 'the samples are not finite. Check samples.format';
    if (clipped) return 'the ADC clips. Lower the gain, or move the reflector away';
    if (!first || first.snr < LEAST_SNR)
      return 'nothing still stands 20 dB above the noise there. Check the range, or use a larger reflector';
    if (Math.abs(first.doppler) > GREATEST_DRIFT)
      return 'the strongest return moves. Fix the reflector in place';
    if (first.unexplained > GREATEST_MISFIT || (second && second.snr * LEAST_LEAD > first.snr))
      return 'another return is nearly as strong. Clear the space around the reflector, or narrow the tolerance';
    return first;
  }

  private refusal(): string | undefined {
    const { frames, power, range, squaredRange } = this.totals;
    const { channels } = this.array;
    const reasons = [...this.refusals].sort((a, b) => b[1] - a[1]);
    const all = reasons.reduce((sum, [, count]) => sum + count, frames);
    if (all === 0) return 'the recording has no whole frame';
    if (frames < LEAST_SHARE * all) return `in ${reasons[0][1]} of ${all} frames ${reasons[0][0]}`;
    const steady = powerOf(this.sum) / frames;
    const wander = Math.sqrt(Math.max(0, squaredRange / frames - (range / frames) ** 2));
    if (wander > GREATEST_DRIFT || power - steady - 2 * channels * frames > 2 * GREATEST_MISFIT * power)
      return 'the return changes from frame to frame. Keep the radar, the reflector and yourself still';
    if (steady < LEAST_CHANNEL_SNR * channels)
      return 'the return is too weak to give each phase within 2°. Record more frames, or use a larger reflector';
    return undefined;
  }

  /** Gains are about their mean, and phases from the first channel's. */
  private channelErrors(): ChannelError[] {
    const { array, place, sum } = this;
    const errors = new Float64Array(sum.length);
    const ideal = new Float64Array(sum.length);
    array.lens(place.range, place.azimuth, place.elevation, errors);
    multiply(errors, sum, 1, errors);
    array.steering(place.azimuth, place.elevation, ideal);
    multiply(errors, ideal, -1, errors);
    const measured = Array.from({ length: array.channels }, (_, n) => ({
      gain:
        20 *
        Math.log10(Math.hypot(errors[2 * n], errors[2 * n + 1]) / powerOf(ideal.subarray(2 * n, 2 * n + 2))),
      // A snapshot is the conjugate of the beat.
      phase: -Math.atan2(errors[2 * n + 1], errors[2 * n]) / DEGREE,
    }));
    const gains = measured.map(({ gain }) => gain);
    const median = gains.filter(Number.isFinite).sort((a, b) => a - b)[gains.length >> 1];
    const dead = gains.findIndex((gain) => !(Math.abs(gain - median) < DEAD));
    if (dead >= 0) {
      throw new Error(
        `The channel of tx[${Math.floor(dead / array.receivers)}] and rx[${dead % array.receivers}] is over ` +
          `${DEAD} dB from the others. Check that it is switched on, and that it faces the reflector.`,
      );
    }
    const mean = gains.reduce((total, gain) => total + gain) / gains.length;
    return measured.map(({ gain, phase }) => ({
      gain: rounded(gain - mean, 3),
      phase: rounded(wrapDegrees(phase - measured[0].phase), 2),
    }));
  }

  /** A wrong direction cannot be told from channel errors, but it makes them look like a plane wave. */
  private surprise(): string | undefined {
    const { array, place, sum } = this;
    if (array.places < 4) return undefined;
    const wave = new Wave(array.channels);
    const stated = new Float64Array(sum.length);
    new DirectionFinder(array).find(sum, wave);
    array.steering(place.azimuth, place.elevation, stated);
    const far = dot(unitVector(wave), unitVector(place)) < Math.cos(SURPRISE * DEGREE);
    if (!far || wave.power < 0.7 * powerOf(sum) || correlate(stated, sum, this.product) > wave.power / 2)
      return undefined;
    return (
      `The reflector seems to be at ${rounded(wave.azimuth, 0)}° of azimuth, not ${rounded(place.azimuth, 0)}°. ` +
      'Azimuth is positive to the left. Check it and the antenna positions before using this calibration.'
    );
  }
}
