import { describe, expect, test } from 'vitest';
import { partitionedArray, steeringVector, uca, ula, ura } from '../../src/antenna/index.js';
import { dechirp, fmcwWaveform, rangeAngleResponse } from '../../src/blocks/index.js';
import {
  argMax,
  arrivals,
  C,
  delayed,
  expectNear,
  list,
  magnitudes,
  matched,
  pack,
  pairs,
  phasor,
  times,
} from './signals.js';

const array = ula({ elements: 8 });
const common = { array, frequency: C, sampleRate: 2e5, angleBins: 181 };
const sweepOf = (direction = 'up') =>
  pairs(fmcwWaveform({ sampleRate: 2e5, sweepTime: 1e-3, direction }).sweeps(1));
const echoOf = (sweep, channels) =>
  channels.map((gain) => delayed(sweep, 10, 200).map((value) => times(value, gain)));
const fft = { method: 'fft', sweepSlope: 1e8, reference: sweepOf() };
const RANGE = (10 * C) / (2 * 2e5);

function peakOf({ response, ranges, angles }) {
  const all = magnitudes(response);
  const at = argMax(all);
  return [ranges[at % ranges.length], angles[Math.floor(at / ranges.length)], all[at]];
}

describe.each([
  [Float64Array, 1e-9],
  [Float32Array, 1e-3],
])('an off-axis target is on its own side', (Data, tolerance) => {
  const echo = (sweep) => pack(echoOf(sweep, arrivals(array.positions, 1, 25)), Data);
  test.each([
    ['by matched filter', echo(sweepOf()), { coefficients: matched(sweepOf()) }],
    ['by FFT', echo(sweepOf()), fft],
    ['on a down sweep', echo(sweepOf('down')), { ...fft, sweepSlope: -1e8, reference: sweepOf('down') }],
    [
      'in a beat signal',
      dechirp(echo(sweepOf()), sweepOf()),
      { method: 'fft', sweepSlope: 1e8, dechirp: false, prf: 1000 },
    ],
    ['on a grid that starts at 0', echo(sweepOf()), { ...fft, centered: false }],
    ['with a padded FFT', echo(sweepOf()), { ...fft, fftLength: 600 }],
  ])(`%s (${Data.name})`, (_, x, options) => {
    const before = x.data.slice();
    const map = rangeAngleResponse(x, { ...common, ...options });
    expectNear(peakOf(map), [RANGE, 25, 190 * 8], tolerance);
    expect(map.response.data).toBeInstanceOf(Data);
    expect(x.data).toEqual(before);
  });
});

describe('published examples', () => {
  // 30 MHz in 2 ms, with a tone for the beat, on a grid of 100 Hz.
  function rangeOfBeat(hertz) {
    const tone = list(100, (n) => phasor((2 * Math.PI * hertz * n) / 1e4));
    const options = { method: 'fft', dechirp: false, sampleRate: 1e4, sweepSlope: 30e6 / 2e-3 };
    return peakOf(rangeAngleResponse(pack([tone, tone]), options))[0];
  }

  test('P-9, the range of a 1 kHz beat', () => expectNear(rangeOfBeat(1000), 9.9931));

  test('P-10, range-Doppler coupling', () => {
    // A target at the published range, closing with 100 Hz of Doppler, gives P-9's beat.
    const [slope, delay] = [30e6 / 2e-3, (2 * 10.9924) / C];
    const sent = list(100, (n) => phasor(Math.PI * slope * (n / 1e4) ** 2));
    const echo = list(100, (n) =>
      phasor(Math.PI * slope * (n / 1e4 - delay) ** 2 + (2 * Math.PI * 100 * n) / 1e4),
    );
    const options = { method: 'fft', reference: sent, sampleRate: 1e4, sweepSlope: slope };
    expectNear(peakOf(rangeAngleResponse(pack([echo, echo]), options))[0], 9.9931);
    expectNear(rangeOfBeat(1000 + 100), 10.9924);
  });
});

test('the defaults are those of the reference', () => {
  const x = pack(list(2, () => list(4, () => [1, 0])));
  const { response, ranges, angles } = rangeAngleResponse(x, { coefficients: [1] });
  expect(response.shape).toEqual([256, 4]);
  expectNear([ranges, angles[0], angles[255]], [list(4, (i) => (i * C) / 2e6), -90, 90]);
  expectNear(
    rangeAngleResponse(x, { method: 'fft', reference: [1, 1, 1, 1] }).ranges,
    list(4, (i) => ((i - 2) * C * 1e6) / 8e9),
  );
});

test.each([
  [{ coefficients: [1] }, 0, 200],
  [fft, 100, 200],
  [{ ...fft, fftLength: 75 }, 37, 75],
  [{ ...fft, centered: false }, 0, 200],
])('the reference range has its place on the grid (%#)', (options, index, length) => {
  const x = pack(echoOf(sweepOf(), arrivals(array.positions, 1, 0)));
  const { ranges } = rangeAngleResponse(x, { ...common, ...options, referenceRange: 1000 });
  expect([ranges.indexOf(1000), ranges.length]).toEqual([index, length]);
});

test('each pulse of a cube has its own map', () => {
  const pulses = [-40, 10].map((azimuth) => echoOf(sweepOf(), arrivals(array.positions, 1, azimuth)));
  const { response } = rangeAngleResponse(pack(pulses), { ...common, ...fft, angleBins: 19 });
  expect(response.shape).toEqual([2, 19, 200]);
  expectNear(
    response.data,
    pulses.map(
      (pulse) => rangeAngleResponse(pack(pulse), { ...common, ...fft, angleBins: 19 }).response.data,
    ),
    0,
  );
});

test.each([
  ['a URA above the horizon', ura({ size: 4 }), 35, { elevation: 30, angleSpan: [0, 45], angleBins: 46 }],
  ['a UCA, from behind', uca({ elements: 12, radius: 0.9 }), -140, { angleSpan: [-180, 180] }],
  [
    'cosine elements with a complex taper',
    ula({ elements: 3, element: 'cosine', taper: [1, [0, 1], 0.5] }),
    50,
    {},
  ],
  ['subarrays', partitionedArray(ula({ elements: 4, spacing: 0.25 })), -20, {}],
  [
    'microphones',
    ula({ elements: 4, spacing: 0.1, element: 'omni-microphone' }),
    15,
    { frequency: 1500, propagationSpeed: 343 },
  ],
])('finds the azimuth with %s', (_, model, azimuth, options) => {
  const { frequency = C, propagationSpeed = C, elevation = 0 } = options;
  const x = pack(
    echoOf(sweepOf(), pairs(steeringVector(model, frequency, [azimuth, elevation], { propagationSpeed }))),
  );
  for (const method of [fft, { coefficients: matched(sweepOf()) }]) {
    const peak = peakOf(rangeAngleResponse(x, { ...common, ...method, ...options, array: model }));
    expectNear(peak.slice(0, 2), [(RANGE * propagationSpeed) / C, azimuth]);
  }
});

test('a range window holds the sidelobes at the level asked for', () => {
  const tone = list(64, () => [1, 0]);
  const options = { method: 'fft', dechirp: false, fftLength: 1024, centered: false, angleBins: 3 };
  const { response } = rangeAngleResponse(pack([tone, tone]), {
    ...options,
    window: 'chebyshev',
    sidelobeLevel: 50,
  });
  const profile = magnitudes(response).slice(1024, 1536);
  expectNear(20 * Math.log10(profile[0] / Math.max(...profile.slice(40))), 50, 0.05);
});
