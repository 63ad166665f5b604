import FftJs from 'fft.js';

/** A discrete Fourier transform of one length, in place, on interleaved real and imaginary parts. */
export interface Fft {
  readonly length: number;
  /** X[k] = Σ x[n] · exp(−j2πkn / length) */
  forward(data: Float64Array): void;
  /** x[n] = Σ X[k] · exp(+j2πkn / length) / length */
  inverse(data: Float64Array): void;
}

type Transform = (data: Float64Array) => void;

function powerOfTwo(length: number): Transform {
  if (length === 1) return () => {};
  const fft = new FftJs(length);
  const out = new Float64Array(2 * length);
  return (data) => {
    fft.transform(out, data);
    data.set(out);
  };
}

/** out = a · b, or its conjugate, over `count` values. */
function multiply(out: Float64Array, a: Float64Array, b: Float64Array, count: number, sign = 1): void {
  for (let i = 0; i < 2 * count; i += 2) {
    const re = a[i] * b[i] - a[i + 1] * b[i + 1];
    out[i + 1] = sign * (a[i] * b[i + 1] + a[i + 1] * b[i]);
    out[i] = re;
  }
}

function conjugate(data: Float64Array, scale = 1): void {
  for (let i = 0; i < data.length; i += 2) {
    data[i] *= scale;
    data[i + 1] *= -scale;
  }
}

/** Bluestein: kn = (k² + n² − (k − n)²) / 2 turns the transform into a convolution with a chirp. */
function bluestein(length: number): Transform {
  const size = 2 ** Math.ceil(Math.log2(2 * length - 1));
  const transform = powerOfTwo(size);
  const chirp = new Float64Array(2 * length);
  const filter = new Float64Array(2 * size);
  for (let n = 0; n < length; n++) {
    const phase = (Math.PI * ((n * n) % (2 * length))) / length;
    chirp.set([Math.cos(phase), -Math.sin(phase)], 2 * n);
    for (const at of [n, (size - n) % size]) filter.set([Math.cos(phase), Math.sin(phase)], 2 * at);
  }
  transform(filter);
  const work = new Float64Array(2 * size);
  return (data) => {
    multiply(work, data, chirp, length);
    work.fill(0, 2 * length);
    transform(work);
    multiply(work, work, filter, size, -1);
    transform(work);
    conjugate(work, 1 / size);
    multiply(data, work, chirp, length);
  };
}

/** Plans a transform of any length. Keep it: planning costs more than a transform. */
export function createFft(length: number): Fft {
  if (!Number.isSafeInteger(length) || length < 1) {
    throw new RangeError(`The FFT length must be a whole number of 1 or more, not ${length}.`);
  }
  const transform = 2 ** Math.round(Math.log2(length)) === length ? powerOfTwo(length) : bluestein(length);
  const forward = (data: Float64Array): void => {
    if (data.length !== 2 * length) {
      throw new RangeError(`An FFT of length ${length} takes ${2 * length} numbers, not ${data.length}.`);
    }
    transform(data);
  };
  return {
    length,
    forward,
    inverse(data) {
      conjugate(data);
      forward(data);
      conjugate(data, 1 / length);
    },
  };
}

/** The transform of a real sequence, interleaved. */
export function spectrumOf(values: ArrayLike<number>): Float64Array {
  const data = new Float64Array(2 * values.length);
  for (let n = 0; n < values.length; n++) data[2 * n] = values[n];
  createFft(values.length).forward(data);
  return data;
}
