import { between, checkKeys, flag, interval, invalid, type Numbers, positive } from '../math/arguments.js';
import {
  type ComplexArray,
  complexArray,
  complexVector,
  energy,
  type FloatArray,
  type Signal,
} from '../math/complex.js';
import { createWindow, type WindowKind, windowKind, type WindowOptions } from '../math/windows.js';
import { filterRows, overlapSave, paddedSpectrum, powerOfTwoFrom } from './convolution.js';

export interface MatchedFilterOptions extends WindowOptions {
  /** Weights the filter's spectrum over `spectrumRange`, and stops everything outside it. Default 'none'. */
  window?: WindowKind;
  /** Hz: [start, end], within ± half the sample rate. Default: all of that. */
  spectrumRange?: Numbers;
  /** Hz. Default 1e6. */
  sampleRate?: number;
  /** True keeps the filter's delay: an echo that starts at d peaks at d + coefficients − 1, not at d. */
  keepTransient?: boolean;
}

export interface MatchedFilterResult {
  /** In the shape and precision of `x`. */
  output: ComplexArray;
  /** dB, for each row: a matched echo's SNR at the output peak over that of its strongest input sample. */
  gain: number[];
}

/** A narrow spectrum range lengthens the FFT until the window has this many bins, up to the limit. */
const WINDOW_BINS = 64;
const LONGEST_PADDING = 2 ** 20;

export function coefficientsOf(value: unknown): FloatArray {
  const { data } = complexVector('coefficients', value);
  if (energy(data) === 0) throw invalid('coefficients', 'at least one value other than 0', data);
  return data;
}

function peakPower(taps: FloatArray): number {
  let peak = 0;
  for (let i = 0; i < taps.length; i += 2) peak = Math.max(peak, taps[i] ** 2 + taps[i + 1] ** 2);
  return peak;
}

/** The band in cycles a sample. */
function bandOf({ sampleRate = 1e6, spectrumRange }: MatchedFilterOptions): number[] {
  const half = positive('sampleRate', sampleRate) / 2;
  const withinNyquist = between(-half, half, 'Hz (half the sampleRate)');
  return interval('spectrumRange', spectrumRange ?? [-half, half], withinNyquist).map(
    (hz) => hz / sampleRate,
  );
}

/** The weighted spectrum, and the energy that it recovers from a matched echo: (Σ W|H|²)² / (N Σ W²|H|²). */
function weighted(taps: FloatArray, samples: number, kind: WindowKind, options: MatchedFilterOptions) {
  const [low, high] = bandOf(options);
  // The weighting spreads the impulse response, so a filter's length of padding keeps it from wrapping round.
  const size = powerOfTwoFrom(
    Math.max(samples + taps.length, Math.min(WINDOW_BINS / (high - low), LONGEST_PADDING)),
  );
  const first = Math.ceil(low * size);
  const bins = Math.floor(high * size) - first + 1;
  if (bins < 3)
    throw invalid('spectrumRange', `a band wider than sampleRate / ${size / 4}`, options.spectrumRange);
  const { sidelobeLevel, nbar, beta } = options;
  const weights = new Float64Array(size);
  createWindow(kind, bins, { sidelobeLevel, nbar, beta }).forEach((weight, i) => {
    weights[(first + i + size) % size] = weight;
  });
  const spectrum = paddedSpectrum(taps, size);
  let [signal, noise] = [0, 0];
  weights.forEach((weight, bin) => {
    const power = spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
    signal += weight * power;
    noise += weight ** 2 * power;
    spectrum[2 * bin] *= weight;
    spectrum[2 * bin + 1] *= weight;
  });
  return { spectrum, recovered: noise > 0 ? signal ** 2 / (size * noise) : 0 };
}

/** Filters along the last dimension. `coefficients` are the transmitted samples, reversed and conjugated. */
export function matchedFilter(
  x: Signal,
  coefficients: Signal = [1, 1],
  options: MatchedFilterOptions = {},
): MatchedFilterResult {
  const keys = ['window', 'spectrumRange', 'sampleRate', 'sidelobeLevel', 'nbar', 'beta', 'keepTransient'];
  checkKeys('options', options, keys);
  const { shape, data } = complexArray('x', x);
  const samples = shape[shape.length - 1];
  const taps = coefficientsOf(coefficients);
  const count = taps.length / 2;
  const skip = flag('keepTransient', options.keepTransient ?? false) ? 0 : count - 1;
  const kind = windowKind('window', options.window ?? 'none');
  if (kind === 'none') bandOf(options);
  const filter = kind === 'none' ? undefined : weighted(taps, samples, kind, options);
  const output = filter
    ? overlapSave(data, samples, filter.spectrum, count, skip)
    : filterRows(data, samples, taps, skip);
  const gain = 10 * Math.log10((filter?.recovered ?? energy(taps)) / peakPower(taps));
  return { output: { shape, data: output }, gain: new Array<number>(data.length / 2 / samples).fill(gain) };
}
