import { SPEED_OF_LIGHT, type Vector3 } from './geometry.js';

/** What an array model adds to the receivers' positions. */
export interface ReceiverModel {
  /** As configured under `radar.rx`, for recordings. */
  description: Record<string, unknown>;
  /**
   * Each receiver's complex gain toward a direction in degrees, interleaved: its steering-vector entry
   * without the phase due to its position in `rx`. A beat signal carries the conjugate.
   */
  gain(frequency: number, azimuth: number, elevation: number): Float64Array;
}

export interface RadarProfile {
  /** Hz, at the first ADC sample. */
  startFrequency: number;
  /** Hz/s; negative for a down sweep. */
  slope: number;
  sampleRate: number;
  samplesPerChirp: number;
  /** Ramps of each transmitter in a frame; a triangle counts as two. */
  chirpsPerTx: number;
  /** s, start to start, whichever transmitter fires. */
  chirpInterval: number;
  frameInterval: number;
  /** m, in firing order: chirp k comes from tx[k % tx.length]. */
  tx: Vector3[];
  rx: Vector3[];
  rxModel?: ReceiverModel;
  /** In a triangle each transmitter's ramps alternate: see `rampOf`. */
  sweep: 'sawtooth' | 'triangle';
  signal: 'beat' | 'echo';
  /** Echo only: Hz, the transmitted chirp's baseband frequency at `startFrequency`. */
  basebandStart: number;
  /** Echo only: s, the delay of a target at range 0. */
  loopDelay: number;
}

/** The sweep of one chirp of a frame. A triangle's second ramp runs back through the same band. */
export function rampOf(radar: RadarProfile, chirp: number): { startFrequency: number; slope: number } {
  const { startFrequency, slope, samplesPerChirp, sampleRate } = radar;
  const returning = radar.sweep === 'triangle' && Math.floor(chirp / radar.tx.length) % 2 === 1;
  return returning
    ? { startFrequency: startFrequency + (slope * samplesPerChirp) / sampleRate, slope: -slope }
    : { startFrequency, slope };
}

export interface RadarFigures {
  /** Hz swept while sampling. */
  bandwidth: number;
  /** Hz and m, at the middle of the sampled sweep. */
  centreFrequency: number;
  wavelength: number;
  chirpsPerFrame: number;
  /** Virtual channels: transmitters × receivers. */
  channels: number;
  /** s, from the first sample of a frame to the end of its last. A frame's `time` is the middle of this. */
  frameDuration: number;
  /** m in a range cell. */
  rangeResolution: number;
  maxRange: number;
  /** m/s in a Doppler cell, and the unambiguous speed; null when each sweep occurs once in a frame. */
  speedResolution: number | null;
  maxSpeed: number | null;
}

/** `complex`: whether the samples are I/Q. Real ones reach half as far. */
export function radarFigures(radar: RadarProfile, complex: boolean): RadarFigures {
  const sampledTime = radar.samplesPerChirp / radar.sampleRate;
  const bandwidth = Math.abs(radar.slope) * sampledTime;
  const centreFrequency = radar.startFrequency + (radar.slope * sampledTime) / 2;
  const wavelength = SPEED_OF_LIGHT / centreFrequency;
  const chirpsPerFrame = radar.chirpsPerTx * radar.tx.length;
  const rangeResolution = SPEED_OF_LIGHT / (2 * bandwidth);
  const loops = radar.sweep === 'triangle' ? radar.chirpsPerTx / 2 : radar.chirpsPerTx;
  const speedResolution = loops > 1 ? wavelength / (2 * chirpsPerFrame * radar.chirpInterval) : null;
  return {
    bandwidth,
    centreFrequency,
    wavelength,
    chirpsPerFrame,
    channels: radar.tx.length * radar.rx.length,
    frameDuration: (chirpsPerFrame - 1) * radar.chirpInterval + sampledTime,
    rangeResolution,
    maxRange: rangeResolution * radar.samplesPerChirp * (complex ? 1 : 0.5),
    speedResolution,
    maxSpeed: speedResolution === null ? null : (speedResolution * loops) / 2,
  };
}
