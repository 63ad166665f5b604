import { matrixProduct } from '../kernels/batch.js';
import { rangeCellsOf } from '../kernels/chain-plan.js';
import type { RadarConfig } from '../model/config.js';
import type { RangeAngleMap, RangeDopplerMap } from '../model/detections.js';
import { radarFigures } from '../model/radar.js';
import type { Ramp } from './ramp.js';
import { powerOf, scale, turnTransmitters } from '../math/snapshot.js';
import type { VirtualArray } from './virtual-array.js';

/** Degrees between the columns of the range-angle map. */
const ANGLE_STEP = 2;
/** dB for a cell that holds nothing: JSON has no −∞. */
const EMPTY = -200;
/** Doppler cells of each range that the range-angle map shows. */
const DOPPLER_CELLS = 3;
/** Of a Gaussian taper, over the array's RMS width: a line of 8 has sidelobes near −24 dB. */
const TAPER_WIDTH = 1.05;
const NOISE_SAMPLES = 1024;

const decibels = (power: number): number => (power > 0 ? Math.round(100 * Math.log10(power)) / 10 : EMPTY);

/** The last frame's power for display, in dB over the range-Doppler map's median. Of a triangle, the first ramp's. */
export class PowerMaps {
  private readonly ranges: number[];
  /** The range cell of the first row. */
  private readonly firstRow: number;
  private readonly speedCell: number;
  private readonly angles: number[];
  private weights?: Float32Array;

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
    const noise = map ? noiseOf(map) : 1;
    const columns = Array.from({ length: loops }, (_, cell) => cell);
    columns.sort((a, b) => ramp.dopplerOf(a) - ramp.dopplerOf(b));
    return {
      ranges,
      rangeRates: columns.map((cell) => ramp.dopplerOf(cell) * this.speedCell),
      power: ranges.map((_, row) =>
        columns.map((cell) => decibels((map?.[(firstRow + row) * loops + cell] ?? 0) / noise)),
      ),
    };
  }

  /** In each range cell: the strongest Doppler cells, each freed of its motion and scanned along elevation 0. */
  rangeAngle(): RangeAngleMap {
    const { ramp, ranges, angles, array } = this;
    const { loops, slots } = ramp.plan;
    if (!ramp.output) return { ranges, angles, power: ranges.map(() => angles.map(() => EMPTY)) };
    const map = ramp.output.powerMap();
    const each = Math.min(DOPPLER_CELLS, loops);
    const cells = new Int32Array(2 * each * ranges.length);
    ranges.forEach((_, row) => {
      const cell = this.firstRow + row;
      strongestOf(map.subarray(cell * loops, (cell + 1) * loops), each).forEach((doppler, i) =>
        cells.set([cell, doppler], 2 * (row * each + i)),
      );
    });

    const snapshots = ramp.output.snapshots(cells);
    const snapshot = new Float64Array(2 * array.channels);
    for (let i = 0, at = 0; i < cells.length; i += 2, at += snapshot.length) {
      snapshot.set(snapshots.subarray(at, at + snapshot.length));
      ramp.calibrate(snapshot);
      const phase = (2 * Math.PI * ramp.dopplerOf(cells[i + 1])) / (loops * slots);
      turnTransmitters(snapshot, array.receivers, phase, snapshot);
      snapshots.set(snapshot, at);
    }
    const shape = { rows: cells.length / 2, inner: array.channels, columns: angles.length };
    const beams = matrixProduct(snapshots, (this.weights ??= this.formWeights()), shape);
    const noise = noiseOf(map);
    const power = ranges.map((_, row) =>
      angles.map((_, column) => {
        let strongest = 0;
        for (let i = 0; i < each; i++) {
          const at = 2 * ((row * each + i) * angles.length + column);
          strongest = Math.max(strongest, beams[at] ** 2 + beams[at + 1] ** 2);
        }
        return decibels(strongest / noise);
      }),
    );
    return { ranges, angles, power };
  }

  /** [channel][angle]: conjugate steering vectors of unit norm, tapered across the array. */
  private formWeights(): Float32Array {
    const { array, angles } = this;
    const { channels, positions, extent } = array;
    const weights = new Float32Array(2 * channels * angles.length);
    const steering = new Float64Array(2 * channels);
    const width = array.flat && array.hasAzimuth ? (TAPER_WIDTH * extent[1]) / (2 * Math.PI) : Infinity;
    angles.forEach((azimuth, column) => {
      array.steering(azimuth, 0, steering);
      for (let i = 0; i < steering.length; i++) {
        steering[i] *= Math.exp(-0.5 * (positions[3 * (i >> 1) + 1] / width) ** 2);
      }
      scale(steering, 1 / Math.sqrt(powerOf(steering) || 1));
      for (let n = 0; n < channels; n++) {
        weights.set([steering[2 * n], -steering[2 * n + 1]], 2 * (n * angles.length + column));
      }
    });
    return weights;
  }
}

/** The median of a map, which is noise. */
function noiseOf(map: Float32Array): number {
  const stride = Math.floor(map.length / NOISE_SAMPLES) | 1;
  const sample = Float32Array.from(
    { length: Math.ceil(map.length / stride) },
    (_, i) => map[i * stride],
  ).sort();
  return sample[sample.length >> 1] || 1;
}

/** The cells of a circular row's highest peaks. With too few, the highest is repeated. */
function strongestOf(row: Float32Array, count: number): number[] {
  const peaks: number[] = [];
  for (let i = 0; i < row.length; i++) {
    if (row[i] >= row[(i || row.length) - 1] && row[i] >= row[(i + 1) % row.length]) peaks.push(i);
  }
  peaks.sort((a, b) => row[b] - row[a]);
  return Array.from({ length: count }, (_, i) => peaks[i] ?? peaks[0] ?? 0);
}
