import { expect, test } from 'vitest';
import { BeamBank } from '../../src/kernels/beam-bank.js';
import { kernels } from './frames.js';

const line = (channels, step) =>
  Float64Array.from({ length: 2 * channels }, (_, i) => (i % 2 ? Math.sin : Math.cos)(step * (i >> 1)));

test.each(kernels)("%s: a line's beams trace the Dirichlet kernel about a plane wave", (kernel) => {
  for (const beams of [1, 7, 8, 9, 37]) {
    for (const channels of [2, 3, 12]) {
      const stepOf = (beam) => (2 * Math.PI * beam) / beams;
      const bank = new BeamBank(
        beams,
        channels,
        (beam, weights) => weights.set(line(channels, stepOf(beam))),
        kernel,
      );
      const step = stepOf(beams - 1.2);
      expect(bank.scan(line(channels, step))).toBe(beams - 1);
      bank.powers.forEach((power, beam) => {
        const half = (step - stepOf(beam)) / 2;
        expect(power).toBeCloseTo((Math.sin(channels * half) / Math.sin(half)) ** 2, 3);
      });
    }
  }
});
