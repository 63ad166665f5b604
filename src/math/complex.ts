export type FloatArray = Float32Array | Float64Array;

/** Row-major, real and imaginary parts interleaved, fast time last. */
export interface ComplexArray<Data extends FloatArray = FloatArray> {
  shape: number[];
  data: Data;
}
