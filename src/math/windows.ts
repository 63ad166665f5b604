import { between, type Check, checkKeys, integer, invalid, oneOf, positive } from './arguments.js';
import { createFft } from './fft.js';

const WINDOW_KINDS = ['none', 'hamming', 'chebyshev', 'hann', 'kaiser', 'taylor'] as const;
export type WindowKind = (typeof WINDOW_KINDS)[number];

export const windowKind: Check<WindowKind> = (name, value) =>
  oneOf(name, value === 'rectangular' ? 'none' : value, WINDOW_KINDS);

export interface WindowOptions {
  /** dB below the main lobe, positive. Chebyshev and Taylor, default 30; Kaiser when there is no `beta`. */
  sidelobeLevel?: number;
  /** Taylor: the number of nearly constant sidelobes. Default 4. */
  nbar?: number;
  /** Kaiser. Default 0.5. */
  beta?: number;
}

/** A symmetric window. Taylor's has a mean of 1; the others peak at 1. */
export function createWindow(
  kind: WindowKind | 'rectangular',
  length: number,
  options: WindowOptions = {},
): Float64Array {
  const known = windowKind('window kind', kind);
  integer(1)('length', length);
  checkKeys('options', options, ['sidelobeLevel', 'nbar', 'beta']);
  const level = positive('sidelobeLevel', options.sidelobeLevel ?? 30);
  if (level > 1000) throw invalid('sidelobeLevel', 'at most 1000 dB', level);
  const nbar = integer(1, 1000)('nbar', options.nbar ?? 4);
  const defaultBeta = options.sidelobeLevel === undefined ? 0.5 : kaiserBeta(level);
  const beta = between(0, 700, '(no unit)')('beta', options.beta ?? defaultBeta);
  if (length === 1) return Float64Array.of(1);

  const cosine = (n: number) => Math.cos((2 * Math.PI * n) / (length - 1));
  switch (known) {
    case 'none':
      return new Float64Array(length).fill(1);
    case 'hann':
      return mirrored(length, (n) => 0.5 - 0.5 * cosine(n));
    case 'hamming':
      return mirrored(length, (n) => 0.54 - 0.46 * cosine(n));
    case 'kaiser': {
      const peak = besselI0(beta);
      return mirrored(
        length,
        (n) => besselI0(beta * Math.sqrt(1 - ((2 * n) / (length - 1) - 1) ** 2)) / peak,
      );
    }
    case 'chebyshev':
      return chebyshev(length, level);
    case 'taylor':
      return taylor(length, level, nbar);
  }
}

function mirrored(length: number, at: (n: number) => number): Float64Array {
  const window = new Float64Array(length);
  for (let n = 0; 2 * n < length; n++) window[n] = window[length - 1 - n] = at(n);
  return window;
}

/** Kaiser's rule for a filter with this stopband attenuation in dB. */
function kaiserBeta(level: number): number {
  if (level > 50) return 0.1102 * (level - 8.7);
  return level > 21 ? 0.5842 * (level - 21) ** 0.4 + 0.07886 * (level - 21) : 0;
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > sum * 1e-17; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}

/** Dolph-Chebyshev: the inverse DFT of T_{N−1}(x₀ cos(πk / N)). */
function chebyshev(length: number, level: number): Float64Array {
  const order = length - 1;
  const x0 = Math.cosh(Math.acosh(10 ** (level / 20)) / order);
  // The spectrum is even, so its first half doubled has the same real transform. Its phase centres the window.
  const spectrum = new Float64Array(2 * length);
  for (let k = 0; 2 * k < length; k++) {
    const x = x0 * Math.cos((Math.PI * k) / length);
    const value =
      (k > 0 ? 2 : 1) * (x > 1 ? Math.cosh(order * Math.acosh(x)) : Math.cos(order * Math.acos(x)));
    const phase = (Math.PI * ((k * order) % (2 * length))) / length;
    spectrum.set([value * Math.cos(phase), value * Math.sin(phase)], 2 * k);
  }
  createFft(length).forward(spectrum);
  const window = mirrored(length, (n) => spectrum[2 * n]);
  const peak = window.reduce((a, b) => Math.max(a, b));
  return window.map((value) => value / peak);
}

/** Carrara, Goodman and Majewski, Spotlight Synthetic Aperture Radar, appendix D. */
function taylor(length: number, level: number, nbar: number): Float64Array {
  const a2 = (Math.acosh(10 ** (level / 20)) / Math.PI) ** 2;
  const stretch = nbar ** 2 / (a2 + (nbar - 0.5) ** 2);
  const harmonics = Array.from({ length: nbar - 1 }, (_, index) => {
    const m = index + 1;
    let product = m % 2 === 1 ? 1 : -1;
    for (let i = 1; i < nbar; i++) {
      product *= (1 - m ** 2 / (stretch * (a2 + (i - 0.5) ** 2))) / (i === m ? 1 : 1 - (m / i) ** 2);
    }
    return product;
  });
  return mirrored(length, (n) => {
    const phase = (2 * Math.PI * (n - (length - 1) / 2)) / length;
    return harmonics.reduce((sum, harmonic, index) => sum + harmonic * Math.cos((index + 1) * phase), 1);
  });
}
