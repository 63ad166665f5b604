/** Small square matrices, row-major in flat arrays. Nothing here allocates, and `out` must not be an input. */

/** out = J · C · Jᵀ, exactly symmetric. */
export function transformCovariance(
  jacobian: ArrayLike<number>,
  covariance: ArrayLike<number>,
  size: number,
  out: Float64Array,
): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let sum = 0;
      for (let i = 0; i < size; i++) {
        let inner = 0;
        for (let j = 0; j < size; j++) inner += covariance[i * size + j] * jacobian[column * size + j];
        sum += jacobian[row * size + i] * inner;
      }
      out[row * size + column] = out[column * size + row] = sum;
    }
  }
}

/**
 * Inverts a symmetric matrix by the sweep operator (Goodnight 1979) and returns its determinant.
 * Returns 0, leaving `out` meaningless, unless the matrix is positive definite.
 */
export function invertPositive(matrix: ArrayLike<number>, size: number, out: Float64Array): number {
  for (let i = 0; i < size * size; i++) out[i] = matrix[i];
  let determinant = 1;
  for (let k = 0; k < size; k++) {
    const pivot = out[k * size + k];
    if (!(pivot > 1e-15 * matrix[k * size + k])) return 0;
    determinant *= pivot;
    for (let i = 0; i < size; i++) {
      if (i === k) continue;
      for (let j = 0; j < size; j++) {
        if (j !== k) out[i * size + j] -= (out[i * size + k] * out[k * size + j]) / pivot;
      }
    }
    for (let i = 0; i < size; i++) out[i * size + k] = out[k * size + i] = out[i * size + k] / pivot;
    out[k * size + k] = -1 / pivot;
  }
  for (let i = 0; i < size * size; i++) out[i] = 0 - out[i];
  return determinant;
}

/** The top left `size` × `size` block, as rows, of a matrix that is `stride` wide. */
export function toRows(matrix: ArrayLike<number>, size: number, stride = size): number[][] {
  const rows: number[][] = [];
  for (let i = 0; i < size; i++) {
    const row: number[] = [];
    for (let j = 0; j < size; j++) row.push(matrix[i * stride + j]);
    rows.push(row);
  }
  return rows;
}
