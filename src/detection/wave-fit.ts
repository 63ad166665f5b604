import { CERTAIN, DirectionFinder, Wave } from './direction-finder.js';
import { noiseLimit } from '../math/noise-limit.js';
import { addScaled, correlate, multiply, powerOf, scale, turnTransmitters } from '../math/snapshot.js';
import type { VirtualArray } from './virtual-array.js';

const MAX_WAVES = 3;
/** The share of a lone target's power that a good array still leaves unexplained. */
const TOLERANCE = 2e-4;
/** A wave this far below the strongest, 18 dB, may be made by errors in the array. */
const WEAKEST_WAVE = 0.016;
/** The least SNR of a further wave: the search over directions finds 10 dB in noise alone. */
const LEAST_POWER = 20;
/** Waves whose steering vectors share more of their power than this are not told apart. */
const GREATEST_OVERLAP = 0.6;
/** The chance that random channel errors pass for a further wave. */
const FALSE_SPLIT = 1e-4;
const MAX_ROUNDS = 24;
/** Log-likelihood in favour of the unambiguous speed over each faster one. */
const SLOW = 2;

/** Whether the speed may be beyond the unambiguous one. An unlikely fold is taken only where nothing else fits. */
export type Folds = 'expected' | 'unlikely' | 'impossible';

/**
 * Explains a snapshot by plane waves. Two things can spoil the fit of one wave: other targets in the same
 * cell, and a speed beyond the unambiguous one, which leaves a false phase step between the transmitters.
 */
export class WaveFit {
  /** The first `count` are the result. */
  readonly waves: Wave[];
  count = 1;
  /** Spans of Doppler, from 0 to transmitters − 1, to add to the speed that was given. */
  fold = 0;
  /** The chance that another fold is the true one. */
  foldDoubt = 0;
  /** The residual beyond noise, as a share of the power. */
  unexplained = 0;

  private readonly finder: DirectionFinder;
  private readonly transmitters: number;
  private readonly maxWaves: number;
  /** Complex dimensions that one wave takes up: its amplitude and its angles. */
  private readonly perWave: number;
  private readonly trials: Wave[];
  /** By fold: the best single wave, and the power that it leaves. */
  private readonly singles: Wave[];
  private readonly residuals: Float64Array;
  private readonly snapshot: Float64Array;
  private readonly rest: Float64Array;
  private readonly basis: Float64Array[];
  private readonly product = new Float64Array(2);
  private phase = 0;
  /** Whether the wavefront is curved; then what flattens it, and the snapshot so flattened. */
  private near = false;
  private readonly lens: Float64Array;
  private readonly focused: Float64Array;

  constructor(private readonly array: VirtualArray) {
    const { channels, places } = array;
    const waves = (length: number): Wave[] => Array.from({ length }, () => new Wave(channels));
    this.finder = new DirectionFinder(array);
    this.transmitters = channels / array.receivers;
    this.perWave = 1 + (Number(array.hasAzimuth) + Number(array.hasElevation)) / 2;
    this.maxWaves = Math.max(1, Math.min(MAX_WAVES, Math.floor((places - 1) / this.perWave)));
    this.waves = waves(MAX_WAVES);
    this.trials = waves(MAX_WAVES);
    this.singles = waves(this.transmitters);
    this.residuals = new Float64Array(this.transmitters);
    this.snapshot = new Float64Array(2 * channels);
    this.rest = new Float64Array(2 * channels);
    this.lens = new Float64Array(2 * channels);
    this.focused = new Float64Array(2 * channels);
    this.basis = this.waves.map(() => new Float64Array(2 * channels));
  }

  /** `range` is in m. `phase` is what the target's motion adds to the beat from one transmitter to the next. */
  fit(given: Float64Array, range: number, phase: number, folds: Folds): void {
    this.phase = phase;
    this.near = range < this.array.farField;
    const snapshot = this.near ? this.focus(given, range) : given;
    const { residuals, singles, waves } = this;
    const power = powerOf(snapshot);
    const limit = noiseLimit(this.spare(1)) + TOLERANCE * power;
    this.fold = this.foldDoubt = 0;
    this.count = 1;
    let tried = 0;
    do {
      this.finder.find(this.compensate(snapshot, tried), singles[tried]);
      residuals[tried] = Math.max(power - singles[tried].power, 0);
    } while (
      ++tried < this.transmitters &&
      (folds === 'expected' || (folds === 'unlikely' && residuals[0] > limit))
    );
    if (tried > 1) this.chooseFold(folds === 'expected', limit);
    waves[0].copy(singles[this.fold]);

    let residual = residuals[this.fold];
    const doubtful = residual > limit && residuals[0] > (WEAKEST_WAVE * power) / 4 && this.maxWaves > 1;
    if (doubtful) residual = this.split(snapshot, folds === 'expected' ? tried : 1, residual, power);
    const spare = this.spare(this.count);
    const fits = residual <= noiseLimit(spare) + TOLERANCE * power;
    const noise = fits ? 1 : residual / spare;
    this.unexplained = fits ? 0 : (residual - spare) / power;
    for (let i = 0; i < this.count; i++) {
      const apart = this.count > 1 ? this.isolate(i) : 1;
      waves[i].ambiguous = false;
      this.array.bound(waves[i], (Math.max(waves[i].power - 1, 1) * apart * apart) / noise);
    }
    if (this.count > 1) return;
    if (this.fold !== tried - 1 || doubtful) {
      this.finder.find(this.compensate(snapshot, this.fold), waves[0]);
    }
    this.finder.weighRivals(this.snapshot, waves[0], noise);
  }

  /** The log-likelihood by which one wave fits better with one motion `phase` than with another. */
  lead(snapshot: Float64Array, phase: number, otherPhase: number): number {
    const [wave, other] = this.trials;
    this.phase = phase;
    this.finder.find(this.compensate(snapshot, 0), wave);
    this.phase = otherPhase;
    this.finder.find(this.compensate(snapshot, 0), other);
    const residual = powerOf(snapshot) - Math.max(wave.power, other.power);
    return (wave.power - other.power) / Math.max(1, residual / this.spare(1));
  }

  /** Weights of unit norm that pass one of the waves of the snapshot as given, and null the others. */
  weightsFor(index: number): Float64Array {
    this.isolate(index);
    const weights = this.basis[this.count - 1];
    turnTransmitters(weights, this.array.receivers, -this.phaseOf(this.fold), weights);
    if (this.near) multiply(weights, this.lens, -1, weights);
    return weights;
  }

  /** The share of a wave's power that is left when the others are nulled. The last of `basis` does so. */
  isolate(index: number): number {
    const { basis, waves, count, product } = this;
    let share = 1;
    for (let i = 0; i < count; i++) {
      basis[i].set(waves[(index + 1 + i) % count].steering);
      for (let j = 0; j < i; j++) {
        correlate(basis[j], basis[i], product);
        addScaled(basis[i], -product[0], -product[1], basis[j]);
      }
      share = Math.max(powerOf(basis[i]), 1e-12);
      scale(basis[i], 1 / Math.sqrt(share));
    }
    return share;
  }

  /** The curvature depends on the direction, so a first look takes the target to be straight ahead. */
  private focus(snapshot: Float64Array, range: number): Float64Array {
    const { array, lens, focused } = this;
    const [wave] = this.trials;
    array.lens(range, 0, 0, lens);
    multiply(snapshot, lens, 1, focused);
    this.finder.find(this.compensate(focused, 0), wave);
    array.lens(range, wave.azimuth, wave.elevation, lens);
    multiply(snapshot, lens, 1, focused);
    return focused;
  }

  private spare(waves: number): number {
    return Math.max(0.5, this.array.channels - waves * this.perWave);
  }

  private phaseOf(fold: number): number {
    return this.phase + (2 * Math.PI * fold) / this.transmitters;
  }

  private compensate(snapshot: Float64Array, fold: number): Float64Array {
    turnTransmitters(snapshot, this.array.receivers, this.phaseOf(fold), this.snapshot);
    return this.snapshot;
  }

  private chooseFold(expected: boolean, limit: number): void {
    const { residuals } = this;
    let best = 0;
    for (let fold = 1; fold < residuals.length; fold++) if (residuals[fold] < residuals[best]) best = fold;
    const noise = residuals[best] > limit ? residuals[best] / this.spare(1) : 1;
    const lead = (residuals[0] - residuals[best]) / noise;
    if (!expected) {
      if (lead > 4 * CERTAIN && residuals[best] < residuals[0] / 4) this.fold = best;
      return;
    }
    this.fold = lead > SLOW ? best : 0;
    let odds = 0;
    for (let fold = 0; fold < residuals.length; fold++) {
      if (fold === this.fold) continue;
      const prior = (fold === 0 ? SLOW : 0) - (this.fold === 0 ? SLOW : 0);
      odds += Math.exp((residuals[this.fold] - residuals[fold]) / noise + prior);
    }
    this.foldDoubt = odds / (1 + odds);
  }

  /** Takes more waves where they explain far more than errors in the array could. Returns the residual. */
  private split(snapshot: Float64Array, folds: number, residual: number, power: number): number {
    const { trials, rest } = this;
    for (let fold = 0; fold < folds; fold++) {
      rest.set(this.compensate(snapshot, fold));
      trials[0].copy(this.singles[fold]);
      this.addWave(trials[0], -1);
      let before = this.residuals[fold];
      for (let count = 2; count <= this.maxWaves; count++) {
        // Of errors spread evenly over n dimensions, a share below s is left in m of them with a chance near sᵐ.
        const ways = this.array.places ** (count - this.count) * 2;
        const share = Math.max((FALSE_SPLIT / ways) ** (1 / this.spare(count)), 0.01);
        const wanted = residual * (count > this.count ? Math.min(share, 0.25) : 0.5);
        const left = this.relax(count, before, wanted);
        if (left < wanted && this.areDistinct(count)) {
          for (let i = 0; i < count; i++) this.waves[i].copy(trials[i]);
          this.count = count;
          this.fold = fold;
          this.foldDoubt = 0;
          residual = left;
          if (left <= noiseLimit(this.spare(count)) + TOLERANCE * power) return left;
        }
        if (left > 0.6 * before || left < LEAST_POWER) break;
        before = left;
      }
    }
    return residual;
  }

  /** Adds a wave, then refits each in turn with the others subtracted (RELAX; Li and Stoica, 1996). */
  private relax(count: number, residual: number, wanted: number): number {
    const { trials, rest, finder } = this;
    trials[count - 1].amplitude.fill(0);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      for (let i = count - 1; i >= 0; i--) {
        this.addWave(trials[i], 1);
        finder.find(rest, trials[i]);
        this.addWave(trials[i], -1);
      }
      const left = powerOf(rest);
      const gain = residual - left;
      residual = left;
      if (gain < 0.02 || gain < 0.002 * left || left - 8 * gain > wanted) break;
    }
    return residual;
  }

  private addWave({ amplitude, steering }: Wave, sign: number): void {
    addScaled(this.rest, sign * amplitude[0], sign * amplitude[1], steering);
  }

  private areDistinct(count: number): boolean {
    const { trials } = this;
    for (let i = 0; i < count; i++) {
      if (trials[i].power < LEAST_POWER) return false;
      for (let j = 0; j < count; j++) {
        if (trials[i].power < WEAKEST_WAVE * trials[j].power) return false;
        const overlap = j < i ? correlate(trials[i].steering, trials[j].steering, this.product) : 0;
        if (overlap > GREATEST_OVERLAP) return false;
      }
    }
    return true;
  }
}
