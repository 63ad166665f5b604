/** The chain in plain TypeScript and double precision: the oracle for the addon, and its stand-in. */
import type { FloatArray } from '../math/complex.js';
import { createFft, type Fft } from '../math/fft.js';
import { type CfarPlan, planCfar } from './cfar-plan.js';
import { type Chain, type ChainOutput, type ChainPlan, rangeCellsOf, toneSizeOf } from './chain-plan.js';
import { checkFrame, createOutputArrays, type OutputArrays, roundingFloor } from './chain-support.js';
import { repairBursts } from './twin-bursts.js';
import { findPeaks, type Peak } from './twin-cfar.js';
import { measureLevels } from './twin-clipping.js';
import { ToneFit } from './twin-tone-fit.js';
import { unpackChannel } from './twin-unpack.js';

/** As in native/kernels/simd/transform.h. */
const OFFSET_ROUNDS = 5;

/** Σ weights · x / Σ weights over complex values `stride` numbers apart. */
function weightedMean(
  x: Float64Array,
  start: number,
  stride: number,
  weights: Float32Array,
): [number, number] {
  let re = 0;
  let im = 0;
  let total = 0;
  for (let i = 0, at = start; i < weights.length; i++, at += stride) {
    re += weights[i] * x[at];
    im += weights[i] * x[at + 1];
    total += weights[i];
  }
  return [re / total, im / total];
}

function removeMean(x: Float64Array, start: number, stride: number, weights: Float32Array): void {
  const [re, im] = weightedMean(x, start, stride, weights);
  for (let i = 0, at = start; i < weights.length; i++, at += stride) {
    x[at] -= re;
    x[at + 1] -= im;
  }
}

export class TwinChain implements Chain {
  readonly kernel = 'js';
  readonly ready = true;
  private readonly cfar: CfarPlan;
  private readonly rangeFft: Fft;
  private readonly dopplerFft: Fft;
  /** Per channel, [loop][sample] before the transform and [Doppler cell][range cell] after it. */
  private readonly cube: Float64Array[];
  /** [DFT range cell][Doppler cell] */
  private readonly map: Float32Array;
  private readonly arrays: OutputArrays;
  private readonly fit: ToneFit;
  private started?: ChainOutput;

  constructor(private readonly plan: ChainPlan) {
    const cells = plan.samples * plan.loops;
    this.cfar = planCfar(plan);
    this.rangeFft = createFft(plan.samples);
    this.dopplerFft = createFft(plan.loops);
    this.cube = Array.from({ length: plan.slotCount * plan.receivers }, () => new Float64Array(2 * cells));
    this.map = new Float32Array(cells);
    this.arrays = createOutputArrays(plan);
    this.fit = new ToneFit(plan, (cells) => this.snapshots(cells));
  }

  async run(frame: Uint8Array): Promise<ChainOutput> {
    // Lets sockets and timers have a turn between frames.
    await new Promise(setImmediate);
    return this.runSync(frame);
  }

  start(frame: Uint8Array): void {
    this.started = this.runSync(frame);
  }

  finish(): ChainOutput {
    if (!this.started) throw new Error('No frame has been started.');
    return this.started;
  }

  runSync(frame: Uint8Array): ChainOutput {
    const { plan, cube, map } = this;
    checkFrame(plan, frame);
    const start = performance.now();
    cube.forEach((x, channel) => unpackChannel(plan, frame, channel, x));
    const { amplitude, clipped } = measureLevels(plan, cube);
    const bursts = plan.repairBursts ? this.repair() : 0;
    this.transform();
    const transformed = performance.now();

    const finite = map.every(Number.isFinite);
    const peaks = finite ? findPeaks(map, plan, this.cfar, roundingFloor(plan) * amplitude ** 2) : [];
    const searched = performance.now();

    const count = Math.min(peaks.length, plan.maxPeaks);
    for (let i = 0; i < count; i++) this.writePeak(i, peaks[i]);
    return {
      ...this.arrays,
      count,
      overflow: peaks.length - count,
      finite,
      bursts: finite ? bursts : 0,
      clipped: finite ? clipped : 0,
      powerMap: () => map.slice(0, rangeCellsOf(plan) * plan.loops),
      rowPower: (range, rank) => map.slice(range * plan.loops, (range + 1) * plan.loops).sort()[rank - 1],
      snapshots: (cells) => this.snapshots(cells),
      fitBeam: (peak, weights, tone) => this.fit.fitBeam(peaks[peak], weights, tone),
      seconds: {
        transform: (transformed - start) / 1e3,
        cfar: (searched - transformed) / 1e3,
        fit: (performance.now() - searched) / 1e3,
      },
    };
  }

  /** Dechirping is its own inverse, so an echo is repaired as a beat signal. */
  private repair(): number {
    const { plan, cube } = this;
    const { reference } = plan;
    if (!reference) return repairBursts(plan, cube);
    if (!plan.complex) return 0;
    const beats = cube.map((x) => x.slice());
    for (const x of beats) this.dechirp(x, reference, [0, 0]);
    const bursts = repairBursts(plan, beats);
    if (bursts === 0) return 0;
    beats.forEach((x, channel) => {
      this.dechirp(x, reference, [0, 0]);
      cube[channel].set(x);
    });
    return bursts;
  }

  private transform(): void {
    const { samples, loops, rangeWindow, dopplerWindow, reference } = this.plan;
    const sign = this.plan.conjugate ? -1 : 1;
    const column = new Float64Array(2 * loops);
    this.map.fill(0);
    for (const x of this.cube) {
      if (reference) this.dechirp(x, reference, this.offsetOf(x, reference));
      else for (let m = 0; m < loops; m++) removeMean(x, 2 * m * samples, 2, rangeWindow);
      if (this.plan.removeStatic) {
        for (let n = 0; n < samples; n++) removeMean(x, 2 * n, 2 * samples, dopplerWindow);
      }
      for (let m = 0; m < loops; m++) {
        const chirp = x.subarray(2 * m * samples, 2 * (m + 1) * samples);
        for (let n = 0; n < samples; n++) {
          chirp[2 * n] *= rangeWindow[n];
          chirp[2 * n + 1] *= sign * rangeWindow[n];
        }
        this.rangeFft.forward(chirp);
      }
      for (let r = 0; r < samples; r++) {
        for (let m = 0, at = 2 * r; m < loops; m++, at += 2 * samples) {
          column[2 * m] = x[at] * dopplerWindow[m];
          column[2 * m + 1] = x[at + 1] * dopplerWindow[m];
        }
        this.dopplerFft.forward(column);
        for (let d = 0, at = 2 * r; d < loops; d++, at += 2 * samples) {
          const re = (x[at] = column[2 * d]);
          const im = (x[at + 1] = column[2 * d + 1]);
          this.map[r * loops + d] += re * re + im * im;
        }
      }
    }
  }

  /**
   * A static echo adds to the samples' mean, so removing that mean would spread the echo over every range cell.
   * The offset is instead fitted to the cells at zero Doppler, by least absolute error, which ignores the few
   * that hold echoes.
   */
  private offsetOf(x: Float64Array, reference: Float32Array): [number, number] {
    const { samples, rangeWindow, dopplerWindow } = this.plan;
    const cells = new Float64Array(2 * samples);
    for (let n = 0; n < samples; n++) cells.set(weightedMean(x, 2 * n, 2 * samples, dopplerWindow), 2 * n);
    const mean = weightedMean(cells, 0, 2, rangeWindow);
    const shape = Float64Array.from(reference, (value, i) => value * rangeWindow[i >> 1]);
    this.dechirp(cells, shape, mean);
    for (const values of [cells, shape]) this.rangeFft.forward(values);
    let [re, im] = [0, 0];
    for (let round = 0; round < OFFSET_ROUNDS; round++) {
      let [sumRe, sumIm, total] = [0, 0, 1e-30];
      for (let i = 0; i < cells.length; i += 2) {
        const errorRe = cells[i] - (re * shape[i] - im * shape[i + 1]);
        const errorIm = cells[i + 1] - (re * shape[i + 1] + im * shape[i]);
        const weight = 1 / (Math.abs(errorRe) + Math.abs(errorIm) + 1e-20);
        sumRe += weight * (errorRe * shape[i] + errorIm * shape[i + 1]);
        sumIm += weight * (errorIm * shape[i] - errorRe * shape[i + 1]);
        total += weight * (shape[i] ** 2 + shape[i + 1] ** 2);
      }
      [re, im] = [re + sumRe / total, im + sumIm / total];
    }
    return [mean[0] + re, mean[1] - im];
  }

  private dechirp(x: Float64Array, reference: FloatArray, [meanRe, meanIm]: [number, number]): void {
    const { samples } = this.plan;
    for (let at = 0; at < x.length; at += 2) {
      const n = at % (2 * samples);
      const re = x[at] - meanRe;
      const im = x[at + 1] - meanIm;
      x[at] = reference[n] * re + reference[n + 1] * im;
      x[at + 1] = reference[n + 1] * re - reference[n] * im;
    }
  }

  private snapshots(cells: Int32Array): Float32Array {
    const values = new Float32Array(cells.length * this.cube.length);
    for (let i = 0, to = 0; i < cells.length; i += 2) {
      const at = 2 * (cells[i + 1] * this.plan.samples + cells[i]);
      for (const x of this.cube) {
        values[to++] = x[at];
        values[to++] = x[at + 1];
      }
    }
    return values;
  }

  private writePeak(index: number, peak: Peak): void {
    const { cells, power, noise, tones } = this.arrays;
    const size = toneSizeOf(this.plan);
    cells.set([peak.range, peak.doppler], 2 * index);
    power[index] = peak.power;
    noise[index] = peak.noise;
    this.fit.fit(peak, tones.subarray(index * size, (index + 1) * size));
  }
}
