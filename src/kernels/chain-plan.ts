/** The contract of the cube-sized work: raw bytes in, CFAR peaks and the tones that fit them out. */

export type KernelName = 'avx512' | 'avx2' | 'sse2' | 'neon' | 'js';

export type CfarMethod = 'cell-averaging' | 'greatest-of' | 'smallest-of' | 'ordered-statistic';

export interface ChainPlan {
  samples: number;
  receivers: number;
  /** A frame is `loops` × `slots` chirps: chirp k is in slot k % slots. The Doppler FFT runs over loops. */
  loops: number;
  slots: number;
  /** The slots to process. Channel c is receiver c % receivers of slot firstSlot + ⌊c / receivers⌋. */
  firstSlot: number;
  slotCount: number;

  scalar: 'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32' | 'f32' | 'f64';
  complex: boolean;
  bigEndian: boolean;
  iq: 'iq' | 'qi' | 'iiqq' | 'qqii';
  /** Samples to step along each axis of the frame. */
  strides: { chirp: number; rx: number; sample: number };

  /** To dechirp: the transmitted chirp, interleaved. Each sample becomes reference × conj(sample). */
  reference?: Float32Array;
  /** Conjugates the beat signal, so that a down sweep's targets fall in rising range cells. */
  conjugate: boolean;
  rangeWindow: Float32Array;
  dopplerWindow: Float32Array;
  /** Subtracts each sample's mean over the loops, weighted by the Doppler window. */
  removeStatic: boolean;
  /** Finds interference bursts and fills them in from the samples around. Not in real echoes. */
  repairBursts?: boolean;
  /** Threads that share a frame's channels; 1 by default. The output does not depend on it. */
  threads?: number;

  cfar: { method: CfarMethod; falseAlarmRate: number };
  /** Peaks are sought in range cells firstCell to lastCell, both included. */
  firstCell: number;
  lastCell: number;
  /** The strongest are kept. */
  maxPeaks: number;
  /** Range cells that a target crosses in a frame, for each Doppler cell of its speed. */
  migration: number;
}

/** Where each figure lies in a tone: a fit of the Hann windows' shape to the cells around a peak. */
export const TONE = {
  /** Cells from the peak's cell. */
  rangeOffset: 0,
  dopplerOffset: 1,
  /** An offset's variance is this / (2 · SNR). */
  rangeSpread: 2,
  dopplerSpread: 3,
  /** Over one channel's noise, as the fit collects it. */
  power: 4,
  /** The share of the ideal SNR that it collects. */
  efficiency: 5,
  /** The residual beyond noise, as a share of the power. */
  unexplained: 6,
  /** Range cells crossed in a frame. */
  walk: 7,
  /** From here on, [channel][re, im]: its amplitude over the noise. A beam's tone ends before it. */
  snapshot: 8,
} as const;

export function toneSizeOf({ slotCount, receivers }: ChainPlan): number {
  return TONE.snapshot + 2 * slotCount * receivers;
}

/**
 * X[r, d] = Σ rangeWindow[n] · dopplerWindow[m] · x[m, n] · exp(−j2π(rn / samples + dm / loops)), unscaled and
 * with no zero padding. Real input has ⌈samples / 2⌉ range cells. Doppler cell 0 is zero Doppler.
 * A beat signal x has lost each chirp's window-weighted mean, which empties range cell 0. An echo has lost each
 * channel's constant offset, before the dechirp. Cells on the two sides of an emptied range cell or
 * Doppler cell count as neighbours, so that a return beside it does not give a second peak across it.
 * The arrays belong to the chain and are overwritten by its next frame.
 */
export interface ChainOutput {
  /** Local maxima of the power map above the threshold, strongest first. */
  count: number;
  /** Peaks beyond `maxPeaks`. */
  overflow: number;
  /** [peak][range cell, Doppler cell] */
  cells: Int32Array;
  /** Per peak: |X|² summed over the channels, and the unbiased estimate of that sum for noise alone. */
  power: Float32Array;
  noise: Float32Array;
  /** [peak][see TONE] */
  tones: Float64Array;
  /**
   * Fits one of several targets in a peak: the beam that `weights` of unit norm form from the channels. Only until
   * the next frame starts.
   */
  fitBeam(peak: number, weights: Float64Array, tone: Float64Array): void;
  /** [range cell][Doppler cell]: |X|² summed over the channels. Built on request, for display. */
  powerMap(): Float32Array;
  /** The power of a rank, from 1 for the least, among the Doppler cells of one range cell. */
  rowPower(range: number, rank: number): number;
  /**
   * [cell][channel][re, im] of X, for `cells` as [cell][range cell, Doppler cell]. Built on request, and only
   * until the next frame starts.
   */
  snapshots(cells: Int32Array): Float32Array;
  /** False when the frame held NaN or infinity; there are then no peaks. */
  finite: boolean;
  /** Interference bursts repaired. One that reaches several receivers counts once. */
  bursts: number;
  /** Sample values (I and Q count apart) of the processed slots that lie on a rail of the ADC. */
  clipped: number;
  /** Seconds spent in each stage. */
  seconds: { transform: number; cfar: number; fit: number };
}

/** Range cells in the output. */
export function rangeCellsOf({ samples, complex }: Pick<ChainPlan, 'samples' | 'complex'>): number {
  return complex ? samples : Math.ceil(samples / 2);
}

/** A thread that takes whole frames, in the order given. */
export interface ChainWorker {
  readonly thread: unique symbol;
}

/** One frame at a time. */
export interface Chain {
  readonly kernel: KernelName;
  /** Off the event loop, when native. `frame` must be neither changed nor transferred until this settles. */
  run(frame: Uint8Array): Promise<ChainOutput>;
  runSync(frame: Uint8Array): ChainOutput;
  /** `runSync` in two halves, with the work on a worker's thread if there is one, and else done at once. */
  start(frame: Uint8Array, worker?: ChainWorker): void;
  /** Whether `finish` would not have to wait. */
  readonly ready: boolean;
  finish(): ChainOutput;
}
