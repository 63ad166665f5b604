/** The power that `dimensions` complex values of unit noise exceed together about once in 1000. */
export function noiseLimit(dimensions: number): number {
  return dimensions + 3.1 * Math.sqrt(dimensions) + 3;
}
