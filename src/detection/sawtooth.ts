import type { RadarConfig } from '../model/config.js';
import { radarFigures } from '../model/radar.js';
import { Peak } from './peak.js';
import type { Ramp } from './ramp.js';
import { Radial, type Report } from './report.js';
import type { VirtualArray } from './virtual-array.js';
import { type Folds, WaveFit } from './wave-fit.js';

/** A fold of the speed that is wrong with more than this chance is flagged. */
const DOUBTFUL = 0.01;
/** Doppler cells within which a return is taken to be still. */
const STILL = 0.25;
/** A fit over several cells gathers more of a sidelobe's power than one cell holds. */
const LEAK_GAIN = 4;

/** Turns the peaks of a sawtooth frame into targets. */
export class Sawtooth {
  private readonly waves?: WaveFit;
  private readonly rangeCell: number;
  private readonly speedCell: number;
  private readonly rangeBias: number;
  private readonly extendSpeed: boolean;
  /** m by which speed and a fit of its own can move a target from its peak. */
  private readonly slack: number;
  /** For a target at range 0: the wavelength at the window's middle over that at the sweep's, and its slope by cell. */
  private readonly stretch: number;
  private readonly stretchRate: number;
  private readonly radial = new Radial();
  private readonly part = new Peak(0);

  constructor(
    { radar, detection, calibration }: RadarConfig,
    array: VirtualArray,
    private readonly ramp: Ramp,
  ) {
    const { rangeResolution, speedResolution, maxSpeed, centreFrequency } = radarFigures(
      radar,
      ramp.plan.complex,
    );
    if (array.hasAzimuth || array.hasElevation) this.waves = new WaveFit(array);
    this.rangeCell = rangeResolution;
    this.speedCell = speedResolution ?? 0;
    this.rangeBias = calibration?.rangeBias ?? 0;
    this.extendSpeed = detection.extendSpeed;
    this.slack = rangeResolution + Math.abs(ramp.coupling) * (maxSpeed ?? 0) * radar.tx.length;
    this.stretch = 1 + radar.slope / (2 * radar.sampleRate * centreFrequency);
    this.stretchRate =
      (Math.sign(radar.slope) * radar.sampleRate) / (radar.samplesPerChirp * centreFrequency);
  }

  resolve(report: Report): void {
    const { ramp, waves } = this;
    const { loops, slots } = ramp.plan;
    for (const peak of ramp.peaks) {
      const range = peak.beat * this.rangeCell - this.rangeBias;
      if (!report.mayCover(range, this.slack)) continue;
      if (!waves) {
        report.add(this.radialOf(peak, peak.doppler));
        continue;
      }
      waves.fit(peak.snapshot, range, (2 * Math.PI * peak.doppler) / (loops * slots), this.foldsOf(peak));
      const doppler = this.unfold(peak, waves.fold);
      // Without extendSpeed a speed stays folded, even where the transmitters show that it is.
      const doubt = waves.fold !== 0 && doppler === peak.doppler ? 1 : waves.foldDoubt;
      for (let i = 0; i < waves.count; i++) {
        const radial =
          waves.count === 1 ? this.radialOf(peak, doppler) : this.partOf(peak, doppler, waves, i);
        if (!radial) continue;
        radial.unexplained += waves.unexplained;
        this.doubtSpeed(doubt);
        report.add(radial, waves.waves[i]);
      }
    }
  }

  /** A return with no Doppler is far more often still than moving at just the speed that looks so. */
  private foldsOf({ doppler }: Peak): Folds {
    const still = Math.abs(doppler) < STILL;
    if (this.ramp.plan.loops === 1 || (still && !this.extendSpeed)) return 'impossible';
    return this.extendSpeed && !still ? 'expected' : 'unlikely';
  }

  /** One of several waves in a peak, with its own range and speed; unless it comes from another peak. */
  private partOf(peak: Peak, doppler: number, waves: WaveFit, index: number): Radial | undefined {
    const { ramp, part } = this;
    const { loops } = ramp.plan;
    const { power } = waves.waves[index];
    const weaker = waves.waves.some((wave, i) => i < waves.count && wave.power > power);
    if (weaker && power < LEAK_GAIN * peak.leak) return undefined;
    if (!ramp.measurePart(peak, waves.weightsFor(index), part) && weaker) return undefined;
    part.snr /= waves.isolate(index);
    return this.radialOf(part, part.doppler + loops * Math.round((doppler - part.doppler) / loops));
  }

  private unfold({ doppler, dopplerVariance }: Peak, fold: number): number {
    const { loops, slots } = this.ramp.plan;
    const span = loops * slots;
    const unfolded = doppler + fold * loops - span * Math.round((doppler + fold * loops) / span);
    // Noise may carry a target at the very edge across it.
    return this.extendSpeed || Math.abs(unfolded) < loops / 2 + 3 * Math.sqrt(dopplerVariance)
      ? unfolded
      : doppler;
  }

  private radialOf(peak: Peak, doppler: number): Radial {
    const { radial, rangeCell, speedCell } = this;
    const { coupling } = this.ramp;
    // The echo left the antenna earlier in the sweep, by its delay: a part in 10⁴, which shows above 50 dB.
    radial.rangeRate = doppler * speedCell * (this.stretch + this.stretchRate * peak.beat);
    radial.rangeRateVariance = peak.dopplerVariance * speedCell ** 2;
    radial.range = peak.beat * rangeCell - coupling * radial.rangeRate - this.rangeBias;
    radial.rangeVariance = peak.beatVariance * rangeCell ** 2 + coupling ** 2 * radial.rangeRateVariance;
    radial.snr = peak.snr;
    radial.unexplained = peak.unexplained;
    return radial;
  }

  /** Widens the variances by the chance that the speed is out by a whole span. */
  private doubtSpeed(chance: number): void {
    const { radial, ramp } = this;
    radial.ambiguousSpeed = chance > DOUBTFUL;
    if (!radial.ambiguousSpeed) return;
    const variance = chance * (ramp.plan.loops * this.speedCell) ** 2;
    radial.rangeRateVariance += variance;
    radial.rangeVariance += variance * ramp.coupling ** 2;
  }
}
