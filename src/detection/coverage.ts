import type { RadarConfig } from '../model/config.js';
import type { Coverage } from '../model/detections.js';
import { ConfigError } from '../model/errors.js';
import { radarFigures } from '../model/radar.js';
import { datatypeOf } from '../model/samples.js';
import type { VirtualArray } from './virtual-array.js';

/** Leakage from transmitter to receiver lies within about a metre, and within the first few cells. */
const LEAKAGE = { metres: 1.1, leastCells: 2.5, mostCells: 3.5 };

const metres = (value: number): string => `${Number(value.toPrecision(4))} m`;

function rangesOf({ radar, samples, detection, calibration }: RadarConfig): [number, number] {
  const { complex } = datatypeOf(samples.format);
  const { rangeResolution: cell, maxRange } = radarFigures(radar, complex);
  const bias = calibration?.rangeBias ?? 0;
  const leakage = Math.max(LEAKAGE.leastCells * cell, Math.min(LEAKAGE.mostCells * cell, LEAKAGE.metres));
  // The last complex cells are also the first below 0 Hz, where leakage and the DC offset spill.
  const end = maxRange - (complex ? 1.5 * cell : 0) - bias;
  const least = detection.minRange ?? Math.max(0, leakage - bias);
  const greatest = Math.min(detection.maxRange ?? Infinity, end);
  if (least < greatest) return [least, greatest];
  throw new ConfigError(
    least >= end
      ? `detection.minRange: the search starts at ${metres(least)}, but this chirp reaches only ${metres(end)}. Lower it.`
      : `detection.maxRange: ${metres(greatest)} is within the first ${metres(least)}, which are left out as ` +
          "the radar's own leakage. Raise it, or set detection.minRange.",
  );
}

function topSpeedOf({ radar, samples, detection }: RadarConfig): number | null {
  const { maxSpeed, wavelength } = radarFigures(radar, datatypeOf(samples.format).complex);
  // A triangle's beats may lie up to half the sample rate apart.
  if (radar.sweep === 'triangle') return (wavelength * radar.sampleRate) / 8;
  return maxSpeed === null ? null : maxSpeed * (detection.extendSpeed ? radar.tx.length : 1);
}

export function coverageOf(config: RadarConfig, array: VirtualArray): Coverage {
  const speed = topSpeedOf(config);
  if (speed === null && config.detection.removeStatic) {
    throw new ConfigError(
      'detection.removeStatic: with one chirp for each transmitter nothing is seen to move, so every return ' +
        'would be removed. Turn it off, or raise radar.chirpsPerTx.',
    );
  }
  const side = array.flat ? 90 : 180;
  return {
    range: rangesOf(config),
    rangeRate: speed === null ? null : [-speed, speed],
    azimuth: array.hasAzimuth ? [-side, side] : null,
    elevation: array.hasElevation ? [-90, 90] : null,
  };
}
