/** x forward, y left, z up. */
export type Vector3 = [number, number, number];
