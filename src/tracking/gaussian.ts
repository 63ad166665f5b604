/**
 * Position and velocity in the site's axes, then their 6 × 6 covariance by rows from COVARIANCE, then a
 * weight within a mixture. A plain array, which V8 copies far faster than a typed one.
 */
export type Gaussian = number[];

export const COVARIANCE = 6;
export const WEIGHT = 42;

const ZERO: Gaussian = [];
for (let i = 0; i <= WEIGHT; i++) ZERO.push(0.5);
ZERO.fill(0);

export const zeroGaussian = (): Gaussian => ZERO.slice();

/** Adds variance · d dᵀ to the block of position (`block` 0) or of velocity (3). */
export function addVariance(
  state: Gaussian,
  block: 0 | 3,
  direction: readonly number[],
  variance: number,
): void {
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      state[COVARIANCE + 6 * (block + i) + block + j] += variance * (direction[i] * direction[j]);
    }
  }
}

/** aᵀ P b over the 3 × 3 block of the covariance that starts at [row][column]. */
export function quadratic(state: Gaussian, row: 0 | 3, column: 0 | 3, a: readonly number[], b = a): number {
  let sum = 0;
  for (let i = 0, at = COVARIANCE + 6 * row + column; i < 3; i++, at += 6) {
    sum += a[i] * (state[at] * b[0] + state[at + 1] * b[1] + state[at + 2] * b[2]);
  }
  return sum;
}

/** The Gaussian with a mixture's mean and covariance. Its weight is the sum of `weights`. */
export function collapse(states: readonly Gaussian[], weights: readonly number[]): Gaussian {
  const merged = zeroGaussian();
  let total = 0;
  for (const weight of weights) total += weight;
  // Offsets from the first keep a coordinate that all share exact.
  for (let i = 0; i < 6; i++) {
    let offset = 0;
    for (let k = 1; k < states.length; k++) offset += weights[k] * (states[k][i] - states[0][i]);
    merged[i] = states[0][i] + offset / total;
  }
  for (let k = 0; k < states.length; k++) {
    const state = states[k];
    const share = weights[k] / total;
    for (let i = 0, at = COVARIANCE; i < 6; i++) {
      const offset = state[i] - merged[i];
      for (let j = 0; j < 6; j++, at++) merged[at] += share * (state[at] + offset * (state[j] - merged[j]));
    }
  }
  merged[WEIGHT] = total;
  return merged;
}

/** Factors the leading `size` rows of a symmetric matrix, `stride` wide, into L Lᵀ in place. Gives det L. */
export function factor(matrix: number[] | Float64Array, size: number, stride: number): number {
  let determinant = 1;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = matrix[stride * i + j];
      for (let k = 0; k < j; k++) sum -= matrix[stride * i + k] * matrix[stride * j + k];
      matrix[stride * i + j] = i === j ? Math.sqrt(sum) : sum / matrix[stride * j + j];
    }
    determinant *= matrix[stride * i + i];
  }
  return determinant;
}

/** Replaces `vector` by L⁻¹ vector, and gives its squared length: the Mahalanobis distance squared. */
export function whiten(
  lower: number[] | Float64Array,
  size: number,
  stride: number,
  vector: number[] | Float64Array,
): number {
  let length = 0;
  for (let i = 0; i < size; i++) {
    let sum = vector[i];
    for (let k = 0; k < i; k++) sum -= lower[stride * i + k] * vector[k];
    vector[i] = sum / lower[stride * i + i];
    length += vector[i] * vector[i];
  }
  return length;
}
