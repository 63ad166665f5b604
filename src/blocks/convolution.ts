/** FIR filtering of rows: out[n] = Σ taps[k] · row[n + skip − k], with zeros outside the row. Unchecked. */
import { fftRows } from '../kernels/batch.js';
import { allocateLike, type FloatArray, multiply } from '../math/complex.js';

/** Up to this many taps, the plain sum costs less than two transforms. */
const SHORT_FILTER = 4;
/** Complex values transformed in one call: enough to fill the SIMD lanes, few enough to stay in cache. */
const BATCH = 2 ** 16;

export const powerOfTwoFrom = (least: number): number => 2 ** Math.ceil(Math.log2(least));

/** The transform of `taps`, padded to `size` values, in double precision. */
export function paddedSpectrum(taps: FloatArray, size: number): Float64Array {
  const spectrum = new Float64Array(2 * size);
  spectrum.set(taps);
  fftRows(spectrum, size);
  return spectrum;
}

export function filterRows(data: FloatArray, samples: number, taps: FloatArray, skip: number): FloatArray {
  const count = taps.length / 2;
  if (count <= SHORT_FILTER) return direct(data, samples, taps, skip);
  const size = powerOfTwoFrom(Math.min(samples + count - 1, Math.max(4 * count, 1024)));
  return overlapSave(data, samples, paddedSpectrum(taps, size), count, skip);
}

function direct(data: FloatArray, samples: number, taps: FloatArray, skip: number): FloatArray {
  const out = allocateLike(data, data.length / 2);
  for (let row = 0; row < data.length; row += 2 * samples) {
    for (let n = 0; n < samples; n++) {
      const last = Math.min(taps.length / 2 - 1, n + skip);
      let re = 0;
      let im = 0;
      for (let k = Math.max(0, n + skip - samples + 1); k <= last; k++) {
        const at = row + 2 * (n + skip - k);
        re += taps[2 * k] * data[at] - taps[2 * k + 1] * data[at + 1];
        im += taps[2 * k] * data[at + 1] + taps[2 * k + 1] * data[at];
      }
      out[row + 2 * n] = re;
      out[row + 2 * n + 1] = im;
    }
  }
  return out;
}

/** Fast convolution with the padded spectrum of `taps` taps. Each block's first `taps` − 1 values wrap round. */
export function overlapSave(
  data: FloatArray,
  samples: number,
  spectrum: Float64Array,
  taps: number,
  skip: number,
): FloatArray {
  const size = spectrum.length / 2;
  const step = size - taps + 1;
  const blocksPerRow = Math.ceil(samples / step);
  const blocks = (data.length / 2 / samples) * blocksPerRow;
  const perBatch = Math.min(blocks, Math.ceil(BATCH / size));
  const scratch = allocateLike(data, perBatch * size);
  const out = allocateLike(data, data.length / 2);
  const place = (block: number) => [
    Math.floor(block / blocksPerRow) * samples,
    (block % blocksPerRow) * step,
  ];

  for (let first = 0; first < blocks; first += perBatch) {
    const count = Math.min(perBatch, blocks - first);
    const batch = scratch.subarray(0, 2 * count * size).fill(0);
    for (let i = 0; i < count; i++) {
      const [row, start] = place(first + i);
      const origin = start + skip - (taps - 1);
      const [from, to] = [Math.max(origin, 0), Math.min(origin + size, samples)];
      batch.set(data.subarray(2 * (row + from), 2 * (row + to)), 2 * (i * size + from - origin));
    }
    fftRows(batch, size);
    for (let at = 0; at < batch.length; at += 2 * size) multiply(batch, at, batch, at, spectrum);
    fftRows(batch, size, 'inverse');
    for (let i = 0; i < count; i++) {
      const [row, start] = place(first + i);
      const from = 2 * (i * size + taps - 1);
      out.set(batch.subarray(from, from + 2 * Math.min(step, samples - start)), 2 * (row + start));
    }
  }
  return out;
}
