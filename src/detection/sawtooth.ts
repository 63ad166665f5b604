import type { RadarConfig } from '../model/config.js';
import { radarFigures } from '../model/radar.js';
import { Peak, type Ramp } from './ramp.js';
import { Radial, type Report } from './report.js';
import type { VirtualArray } from './virtual-array.js';
import { WaveFit } from './wave-fit.js';

/** A fold of the speed that is wrong with more than this chance is flagged. */
const DOUBTFUL = 0.01;

/** Turns the peaks of a sawtooth frame into targets. */
export class Sawtooth {
  private readonly waves?: WaveFit;
  private readonly rangeCell: number;
  private readonly speedCell: number;
  private readonly rangeBias: number;
  private readonly extendSpeed: boolean;
  private readonly radial = new Radial();
  private readonly part = new Peak(0);

  constructor(
    { radar, detection, calibration }: RadarConfig,
    array: VirtualArray,
    private readonly ramp: Ramp,
  ) {
    const { rangeResolution, speedResolution } = radarFigures(radar, ramp.plan.complex);
    if (array.hasAzimuth || array.hasElevation) this.waves = new WaveFit(array);
    this.rangeCell = rangeResolution;
    this.speedCell = speedResolution ?? 0;
    this.rangeBias = calibration?.rangeBias ?? 0;
    this.extendSpeed = detection.extendSpeed;
  }

  resolve(report: Report): void {
    const { ramp, waves, part } = this;
    const { loops, slots } = ramp.plan;
    const folds = loops === 1 ? 'impossible' : this.extendSpeed ? 'expected' : 'unlikely';
    for (const peak of ramp.peaks) {
      if (!report.mayCover(peak.beat * this.rangeCell - this.rangeBias, 2 * this.rangeCell)) continue;
      if (!waves) {
        report.add(this.radialOf(peak, peak.doppler));
        continue;
      }
      waves.fit(peak.snapshot, (2 * Math.PI * peak.doppler) / (loops * slots), folds);
      const doppler = this.unfold(peak, waves.fold);
      for (let i = 0; i < waves.count; i++) {
        const shared = waves.count > 1;
        if (shared && !ramp.measurePart(peak, waves.weightsFor(i), part)) continue;
        const own = shared ? part.doppler + loops * Math.round((doppler - part.doppler) / loops) : doppler;
        const radial = this.radialOf(shared ? part : peak, own);
        if (shared) radial.snr /= waves.isolate(i);
        radial.unexplained += waves.unexplained;
        // Without extendSpeed a speed stays folded, even where the transmitters show that it is.
        const folded = waves.fold !== 0 && doppler === peak.doppler;
        this.doubtSpeed(folded ? 1 : waves.foldDoubt);
        report.add(radial, waves.waves[i]);
      }
    }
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
    radial.rangeRate = doppler * speedCell;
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
