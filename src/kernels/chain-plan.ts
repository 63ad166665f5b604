/** The contract of the cube-sized work: raw bytes in, CFAR peaks and the cells around them out. */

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
  /** Cells returned on each side of a peak. */
  patch: { range: number; doppler: number };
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
  /**
   * [peak][range offset][Doppler offset][channel][re, im] of X. Both axes wrap as the DFT does, so cells
   * past the ends of a real signal's range axis are conjugate mirrors.
   */
  patches: Float32Array;
  /** [range cell][Doppler cell]: |X|² summed over the channels. Built on request, for display. */
  powerMap(): Float32Array;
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
  seconds: { transform: number; cfar: number };
}

/** Range cells in the output. */
export function rangeCellsOf({ samples, complex }: Pick<ChainPlan, 'samples' | 'complex'>): number {
  return complex ? samples : Math.ceil(samples / 2);
}

/** One frame at a time. */
export interface Chain {
  readonly kernel: KernelName;
  /** Off the event loop, when native. `frame` must be neither changed nor transferred until this settles. */
  run(frame: Uint8Array): Promise<ChainOutput>;
  runSync(frame: Uint8Array): ChainOutput;
}
