import { expect, test } from 'vitest';
import { matchedFilter } from '../../src/blocks/index.js';
import { Random } from '../../src/math/random.js';
import {
  argMax,
  chirp,
  delayed,
  expectNear,
  list,
  magnitudes,
  matched,
  mean,
  noise,
  pack,
  pairs,
  phasor,
  sum,
  times,
} from './signals.js';

function convolved(row, taps, skip) {
  return row.map((_, n) => {
    const terms = taps.map((tap, k) => times(tap, row[n + skip - k] ?? [0, 0]));
    return [0, 1].map((part) => sum(terms.map((term) => term[part])));
  });
}

test.each([
  [1, 1],
  [9, 2],
  [2, 4],
  [50, 5],
  [20, 33],
  [64, 64],
  [2500, 17],
])('rows of %i samples through %i taps equal the convolution sum', (samples, count) => {
  const random = new Random(samples, count);
  const [rows, taps] = [list(3, () => noise(random, samples)), noise(random, count)];
  for (const keepTransient of [false, true]) {
    const expected = rows.map((row) => convolved(row, taps, keepTransient ? 0 : count - 1));
    for (const [Data, tolerance] of [
      [Float64Array, 1e-12],
      [Float32Array, 2e-5],
    ]) {
      const x = pack(rows, Data);
      const { output } = matchedFilter(x, pack(taps), { keepTransient });
      expect(output.shape).toEqual([3, samples]);
      expect(output.data).toBeInstanceOf(Data);
      expectNear(output.data, expected, tolerance);
      expect(x).toEqual(pack(rows, Data));
    }
  }
});

test('the default coefficients are [1, 1]', () => {
  expectNear(matchedFilter([1, 2, 3]).output.data, [3, 0, 5, 0, 3, 0], 0);
});

const pulse = chirp(200, 0.25);
const band = { sampleRate: 4e6, spectrumRange: [-5e5, 5e5] };

test('an echo that starts at d peaks at d, in each of many rows', () => {
  const { output, gain } = matchedFilter(
    pack(
      list(150, (d) => delayed(pulse, d, 400)),
      Float32Array,
    ),
    matched(pulse),
  );
  const all = magnitudes(output);
  expect(list(150, (row) => argMax(all.slice(400 * row, 400 * row + 400)))).toEqual(list(150, (d) => d));
  expectNear(
    gain,
    list(150, () => 10 * Math.log10(200)),
    1e-9,
  );
});

function sidelobesOf(sent, options) {
  const profile = magnitudes(matchedFilter(delayed(sent, 300, 800), matched(sent), options).output);
  expect(argMax(profile)).toBe(300);
  let edge = 301;
  while (profile[edge + 1] < profile[edge]) edge++;
  return 20 * Math.log10(profile[300] / Math.max(...profile.slice(edge)));
}

// A sweep of time-bandwidth product 50 has spectral ripple that limits any window to about 30 dB.
test.each([
  [{ window: 'hamming' }],
  [{ window: 'hann' }],
  [{ window: 'chebyshev', sidelobeLevel: 40 }],
  [{ window: 'taylor', sidelobeLevel: 35, nbar: 5 }],
  [{ window: 'kaiser', beta: 5 }],
])('%j lowers the sidelobes from 13 dB', (options) => {
  expectNear(sidelobesOf(pulse, {}), 13.5, 0.5);
  expect(sidelobesOf(pulse, { ...band, ...options })).toBeGreaterThan(27);
});

test('the window sits on the spectrum range', () => {
  const positive = pulse.map((value, n) => times(value, phasor(0.25 * Math.PI * n)));
  expect(
    sidelobesOf(positive, { window: 'hamming', sampleRate: 4e6, spectrumRange: [0, 1e6] }),
  ).toBeGreaterThan(27);
});

test.each(['none', 'hamming'])(
  'the gain is the SNR that noise and an echo show, with window %s',
  (window) => {
    const options = { window, ...band };
    const taps = matched(pulse).map((tap) => times(tap, [0, 7]));
    const { output, gain } = matchedFilter(delayed(pulse, 0, 400), taps, options);
    const floor = pairs(matchedFilter(pack(noise(new Random(3), 60000)), taps, options).output);
    const measured = magnitudes(output)[0] ** 2 / mean(floor.map(([re, im]) => re * re + im * im));
    expectNear(gain, [10 * Math.log10(measured)], 0.15);
  },
);
