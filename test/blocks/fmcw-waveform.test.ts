import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dechirp, fmcwWaveform } from '../../src/blocks/index.js';
import { delayed, expectNear, list, pack, pairs, phasor, times } from './signals.js';

/** Hz between samples n and n + 1, at the default rate. */
function frequencyAt(samples, n) {
  const [re, im] = times(samples[n + 1], [samples[n][0], -samples[n][1]]);
  return (1e6 * Math.atan2(im, re)) / (2 * Math.PI);
}

test.each([
  ['up', 'positive', [1, 0.0031, 0.9511, 0.309, 0.8109, -0.5852]],
  ['down', 'positive', [0.8109, 0.5852, 0.9511, -0.309, 1, -0.0031]],
  ['up', 'symmetric', [0.952, -0.306, -0.9511, -0.309, 0.952, -0.306]],
  ['down', 'symmetric', [0.952, 0.306, -0.9511, 0.309, 0.952, 0.306]],
])('the default sweep, %s and %s', (direction, interval, expected) => {
  const sweep = pairs(fmcwWaveform({ direction, interval }).sweeps());
  expect(sweep).toHaveLength(100);
  expectNear([sweep[1], sweep[10], sweep[99]], expected);
});

test('lists advance once a period and cycle, and a triangle counts as two sweeps', () => {
  const waveform = fmcwWaveform({
    direction: 'triangle',
    sweepTime: [1e-4, 2e-4],
    sweepBandwidth: [1e5, 4e5],
  });
  const sweeps = list(5, () => pairs(waveform.sweeps(1)));
  expect(sweeps.map(({ length }) => length)).toEqual([100, 100, 200, 200, 100]);
  expectNear(
    sweeps.map((sweep) => frequencyAt(sweep, 0)),
    [500, 99500, 1000, 399000, 500],
  );
  expectNear(
    sweeps.map((sweep) => frequencyAt(sweep, 50)),
    [50500, 49500, 101000, 299000, 50500],
  );
});

test('output carries on however it is divided, until reset', () => {
  const waveform = fmcwWaveform({ direction: 'triangle', sweepTime: [7e-6, 1.1e-5], sweepBandwidth: 3e5 });
  const whole = [...waveform.samples(400).data];
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.constantFrom('samples', 'sweeps'), fc.integer({ min: 1, max: 5 })), {
        maxLength: 6,
      }),
      (calls) => {
        waveform.reset();
        const joined = calls.flatMap(([method, count]) => [...waveform[method](count).data]);
        expect(joined).toEqual(whole.slice(0, joined.length));
      },
    ),
    { seed: 1 },
  );
  waveform.reset();
  expect([waveform.samples(3).shape, waveform.sweeps(2).shape, waveform.samples().shape]).toEqual([
    [3],
    [4 + 7],
    [100],
  ]);
});

test.each([Float64Array, Float32Array])(
  'dechirp gives each row the beat of its delay, in its own precision',
  (Data) => {
    const sweep = fmcwWaveform({ sweepBandwidth: 2e5 }).sweeps(1);
    const x = pack(
      [5, 20].map((delay) => delayed(pairs(sweep), delay, 100)),
      Data,
    );
    const before = x.data.slice();
    const beat = dechirp(x, sweep);
    expect(beat.shape).toEqual([2, 100]);
    expect(beat.data).toBeInstanceOf(Data);
    expectNear(
      [50, 150].map((n) => frequencyAt(pairs(beat), n)),
      [2e9 * 5e-6, 2e9 * 20e-6],
      0.1,
    );
    expect(x.data).toEqual(before);
  },
);

test('dechirp conjugates the received phase', () => {
  expectNear(dechirp([phasor(0.3, 2)], [phasor(1)]).data, phasor(0.7, 2), 1e-15);
});
