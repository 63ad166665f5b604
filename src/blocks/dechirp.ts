import { ArgumentError } from '../math/arguments.js';
import {
  allocateLike,
  type ComplexArray,
  complexArray,
  complexVector,
  type FloatArray,
  multiply,
  type Signal,
} from '../math/complex.js';

export function referenceOf(value: unknown, samples: number): FloatArray {
  const { shape, data } = complexVector('reference', value);
  if (shape[0] !== samples) {
    throw new ArgumentError(
      'reference',
      `expected length ${samples}, the last dimension of x, got length ${shape[0]}`,
    );
  }
  return data;
}

/** reference × conj(x) along the last dimension, so that a delayed up sweep gives a positive beat. */
export function dechirp(x: Signal, reference: Signal): ComplexArray {
  const { shape, data } = complexArray('x', x);
  const samples = shape[shape.length - 1];
  const sweep = referenceOf(reference, samples);
  const beat = allocateLike(data, data.length / 2);
  for (let at = 0; at < data.length; at += 2 * samples) multiply(beat, at, data, at, sweep, true);
  return { shape, data: beat };
}
