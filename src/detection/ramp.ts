import { type Chain, type ChainOutput, type ChainPlan, TONE, toneSizeOf } from '../kernels/chain-plan.js';
import { createChain } from '../kernels/chain.js';
import type { RadarConfig } from '../model/config.js';
import { DEGREE } from '../model/geometry.js';
import { radarFigures, rampOf } from '../model/radar.js';
import { isGhost } from './ghosts.js';
import { Peak } from './peak.js';
import { planChain } from './plan.js';
import { RidgeMask } from './ridges.js';
import { cellsApart, SidelobeMask } from './sidelobes.js';
import { conjugate, multiply } from '../math/snapshot.js';

/** Cells²: the model of a point target holds no closer, whatever the SNR. */
const LEAST_VARIANCE = 7e-5 ** 2;
/** A frame with more than this share of its values on a rail of the ADC is clipped. */
const CLIPPED = 1e-3;
/** Cells²: with nothing to fit, a tone is somewhere in its cell or beside it. */
const GREATEST_VARIANCE = 0.5;

/** The chirps of a frame that sweep one way: all of a sawtooth's, or half of a triangle's. */
export class Ramp {
  readonly plan: ChainPlan;
  readonly chain: Chain;
  /** s: a target seems further away than at the frame's middle by this times its range rate. */
  readonly coupling: number;
  /** Of the last frame, strongest first. The objects are reused. */
  readonly peaks: Peak[] = [];
  /** Peaks of the last frame that were sidelobes, and that the receiver made. */
  sidelobes = 0;
  ghosts = 0;
  clipped = false;
  output?: ChainOutput;

  private readonly channels: number;
  private readonly pool: Peak[] = [];
  private readonly mask: SidelobeMask;
  private readonly ridges: RidgeMask;
  /** −1 where the chain conjugates the beat. */
  private readonly sign: number;
  /** exp(j · each channel's phase error) */
  private readonly errors: Float64Array;
  private readonly weights: Float64Array;
  private readonly beamTone = new Float64Array(TONE.snapshot);

  constructor(config: RadarConfig, ramp: number) {
    const { radar, calibration } = config;
    const plan = (this.plan = planChain(config, ramp));
    const { channels, centreFrequency } = radarFigures(radar, plan.complex);
    const lateness = (plan.firstSlot - (plan.slots - plan.slotCount) / 2) * radar.chirpInterval;
    this.coupling = centreFrequency / rampOf(radar, plan.firstSlot).slope + lateness;
    this.chain = createChain(plan);
    this.channels = channels;
    this.mask = new SidelobeMask(plan);
    this.ridges = new RidgeMask(plan);
    this.sign = plan.conjugate ? -1 : 1;
    this.weights = new Float64Array(2 * channels);
    this.errors = this.weights.map((_, i) =>
      (i % 2 ? Math.sin : Math.cos)((calibration?.channels?.[i >> 1].phase ?? 0) * DEGREE),
    );
  }

  /** Fills `peaks` from the chain's output. */
  measure(output: ChainOutput): void {
    const { plan, peaks, pool, mask, ridges, channels } = this;
    const { cells, power, noise, tones } = (this.output = output);
    const toneSize = toneSizeOf(plan);
    this.clipped = output.clipped > CLIPPED * plan.samples * plan.loops * channels * (plan.complex ? 2 : 1);
    peaks.length = this.sidelobes = this.ghosts = 0;
    mask.begin(output);
    ridges.begin(output);
    for (let i = 0; i < output.count; i++) {
      const leak = mask.leakAt(cells[2 * i], cells[2 * i + 1], noise[i]);
      if (mask.explains(power[i] / noise[i], leak)) {
        this.sidelobes++;
        continue;
      }
      if (ridges.covers(output, i)) {
        // It is no target, but it has sidelobes in range like one.
        mask.add(cells[2 * i], cells[2 * i + 1], power[i], noise[i], 1);
        this.sidelobes++;
        continue;
      }
      const peak = (pool[peaks.length] ??= new Peak(channels));
      const tone = i * toneSize;
      this.describe(cells, i, tones, tone, channels, peak);
      for (let k = 0; k < 2 * channels; k++) peak.snapshot[k] = tones[tone + TONE.snapshot + k];
      this.calibrate(peak.snapshot);
      peak.leak = channels * leak * leak;
      mask.add(peak.beat, this.sign * peak.doppler, power[i], noise[i], tones[tone + TONE.walk]);
      if (isGhost(plan, peak, peaks, this.clipped)) this.ghosts++;
      else peaks.push(peak);
    }
  }

  /**
   * Places the part of a peak that `weights`, of unit norm and phased like its snapshot, pick out.
   * Returns false when that part is the skirt of another peak, which will report it.
   */
  measurePart(whole: Peak, weights: Float64Array, part: Peak): boolean {
    const { errors, output, sign } = this;
    if (!output) return false;
    multiply(weights, errors, -1, this.weights);
    if (sign > 0) conjugate(this.weights);
    output.fitBeam(whole.index, this.weights, this.beamTone);
    this.describe(output.cells, whole.index, this.beamTone, 0, 1, part);
    const own = this.distance(part, whole);
    return own < 0.75 || this.peaks.every((other) => this.distance(part, other) >= own);
  }

  /** Turns the chain's values for one cell into a snapshot, in place. */
  calibrate(values: Float64Array): void {
    if (this.sign > 0) conjugate(values);
    multiply(values, this.errors, 1, values);
  }

  /** A cell of the Doppler transform as `Peak.doppler` counts it. */
  dopplerOf(cell: number): number {
    const { loops } = this.plan;
    return this.sign * cell - loops * Math.round((this.sign * cell) / loops);
  }

  private distance(a: Peak, b: Peak): number {
    const { samples, loops } = this.plan;
    return Math.hypot(cellsApart(a.beat, b.beat, samples), cellsApart(a.doppler, b.doppler, loops));
  }

  /** From the tone that starts at `tones[at]`. */
  private describe(
    cells: Int32Array,
    index: number,
    tones: Float64Array,
    at: number,
    channels: number,
    peak: Peak,
  ): void {
    const signal = Math.max(tones[at + TONE.power] - channels, 1);
    // Channels that are summed with no knowledge of their phases each bring their own noise.
    const useful = (signal * signal) / (signal + channels);
    peak.index = index;
    peak.beat = cells[2 * index] + tones[at + TONE.rangeOffset];
    peak.doppler =
      this.plan.loops > 1 ? this.dopplerOf(cells[2 * index + 1] + tones[at + TONE.dopplerOffset]) : 0;
    peak.beatVariance = varianceOf(tones[at + TONE.rangeSpread], useful);
    peak.dopplerVariance = varianceOf(tones[at + TONE.dopplerSpread], useful);
    peak.snr = signal / tones[at + TONE.efficiency];
    peak.unexplained = tones[at + TONE.unexplained];
  }
}

function varianceOf(spread: number, snr: number): number {
  return Math.min(spread / (2 * snr) + LEAST_VARIANCE, GREATEST_VARIANCE);
}
