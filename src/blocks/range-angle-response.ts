import { ula } from '../antenna/geometries.js';
import {
  channelGains,
  type Layout,
  layoutOf,
  planeWave,
  type SensorArray,
  type Wave,
} from '../antenna/sensor-array.js';
import { waveOf } from '../antenna/steering-vector.js';
import { fftRows, matrixProduct } from '../kernels/batch.js';
import {
  ArgumentError,
  checkKeys,
  finite,
  flag,
  integer,
  interval,
  invalid,
  nonNegative,
  type Numbers,
  oneOf,
  positive,
} from '../math/arguments.js';
import {
  allocateLike,
  type ComplexArray,
  complexArray,
  energy,
  type FloatArray,
  multiply,
  type Signal,
} from '../math/complex.js';
import { azimuthAngle, elevationAngle } from '../math/direction.js';
import { createWindow, type WindowKind, windowKind } from '../math/windows.js';
import { filterRows } from './convolution.js';
import { referenceOf } from './dechirp.js';
import { coefficientsOf } from './matched-filter.js';

export interface RangeAngleResponseOptions {
  /** Default: a ULA of 2. */
  array?: SensorArray;
  /** Hz, the carrier. Default 3e8. */
  frequency?: number;
  /** m/s. Default: the speed of light. */
  propagationSpeed?: number;
  /** Hz. Default 1e6. */
  sampleRate?: number;
  /** Default 'matched-filter'. */
  method?: 'matched-filter' | 'fft';
  /** Matched filter: the transmitted samples, reversed and conjugated; no longer than a row of x. */
  coefficients?: Signal;
  /** FFT: Hz/s, negative for a down sweep. Default 1e9. */
  sweepSlope?: number;
  /** FFT: false when x is already a beat signal, as `dechirp` gives. Default true. */
  dechirp?: boolean;
  /** FFT with `dechirp`: the transmitted sweep. */
  reference?: Signal;
  /** FFT: Hz. A row of x must fit into 1 / prf. */
  prf?: number;
  /** FFT: rows are padded or cut to this. Default: their length. */
  fftLength?: number;
  /** FFT. Default 'none'. */
  window?: WindowKind;
  /** dB, for the Chebyshev, Kaiser and Taylor windows. Default 30. */
  sidelobeLevel?: number;
  /** m: the range of an echo with no delay. Default 0. */
  referenceRange?: number;
  /** FFT: the reference range is the grid's centre, not its start. Default true. */
  centered?: boolean;
  /** Degrees. Default 0. */
  elevation?: number;
  /** Degrees of azimuth, both ends included. Default [-90, 90]. */
  angleSpan?: Numbers;
  /** Default 256. */
  angleBins?: number;
}

export interface RangeAngleResponse {
  /** [angle, range] or [pulse, angle, range], in the precision of `x`. */
  response: ComplexArray;
  /** m and degrees, rising in equal steps. */
  ranges: number[];
  angles: number[];
}

/** Each channel after range processing. */
interface Profiles {
  data: FloatArray;
  /** Range cells, the metres in one, and the index of the reference range. */
  cells: number;
  step: number;
  origin: number;
}

const KEYS = [
  ...['array', 'frequency', 'propagationSpeed', 'sampleRate', 'method', 'coefficients'],
  ...['sweepSlope', 'dechirp', 'reference', 'prf', 'fftLength', 'window', 'sidelobeLevel', 'centered'],
  ...['referenceRange', 'elevation', 'angleSpan', 'angleBins'],
];

/** Complex values in a response: 2 GB in double precision. */
const LARGEST_RESPONSE = 2 ** 27;

function checkSize(rows: number, cells: number): void {
  if (rows * cells > LARGEST_RESPONSE) {
    throw invalid(
      'x, angleBins and fftLength',
      `a response of at most ${LARGEST_RESPONSE} values`,
      rows * cells,
    );
  }
}

/** `sampleSpan` is the range in metres that one sample of delay stands for. */
function byMatchedFilter(
  data: FloatArray,
  samples: number,
  sampleSpan: number,
  options: RangeAngleResponseOptions,
): Profiles {
  if (options.coefficients === undefined) {
    throw invalid('coefficients', "the matched filter's coefficients, or method: 'fft'", undefined);
  }
  if ((options.window ?? 'none') !== 'none')
    throw invalid('window', "'none' unless method is 'fft'", options.window);
  const taps = coefficientsOf(options.coefficients);
  const count = taps.length / 2;
  if (count > samples)
    throw invalid('coefficients', `a length of at most ${samples}, the last dimension of x`, count);
  return { data: filterRows(data, samples, taps, count - 1), cells: samples, step: sampleSpan, origin: 0 };
}

function byFft(
  data: FloatArray,
  samples: number,
  sampleSpan: number,
  options: RangeAngleResponseOptions,
): Profiles {
  const { sampleRate = 1e6, prf, sidelobeLevel = 30 } = options;
  const slope = finite('sweepSlope', options.sweepSlope ?? 1e9);
  if (slope === 0) throw invalid('sweepSlope', 'a slope other than 0', slope);
  if (prf !== undefined && positive('prf', prf) * samples > sampleRate * (1 + 1e-9)) {
    throw invalid(
      'prf',
      `at most ${sampleRate / samples} Hz, so that ${samples} samples fit into a period`,
      prf,
    );
  }
  const isEcho = flag('dechirp', options.dechirp ?? (prf === undefined || options.reference !== undefined));
  if (isEcho && options.reference === undefined) {
    throw invalid('reference', 'the transmitted sweep, or dechirp: false if x is a beat signal', undefined);
  }
  const reference = isEcho ? referenceOf(options.reference, samples) : undefined;
  const cells = integer(1)('fftLength', options.fftLength ?? samples);
  const origin = flag('centered', options.centered ?? true) ? Math.floor(cells / 2) : 0;
  const rows = data.length / 2 / samples;
  checkSize(rows, cells);

  // One multiplication applies the window, the reference, and the shift of beat 0 to cell `origin`.
  const window = createWindow(windowKind('window', options.window ?? 'none'), Math.min(samples, cells), {
    sidelobeLevel,
  });
  const factors = new Float64Array(2 * window.length);
  // A down sweep's beat falls with range. The inverse transform, less its 1 / N, counts bins that way.
  const [sign, scale] = slope > 0 ? [1, 1] : [-1, cells];
  window.forEach((weight, n) => {
    const phase = (sign * 2 * Math.PI * ((n * origin) % cells)) / cells;
    factors.set([scale * weight * Math.cos(phase), scale * weight * Math.sin(phase)], 2 * n);
  });
  if (reference) multiply(factors, 0, reference, 0, factors);
  const spectra = allocateLike(data, rows * cells);
  for (let row = 0; row < rows; row++)
    multiply(spectra, 2 * row * cells, data, 2 * row * samples, factors, isEcho);
  fftRows(spectra, cells, slope > 0 ? 'forward' : 'inverse');
  return { data: spectra, cells, step: (sampleSpan * sampleRate ** 2) / (Math.abs(slope) * cells), origin };
}

/**
 * [angle][channel]: aᴴ for echoes, aᵀ for beats, whose channel phases are conjugated. Every beam has the norm of an
 * untapered one, so that noise is level across the map and an element pattern does not pull a peak toward boresight.
 */
function beams(
  layout: Layout,
  wave: Wave,
  angles: number[],
  elevation: number,
  isBeat: boolean,
): Float64Array {
  const count = layout.channels.length;
  const weights = new Float64Array(2 * count * angles.length);
  angles.forEach((azimuth, i) => {
    const toward = { azimuth, elevation };
    const vector = planeWave(layout, wave, toward, channelGains(layout, wave, toward));
    const scale = Math.sqrt(count / (energy(vector) || Infinity));
    weights.set(
      vector.map((value, at) => (at % 2 === 1 && !isBeat ? -scale : scale) * value),
      2 * count * i,
    );
  });
  return weights;
}

/** The range-angle map of x: [channel, sample] or [pulse, channel, sample]. */
export function rangeAngleResponse(x: Signal, options: RangeAngleResponseOptions = {}): RangeAngleResponse {
  checkKeys('options', options, KEYS);
  const layout = layoutOf('array', options.array ?? ula());
  const wave = waveOf(options.frequency ?? 3e8, options.propagationSpeed);
  const sampleSpan = wave.speed / (2 * positive('sampleRate', options.sampleRate ?? 1e6));
  const method = oneOf('method', options.method ?? 'matched-filter', ['matched-filter', 'fft']);
  const referenceRange = nonNegative('referenceRange', options.referenceRange ?? 0);
  const elevation = elevationAngle('elevation', options.elevation ?? 0);
  const [from, to] = interval('angleSpan', options.angleSpan ?? [-90, 90], azimuthAngle);
  const bins = integer(3, 2 ** 20)('angleBins', options.angleBins ?? 256);

  const { shape, data } = complexArray('x', x, 3);
  const channels = layout.channels.length;
  if (shape.at(-2) !== channels) {
    const expected = `[${channels}, sample] or [pulse, ${channels}, sample] for an array of ${channels} channels`;
    throw new ArgumentError('x.shape', `expected ${expected}, got [${shape.join(', ')}]`);
  }
  const pulses = shape.length === 3 ? shape[0] : 1;
  const profiles = (method === 'fft' ? byFft : byMatchedFilter)(
    data,
    shape[shape.length - 1],
    sampleSpan,
    options,
  );
  const { cells, step, origin } = profiles;
  checkSize(pulses * bins, cells);

  const angles = Array.from({ length: bins }, (_, i) => from + ((to - from) * i) / (bins - 1));
  const weights = allocateLike(data, bins * channels);
  weights.set(beams(layout, wave, angles, elevation, method === 'fft'));
  const response = allocateLike(data, pulses * bins * cells);
  for (let pulse = 0; pulse < pulses; pulse++) {
    const page = profiles.data.subarray(2 * pulse * channels * cells, 2 * (pulse + 1) * channels * cells);
    response.set(
      matrixProduct(weights, page, { rows: bins, inner: channels, columns: cells }),
      2 * pulse * bins * cells,
    );
  }
  return {
    response: { shape: [...shape.slice(0, -2), bins, cells], data: response },
    ranges: Array.from({ length: cells }, (_, i) => referenceRange + (i - origin) * step),
    angles,
  };
}
