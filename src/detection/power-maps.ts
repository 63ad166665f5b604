import { rangeCellsOf } from '../kernels/chain-plan.js';
import type { RadarConfig } from '../model/config.js';
import type { RangeAngleMap, RangeDopplerMap } from '../model/detections.js';
import { radarFigures } from '../model/radar.js';
import type { Ramp } from './ramp.js';
import { correlate, turnTransmitters } from './snapshot.js';
import type { VirtualArray } from './virtual-array.js';

/** Degrees between the columns of the range-angle map. */
const ANGLE_STEP = 2;
/** dB for a cell that holds nothing: JSON has no −∞. */
const EMPTY = -200;

const decibels = (power: number): number => (power > 0 ? Math.round(100 * Math.log10(power)) / 10 : EMPTY);

/** The last frame's power, for display. Of a triangle it is the first ramp's. */
export class PowerMaps {
  private readonly ranges: number[];
  /** The range cell of the first row. */
  private readonly firstRow: number;
  private readonly speedCell: number;
  private readonly angles: number[];
  private beams?: Float64Array[];

  constructor(
    { radar, detection, calibration }: RadarConfig,
    private readonly array: VirtualArray,
    private readonly ramp: Ramp,
  ) {
    const { rangeResolution, speedResolution } = radarFigures(radar, ramp.plan.complex);
    const bias = calibration?.rangeBias ?? 0;
    const all = Array.from({ length: rangeCellsOf(ramp.plan) }, (_, cell) => cell * rangeResolution - bias);
    this.firstRow = all.filter((range) => range < 0).length;
    this.ranges = all.filter(
      (range) => range >= 0 && range < (detection.maxRange ?? Infinity) + rangeResolution,
    );
    this.speedCell = speedResolution ?? 0;
    const side = !array.hasAzimuth ? 0 : array.flat ? 90 : 180;
    this.angles = Array.from({ length: (2 * side) / ANGLE_STEP + 1 }, (_, i) => i * ANGLE_STEP - side);
  }

  rangeDoppler(): RangeDopplerMap {
    const { ramp, ranges, firstRow } = this;
    const { loops } = ramp.plan;
    const map = ramp.output?.powerMap();
    const columns = Array.from({ length: loops }, (_, cell) => cell);
    columns.sort((a, b) => ramp.dopplerOf(a) - ramp.dopplerOf(b));
    return {
      ranges,
      rangeRates: columns.map((cell) => ramp.dopplerOf(cell) * this.speedCell),
      power: ranges.map((_, row) =>
        columns.map((cell) => decibels(map?.[(firstRow + row) * loops + cell] ?? 0)),
      ),
    };
  }

  rangeAngle(): RangeAngleMap {
    const { ramp, ranges, angles, array } = this;
    const { loops, slots } = ramp.plan;
    const beams = (this.beams ??= angles.map((azimuth) => {
      const steering = new Float64Array(2 * array.channels);
      array.steering(azimuth, 0, steering);
      return steering;
    }));
    const power = ranges.map(() => angles.map(() => 1));
    const snapshot = new Float64Array(2 * array.channels);
    const product = new Float64Array(2);
    for (const peak of ramp.peaks) {
      const row = power[Math.round(peak.beat) - this.firstRow];
      turnTransmitters(
        peak.snapshot,
        array.receivers,
        (2 * Math.PI * peak.doppler) / (loops * slots),
        snapshot,
      );
      if (row) beams.forEach((beam, i) => (row[i] += correlate(beam, snapshot, product)));
    }
    return { ranges, angles, power: power.map((row) => row.map(decibels)) };
  }
}
