import { Detector } from '../detection/detector.js';
import { activeKernel } from '../kernels/addon.js';
import type { Config, RadarConfig } from '../model/config.js';
import type { Coverage } from '../model/detections.js';
import { DEGREE } from '../model/geometry.js';
import { radarFigures, type RadarFigures, type RadarProfile } from '../model/radar.js';
import { datatypeOf, frameBytes, type SampleLayout } from '../model/samples.js';
import { linkCapacity } from '../model/source.js';

export interface RadarReport extends RadarFigures {
  /** Degrees at boresight; null where the array has no extent. */
  azimuthResolution: number | null;
  elevationResolution: number | null;
  coverage: Coverage;
  frameRate: number;
  frameBytes: number;
  /** Bytes/s that the frames need on the link, and that it can carry where that is known. */
  dataRate: number;
  linkRate: number | null;
  radar: Omit<RadarProfile, 'rxModel'>;
  samples: SampleLayout;
}

/** What `chirpd check` shows. */
export type Report = { id: string; source: string | null; kernel: string } & (
  RadarReport | { radar?: never }
);

/** λ / (N·d) for N evenly spaced virtual elements: the first null of the beam. */
function angularResolution({ tx, rx }: RadarProfile, axis: 1 | 2, wavelength: number): number | null {
  const places = tx.flatMap((from) => rx.map((to) => from[axis] + to[axis]));
  const distinct = new Set(places.map((place) => Math.round((20 * place) / wavelength))).size;
  if (distinct < 2) return null;
  const aperture = ((Math.max(...places) - Math.min(...places)) * distinct) / (distinct - 1);
  return Math.min(180, wavelength / aperture / DEGREE);
}

function radarReport(config: RadarConfig): RadarReport {
  const { radar, samples } = config;
  const figures = radarFigures(radar, datatypeOf(samples.format).complex);
  const { needed, available } = linkCapacity(config);
  return {
    ...figures,
    azimuthResolution: angularResolution(radar, 1, figures.wavelength),
    elevationResolution: angularResolution(radar, 2, figures.wavelength),
    coverage: new Detector(config).coverage,
    frameRate: 1 / radar.frameInterval,
    frameBytes: frameBytes(radar, samples),
    dataRate: needed,
    linkRate: available,
    radar: { ...radar, ...{ rxModel: undefined } },
    samples,
  };
}

export function reportOf(config: Config): Report {
  const { id, source, radar } = config;
  const general = { id, source: source?.type ?? null, kernel: activeKernel() };
  return radar ? { ...general, ...radarReport({ ...config, radar }) } : general;
}
