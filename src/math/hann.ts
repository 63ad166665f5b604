/** The window of both transforms, and what it does to a tone and to noise. */

/** Hann, sampled between its zeros: symmetric, wasting no sample, and still three cells wide in the DFT. */
export function hannWindow(length: number): Float32Array {
  return Float32Array.from({ length }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / length) ** 2);
}

/** Σ cos(2πx(n − middle) / length): the unwindowed response x cells from a tone. */
function dirichlet(cells: number, length: number): number {
  if (!Number.isInteger(cells)) return Math.sin(Math.PI * cells) / Math.sin((Math.PI * cells) / length);
  if (cells % length !== 0) return 0;
  return ((cells / length) * (length - 1)) % 2 === 0 ? length : -length;
}

/** The response, phased about the middle sample, some cells from a tone. */
export function hannResponse(cells: number, length: number): number {
  const at = (shift: number): number => dirichlet(cells + shift, length);
  return at(0) / 2 + (at(-1) + at(1)) / 4;
}

/** The covariance of two whole cells of unit white noise, phased likewise. */
export function hannCovariance(cells: number, length: number): number {
  const at = (shift: number): number => dirichlet(cells + shift, length);
  return (3 * at(0)) / 8 + (at(-1) + at(1)) / 4 + (at(-2) + at(2)) / 16;
}

/** −90 dB. Far out, a target's motion and the skirt that wraps round from the other side decide the level. */
const FAR_SIDELOBES = 3e-5;

/** A bound on a tone's amplitude some cells away, over its peak. */
export function hannEnvelope(cells: number): number {
  return cells < 1.15 ? 1 : 1 / (Math.PI * cells * (cells * cells - 1)) + FAR_SIDELOBES;
}

/** Cells beyond which that bound is under a `level`. */
export function hannReach(level: number): number {
  return level > FAR_SIDELOBES ? 1.15 + Math.cbrt(1 / (Math.PI * (level - FAR_SIDELOBES))) : Infinity;
}

/** A tone's offset from the middle of three cells, by their magnitudes. Exact for a long window. */
export function hannOffset(before: number, peak: number, after: number): number {
  return (2 * (after - before)) / (before + 2 * peak + after);
}
