import type { RadarConfig } from '../model/config.js';
import { radarFigures } from '../model/radar.js';
import { CERTAIN } from './direction-finder.js';
import { type Pair, pairUp } from './pairing.js';
import type { Peak } from './peak.js';
import type { Ramp } from './ramp.js';
import { Radial, type Report } from './report.js';
import { addScaled, correlate, powerOf, scale } from '../math/snapshot.js';
import type { VirtualArray } from './virtual-array.js';
import { WaveFit } from './wave-fit.js';

/** The strongest peaks of each ramp that are paired: the work grows with their square. */
const MAX_PEAKS = 256;
/** The share of its power by which one target may differ between the ramps, whose beats meet different gains. */
const IMBALANCE = 0.01;
/** Negative log-likelihoods. A pair that costs more than `GATE` is not made. */
const GATE = 30;
/** For each e-fold of the distance between the beats: of two pairings that fit alike, the slower is likelier. */
const SLOW = 1;
/** Cells by which two measurements of one real target may differ beyond their noise. */
const SLACK = 0.03;

/** Pairs the beats of a triangle's two ramps. Range moves both the same way, and speed moves them apart. */
export class Triangle {
  /** Peaks of the last frame that found no partner. */
  unpaired = 0;

  private readonly waves?: WaveFit;
  private readonly rangeCell: number;
  private readonly speedCell: number;
  private readonly rangeBias: number;
  /** Radians of phase from one transmitter to the next, at 1 m/s. */
  private readonly phaseRate: number;
  /** m/s that put the beats one cell apart. */
  private readonly beatSpeed: number;
  /** m/s. Single ramps have no Doppler cell to empty, so slow pairs are dropped instead. */
  private readonly leastSpeed: number;
  private readonly radial = new Radial();
  private readonly product = new Float64Array(2);
  private readonly snapshot: Float64Array;

  constructor(
    { radar, detection, calibration }: RadarConfig,
    private readonly array: VirtualArray,
    private readonly ramps: Ramp[],
  ) {
    const { rangeResolution, speedResolution, wavelength } = radarFigures(radar, ramps[0].plan.complex);
    if (array.hasAzimuth || array.hasElevation) this.waves = new WaveFit(array);
    this.rangeCell = rangeResolution;
    this.speedCell = speedResolution ?? 0;
    this.rangeBias = calibration?.rangeBias ?? 0;
    this.phaseRate = (4 * Math.PI * radar.chirpInterval) / wavelength;
    this.beatSpeed = rangeResolution / (ramps[0].coupling - ramps[1].coupling);
    this.leastSpeed = detection.removeStatic && speedResolution === null ? Math.abs(this.beatSpeed) / 2 : 0;
    this.snapshot = new Float64Array(2 * array.channels);
  }

  resolve(report: Report): void {
    const [firsts, seconds] = this.ramps.map(({ peaks }) => peaks.slice(0, MAX_PEAKS));
    const cost = (i: number, j: number): number => this.cost(firsts[i], seconds[j]);
    const pairs = pairUp(firsts.length, seconds.length, cost, GATE);
    this.unpaired = this.ramps[0].peaks.length + this.ramps[1].peaks.length - 2 * pairs.length;
    for (const pair of pairs) this.resolvePair(firsts[pair.first], seconds[pair.second], pair, report);
  }

  /** Cells from the second beat to the first. A complex beat that speed takes below 0 Hz comes back at the top. */
  private gap(first: Peak, second: Peak): number {
    const { samples } = this.ramps[0].plan;
    const gap = first.beat - second.beat;
    return gap - samples * Math.round(gap / samples);
  }

  private cost(first: Peak, second: Peak): number {
    const { loops } = this.ramps[0].plan;
    let cost = SLOW * Math.log1p(Math.abs(this.gap(first, second)));
    if (loops > 1) {
      const apart = first.doppler - second.doppler;
      const spread = first.dopplerVariance + second.dopplerVariance + SLACK ** 2;
      cost += (apart - loops * Math.round(apart / loops)) ** 2 / (2 * spread);
      if (cost > GATE) return Infinity;
      cost += this.missOf(first, second, this.dopplerSpeed(first, second));
    }
    // The distance between the two snapshots, at their true SNRs and best common phase.
    const overlap = correlate(first.snapshot, second.snapshot, this.product);
    const coherence = Math.sqrt(overlap / (powerOf(first.snapshot) * powerOf(second.snapshot)));
    const total = first.snr + second.snr;
    const distance = total - 2 * coherence * Math.sqrt(first.snr * second.snr);
    const { channels } = this.array;
    return cost + Math.max(0, distance / (2.5 + IMBALANCE * total) - (channels - 1)) / Math.sqrt(channels);
  }

  /** The speed from the phase between triangles, in the fold nearest to what the beats say. */
  private dopplerSpeed(first: Peak, second: Peak): number {
    const { loops } = this.ramps[0].plan;
    const apart = second.doppler - first.doppler;
    const share = first.dopplerVariance / (first.dopplerVariance + second.dopplerVariance);
    const doppler = first.doppler + share * (apart - loops * Math.round(apart / loops));
    const coarse = (this.gap(first, second) * this.beatSpeed) / this.speedCell;
    return (doppler + loops * Math.round((coarse - doppler) / loops)) * this.speedCell;
  }

  /** The negative log-likelihood of the gap between two beats at a speed. */
  private missOf(first: Peak, second: Peak, speed: number): number {
    const spread = first.beatVariance + second.beatVariance + SLACK ** 2;
    return (this.gap(first, second) - speed / this.beatSpeed) ** 2 / (2 * spread);
  }

  private resolvePair(first: Peak, second: Peak, pair: Pair, report: Report): void {
    const { radial, waves, snapshot, product } = this;
    const size = Math.sqrt(correlate(second.snapshot, first.snapshot, product)) || 1;
    snapshot.set(first.snapshot);
    addScaled(snapshot, product[0] / size, product[1] / size, second.snapshot);
    scale(snapshot, Math.SQRT1_2);
    this.measure(first, second);
    if (Math.abs(radial.rangeRate) < this.leastSpeed || !report.mayCover(radial.range, 0)) return;
    radial.ambiguousPairing = pair.rival !== undefined;
    if (pair.rival) {
      const [firsts, seconds] = this.ramps.map(({ peaks }) => peaks);
      const shift = this.gap(firsts[pair.rival.first], seconds[pair.rival.second]) - this.gap(first, second);
      radial.rangeVariance += pair.rival.chance * ((shift * this.rangeCell) / 2) ** 2;
      radial.rangeRateVariance += pair.rival.chance * (shift * this.beatSpeed) ** 2;
    }
    if (!waves) return report.add(radial);

    waves.fit(snapshot, radial.range, this.phaseRate * radial.rangeRate, 'impossible');
    radial.unexplained += waves.unexplained;
    const { snr } = radial;
    const found = waves.waves.slice(0, waves.count);
    const power = found.reduce((sum, wave) => sum + wave.power, 0);
    for (const wave of found) {
      radial.snr = (snr * wave.power) / power;
      report.add(radial, wave);
    }
  }

  private measure(first: Peak, second: Peak): void {
    const { radial, rangeCell } = this;
    const { loops, samples } = this.ramps[0].plan;
    const gap = this.gap(first, second);
    const spread = first.beatVariance + second.beatVariance;
    // The two couplings are equal and opposite, so the middle of the beats is the range.
    radial.range = ((first.beat - gap / 2 + samples) % samples) * rangeCell - this.rangeBias;
    radial.rangeVariance = (spread * rangeCell ** 2) / 4;
    radial.rangeRate = gap * this.beatSpeed;
    radial.rangeRateVariance = spread * this.beatSpeed ** 2;
    radial.snr = first.snr + second.snr;
    radial.unexplained = (first.unexplained + second.unexplained) / 2;
    if (loops > 1) this.sharpenSpeed(first, second);
  }

  /** Takes the speed from the Doppler cells. The beats choose its fold, and the transmitters help if they cannot. */
  private sharpenSpeed(first: Peak, second: Peak): void {
    const { radial, waves, snapshot, phaseRate } = this;
    const { loops, slotCount } = this.ramps[0].plan;
    const speed = this.dopplerSpeed(first, second);
    const other = speed + loops * this.speedCell * (radial.rangeRate > speed ? 1 : -1);
    let lead = this.missOf(first, second, other) - this.missOf(first, second, speed);
    lead += SLOW * Math.sign(Math.abs(other) - Math.abs(speed));
    if (waves && slotCount > 1 && lead < 2 * CERTAIN) {
      lead += waves.lead(snapshot, phaseRate * speed, phaseRate * other);
    }
    radial.rangeRate = lead > 0 ? speed : other;
    radial.rangeRateVariance = this.speedCell ** 2 / (1 / first.dopplerVariance + 1 / second.dopplerVariance);
    radial.ambiguousSpeed = Math.abs(lead) < CERTAIN;
    if (radial.ambiguousSpeed)
      radial.rangeRateVariance += (other - speed) ** 2 / (1 + Math.exp(Math.abs(lead)));
  }
}
