/** Sums over snapshots: one complex value a channel, interleaved. Nothing here allocates. */

/** Writes aᴴb to `out`, and returns its squared magnitude. */
export function correlate(a: Float64Array, b: Float64Array, out: Float64Array): number {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  out[0] = re;
  out[1] = im;
  return re * re + im * im;
}

/** x += (re + j·im) · a */
export function addScaled(x: Float64Array, re: number, im: number, a: Float64Array): void {
  for (let i = 0; i < x.length; i += 2) {
    x[i] += re * a[i] - im * a[i + 1];
    x[i + 1] += re * a[i + 1] + im * a[i];
  }
}

export function powerOf(x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * x[i];
  return sum;
}

export function scale(x: Float64Array, factor: number): void {
  for (let i = 0; i < x.length; i++) x[i] *= factor;
}

/** Copies `x` to `out`, which may be `x`, turning each transmitter's channels by `phase` more than the last's. */
export function turnTransmitters(x: Float64Array, receivers: number, phase: number, out: Float64Array): void {
  const stepRe = Math.cos(phase);
  const stepIm = Math.sin(phase);
  for (let i = 0, turnRe = 1, turnIm = 0; i < x.length;) {
    for (const end = i + 2 * receivers; i < end; i += 2) {
      const re = x[i];
      out[i] = re * turnRe - x[i + 1] * turnIm;
      out[i + 1] = re * turnIm + x[i + 1] * turnRe;
    }
    const nextRe = turnRe * stepRe - turnIm * stepIm;
    turnIm = turnRe * stepIm + turnIm * stepRe;
    turnRe = nextRe;
  }
}

/** out = x · y, or with a `sign` of −1, x · conj(y). `out` may be `x`. */
export function multiply(x: Float64Array, y: ArrayLike<number>, sign: number, out: Float64Array): void {
  for (let i = 0; i < x.length; i += 2) {
    const re = x[i];
    out[i] = re * y[i] - sign * x[i + 1] * y[i + 1];
    out[i + 1] = sign * re * y[i + 1] + x[i + 1] * y[i];
  }
}

export function conjugate(x: Float64Array): void {
  for (let i = 1; i < x.length; i += 2) x[i] = -x[i];
}
