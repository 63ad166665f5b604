import type { RadarProfile } from './radar.js';

export type Axis = 'chirp' | 'rx' | 'sample';
export type Scalar = 'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32' | 'f32' | 'f64';

/** How the bytes of a frame are laid out. */
export interface SampleLayout {
  /** A SigMF datatype, such as ci16_le. */
  format: string;
  /** Slowest first. */
  order: [Axis, Axis, Axis];
  /**
   * Order of the words of complex values. In iiqq and qqii, each two consecutive values of the stream are
   * stored as I0 I1 Q0 Q1 or Q0 Q1 I0 I1.
   */
  iq: 'iq' | 'qi' | 'iiqq' | 'qqii';
}

export interface Datatype {
  complex: boolean;
  scalar: Scalar;
  bigEndian: boolean;
  /** Bytes in a sample, both parts of a complex one. */
  bytes: number;
}

export const DATATYPE_PATTERN = /^[rc](?:(?:f32|f64|i32|i16|u32|u16)_[lb]e|i8|u8)$/;

/** `format` must match DATATYPE_PATTERN. */
export function datatypeOf(format: string): Datatype {
  const complex = format[0] === 'c';
  const scalar = format.slice(1).split('_')[0] as Scalar;
  const bytes = (Number(scalar.slice(1)) / 8) * (complex ? 2 : 1);
  return { complex, scalar, bigEndian: format.endsWith('_be'), bytes };
}

/** Lengths of a frame's axes. `chirp` counts the chirps of all transmitters. */
export type FrameShape = Record<Axis, number>;

export function frameShape(radar: RadarProfile): FrameShape {
  return { chirp: radar.chirpsPerTx * radar.tx.length, rx: radar.rx.length, sample: radar.samplesPerChirp };
}

/** Samples to step along each axis. */
export function frameStrides(shape: FrameShape, [slow, middle, fast]: SampleLayout['order']): FrameShape {
  return { [slow]: shape[middle] * shape[fast], [middle]: shape[fast], [fast]: 1 } as FrameShape;
}

export function frameBytes(radar: RadarProfile, samples: SampleLayout): number {
  const { chirp, rx, sample } = frameShape(radar);
  return chirp * rx * sample * datatypeOf(samples.format).bytes;
}

export function describeShape({ chirp, rx, sample }: FrameShape, format: string): string {
  return `${chirp} chirps × ${rx} RX × ${sample} samples of ${format}`;
}
