import { expect, test } from 'vitest';
import {
  conformalArray,
  partitionedArray,
  replicatedArray,
  steeringVector,
  uca,
  ula,
  ura,
} from '../../src/antenna/index.js';
import * as blocks from '../../src/blocks/index.js';

const { createWindow, dechirp, estimatePosition, estimateRange, fmcwWaveform } = blocks;
const { matchedFilter, monopulse, rangeAngle, rangeAngleResponse } = blocks;
const ones = (...shape) => ({ shape, data: new Float64Array(shape.reduce((a, b) => a * b, 2)).fill(1) });
const map = (options, x = ones(2, 8)) => rangeAngleResponse(x, { coefficients: [1], ...options });
const beats = { method: 'fft', dechirp: false };
const peak = (cells, options?, grid = [0, 1, 2]) => estimateRange([1, 2, 1], grid, cells, options);
const seen = { anchor: [0, 0, 0], range: 10, azimuth: 0, elevation: 0 };
const locate = (changes) => estimatePosition([seen, { ...seen, ...changes }]);
const custom = (options) => ula({ element: { type: 'custom', ...options } });

// The argument, a part of what was expected, and what came.
test.each([
  ['window kind', "'hann'", "'Hann'", () => createWindow('Hann', 8)],
  ['length', 'integer', '2.5', () => createWindow('hann', 2.5)],
  ['sidelobeLevel', 'positive', '-30', () => createWindow('taylor', 8, { sidelobeLevel: -30 })],
  ['sweepTime', 'integer', '10.5', () => fmcwWaveform({ sweepTime: 1.05e-5 })],
  [
    'sweepBandwidth',
    'length 2',
    '[ 1, 2, 3 ]',
    () => fmcwWaveform({ sweepTime: [1, 2], sweepBandwidth: [1, 2, 3] }),
  ],
  ['sampleRate', 'positive', 'NaN', () => fmcwWaveform({ sampleRate: NaN })],
  ['options', 'sweepTime', "'sweeptime' (did you mean 'sweepTime'?)", () => fmcwWaveform({ sweeptime: 1 })],
  ['options', 'sweepSlope', "'slope' (did you mean 'sweepSlope'?)", () => map({ slope: 1 })],
  [
    'options',
    'window',
    "(did you mean 'window'?)",
    () => matchedFilter([1], [1], { spectrumWindow: 'hann' }),
  ],
  ['sample count', 'integer', '0', () => fmcwWaveform().samples(0)],
  ['sweep count', 'at most', '1000000000', () => fmcwWaveform({ sweepTime: 1 }).sweeps(1000)],
  ['reference', 'length 8', 'length 7', () => dechirp(ones(2, 8), ones(7))],
  ['x', 'complex array', 'null', () => dechirp(null, ones(7))],
  ['x.data', 'length 16', 'length 8', () => matchedFilter({ shape: [8], data: new Float32Array(8) })],
  ['x.data[1]', 'finite', 'NaN', () => matchedFilter({ shape: [1], data: Float32Array.of(0, NaN) })],
  ['coefficients.shape', 'one dimension', '[ 2, 2 ]', () => matchedFilter(ones(8), ones(2, 2))],
  [
    'spectrumRange[1]',
    '500000 Hz',
    '600000',
    () => matchedFilter(ones(8), [1], { window: 'hann', spectrumRange: [0, 6e5] }),
  ],
  [
    'spectrumRange',
    'low below high',
    '[ 2, 1 ]',
    () => matchedFilter(ones(8), [1], { window: 'hann', spectrumRange: [2, 1] }),
  ],
  ['beta', 'from 0', '-1', () => matchedFilter(ones(8), [1], { window: 'kaiser', beta: -1 })],
  ['x.shape', '[2, sample]', '[8, 3]', () => map({}, ones(8, 3))],
  ['x.shape', 'at most 3', '[ 1, 1, 2, 8 ]', () => map({}, ones(1, 1, 2, 8))],
  ['coefficients', 'at most 8', '9', () => map({ coefficients: ones(9) })],
  ['coefficients', "method: 'fft'", 'undefined', () => map({ coefficients: undefined })],
  ['window', "method is 'fft'", "'hann'", () => map({ window: 'hann' })],
  ['reference', 'dechirp: false', 'undefined', () => map({ method: 'fft' })],
  ['prf', '125000 Hz', '200000', () => map({ ...beats, prf: 2e5 })],
  ['sweepSlope', 'other than 0', '0', () => map({ ...beats, sweepSlope: 0 })],
  ['elevation', '-90 to 90', '91', () => map({ elevation: 91 })],
  ['angleSpan[0]', '-180 to 180', '-200', () => map({ angleSpan: [-200, 0] })],
  ['angleBins', 'from 3', '2', () => map({ angleBins: 2 })],
  ['referenceRange', '0 or more', '-1', () => map({ referenceRange: -1 })],
  ['array', 'conformalArray', '[ [ 0, 0, 0 ] ]', () => map({ array: [[0, 0, 0]] })],
  ['rangeGrid', 'length 3', '2', () => peak([1], {}, [0, 1])],
  ['rangeGrid', 'increasing', '[ 2, 1, 0 ]', () => peak([1], {}, [2, 1, 0])],
  ['rangeGrid[1]', 'equal spacing', '1', () => peak([1], {}, [0, 1, 3])],
  ['cells[0]', '0 to 2', '3', () => peak([3])],
  ['cells[0]', 'each dimension', '[ 0, 1 ]', () => peak([[0, 1]])],
  ['clusterIds', 'length 1', '[ 1, 2 ]', () => peak([1], { clusterIds: [1, 2] })],
  ['noisePower', '1 entry or 3', '2', () => peak([0, 1, 2], { rmsResolution: 1, noisePower: [1, 1] })],
  ['rmsResolution', 'positive', 'undefined', () => peak([1], { noisePower: 1 })],
  ['noisePower', 'cells from cfar', 'undefined', () => peak([1], { rmsResolution: 1 })],
  ['squint.elevation', 'positive', 'undefined', () => monopulse({ squint: { azimuth: 5 } })],
  ['squint', 'one number', '[ 5, 5 ]', () => monopulse({ coverage: 'azimuth', squint: [5, 5] })],
  ['array', 'apart', '[ [ 0, 0, 0 ] ]', () => monopulse({ array: conformalArray() })],
  ['x.shape', '[2, snapshot]', '[5, 2]', () => monopulse().feed(ones(5, 2), 0)],
  ['steer.azimuth', '-180 to 180', '181', () => monopulse().feed(ones(2, 1), 181)],
  [
    'channels.elevation',
    'complex array',
    'undefined',
    () => monopulse({ array: ura() }).estimate({ sum: [1], azimuth: [0] }),
  ],
  [
    'channels.azimuth',
    'length 1',
    '2',
    () => monopulse({ coverage: 'azimuth' }).estimate({ sum: [1], azimuth: [0, 0] }),
  ],
  [
    'positions[1][2]',
    'finite',
    'NaN',
    () =>
      rangeAngle([
        [1, 2, 3],
        [1, 2, NaN],
      ]),
  ],
  ['positions', '[x, y, z]', '[ 1, 2 ]', () => rangeAngle([1, 2])],
  [
    'axes',
    'orthonormal',
    '[ 0, 0, 2 ] ]',
    () =>
      rangeAngle([1, 2, 3], {
        axes: [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 2],
        ],
      }),
  ],
  [
    'reference',
    '1 entry or 3',
    '2',
    () => rangeAngle(Array(3).fill([1, 2, 3]), { reference: Array(2).fill([0, 0, 0]) }),
  ],
  ['measurements', 'not empty', '[]', () => estimatePosition([])],
  ['measurements', 'fix a point', 'no azimuth', () => estimatePosition([{ ...seen, azimuth: null }])],
  ['measurements[1].range', '0 or more', 'NaN', () => locate({ range: NaN })],
  ['measurements[1].elevation', '-90 to 90', '100', () => locate({ elevation: 100 })],
  ['measurements[1].anchor', 'length 3', '[ 0, 0 ]', () => locate({ anchor: [0, 0] })],
  ['measurements[1].variance.range', 'positive', '-1', () => locate({ variance: { range: -1 } })],
  ['measurements[1].range', '20 m baseline', '10', () => locate({ transmitter: [0, 20, 0] })],
  ['measurements[1].transmitter', 'length 3', '0', () => locate({ transmitter: 0 })],
  [
    'measurements[1].bistaticRange',
    'a transmitter',
    '5',
    () => locate({ range: undefined, bistaticRange: 5, transmitter: null }),
  ],
  ['elements', 'from 2', '1', () => ula({ elements: 1 })],
  ['radius', 'positive', '0', () => uca({ radius: 0 })],
  ['taper', '1 entry or 4', '3', () => ura({ taper: [1, 1, 1] })],
  ['element.azimuths', 'at least 3', '[ 0, 1 ]', () => custom({ azimuths: [0, 1] })],
  ['element.magnitude', 'length 181', '[ [ 0 ] ]', () => custom({ magnitude: [[0]] })],
  ['selection[0]', 'other than 0', '[ 0, 0 ]', () => partitionedArray(ula(), { selection: [[0, 0]] })],
  ['gridSpacing', 'ULA or URA', "'auto'", () => replicatedArray(uca())],
  ['direction.elevation', '-90 to 90', '-91', () => steeringVector(ula(), 1e9, { elevation: -91 })],
  ['frequency', 'positive', "'1e9'", () => steeringVector(ula(), '1e9', 0)],
])('%s: expected %s, got %s', (name, expected, got, call) => {
  expect(call).toThrow(RangeError);
  for (const part of [`${name}: expected `, expected, got]) expect(call).toThrow(part);
});
