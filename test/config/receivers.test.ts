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
import { createWindow } from '../../src/blocks/index.js';
import { parseConfig } from '../../src/config/parse.js';
import { ConfigError } from '../../src/model/errors.js';
import { expectNear, magnitudes, phasor, radians, unit } from '../blocks/signals.js';
import { energyOf, RADAR, rowOf, signalOf, WAVELENGTH } from '../simulation/measure.js';

const radarOf = (rx) => parseConfig({ radar: { ...RADAR, rx } }).radar;
const pair = { geometry: 'ula', spacing: WAVELENGTH / 2 };
const signalFrom = (azimuth, rx) =>
  signalOf(
    { seed: 1, targets: [{ position: unit(azimuth).map((part) => 5 * part), snr: 40 }] },
    { radar: { rx } },
  );

test.each([
  [{ geometry: 'ula', elements: 3, spacing: 0.002 }, [0, -2, 0, 0, 0, 0, 0, 2, 0]],
  [{ geometry: 'ura', size: [2, 1], spacing: 0.002 }, [0, 0, 1, 0, 0, -1]],
  [{ geometry: 'uca', elements: 2, radius: 0.001 }, [0, -1, 0, 0, 1, 0]],
  [{ geometry: 'conformal', positions: [[0.001, 0.002, 0.003]], normals: [[10, 0]] }, [1, 2, 3]],
  [{ geometry: 'partitioned', array: { geometry: 'ula', elements: 4, spacing: 0.001 } }, [0, -1, 0, 0, 1, 0]],
  [
    { geometry: 'replicated', subarray: { geometry: 'ula', spacing: 0.001 }, gridSize: [1, 2] },
    [0, -1, 0, 0, 1, 0],
  ],
])('%j gives the receivers, and is kept as written', (rx, millimetres) => {
  const radar = radarOf(rx);
  expectNear(
    radar.rx,
    millimetres.map((mm) => mm / 1000),
    1e-12,
  );
  expect(radar.rxModel.description).toEqual(rx);
});

const line = ula({ elements: 4, spacing: 0.002, taper: createWindow('hamming', 4), element: 'cosine' });

test.each([
  ['ula', line],
  [
    'ura',
    ura({ elements: [1, 2], spacing: 0.002, taper: { shape: [2], data: Float32Array.of(1, 0, 0, 1) } }),
  ],
  ['uca', uca({ radius: 0.002, element: 'omni-microphone', taper: undefined })],
  ['conformalArray', conformalArray([Float64Array.of(0, 0.002, 0), [0, 0, 0.001]])],
  ['partitionedArray', partitionedArray(line, { steering: 'time', steer: { azimuth: 20 } })],
  ['replicatedArray', replicatedArray({ subarray: line, gridSize: [2, 1] })],
])('takes the result of %s, also after a trip through JSON', (_, array) => {
  const arriving = magnitudes(steeringVector(array, 77e9, [25, 10]));
  for (const rx of [array, JSON.parse(JSON.stringify(array))]) {
    const radar = radarOf(rx);
    expectNear(radar.rx, array.positions, 0);
    expectNear(magnitudes({ data: radar.rxModel.gain(77e9, 25, 10) }), arriving, 1e-12);
  }
});

test('an array is not affected by later changes to its options', () => {
  const taper = [1, 2];
  const array = ula({ spacing: 0.002, taper });
  taper[1] = 5;
  array.toJSON().taper[0] = 5;
  expect(radarOf(array).rxModel.description).toEqual({ geometry: 'ula', spacing: 0.002, taper: [1, 2] });
});

test('plain elements give the samples that their positions give', () => {
  expectNear(signalFrom(30, pair), signalFrom(30, radarOf(pair).rx), 1e-9);
});

test.each([0, 30, -60])("an element's pattern scales the echo from %i°", (azimuth) => {
  const shaped = signalFrom(azimuth, { ...pair, element: { type: 'cosine', exponent: 2 } });
  expectNear(energyOf(shaped) / energyOf(signalFrom(azimuth, pair)), Math.cos(radians(azimuth)) ** 4, 1e-6);
});

test('a beat carries the conjugate of a taper', () => {
  const [a, b] = rowOf(signalFrom(20, { ...pair, taper: [1, phasor(0.7, 0.5)] }), 0, 1);
  const [c, d] = rowOf(signalFrom(20, pair), 0, 1);
  expectNear(
    [a * c + b * d, b * c - a * d].map((part) => part / (c * c + d * d)),
    phasor(-0.7, 0.5),
    1e-6,
  );
});

test('subarrays stay where they are steered, and face forward if they are not', () => {
  const halves = { geometry: 'replicated', subarray: pair, steering: 'time' };
  const gainOf = (rx) => energyOf(signalFrom(30, rx)) / energyOf(signalFrom(30, pair));
  expectNear([gainOf({ ...halves, steer: 30 }), gainOf(halves)], [4, 2], 1e-6);
});

test.each([
  [{ geometry: 'ura', size: 2 }, /radar\.rx\.spacing.*missing/],
  [ula({ elements: 4 }), /radar\.rx\.spacing.*missing/],
  [{ geometry: 'line' }, /radar\.rx\.geometry.*ula/],
  [{ ...pair, elemnts: 4 }, /radar\.rx\.elemnts.*Did you mean elements/],
  [{ ...pair, taper: [1, 1, 1] }, /radar\.rx\.taper.*one for each element.*\[1,1,1\]/],
  [
    { ...pair, element: { type: 'cosine', exponent: -1 } },
    /radar\.rx\.element\.exponent.*0 or more, got -1\.$/,
  ],
  [{ ...pair, element: { type: 'cosine', exponnent: 1 } }, /Did you mean exponent/],
  [{ ...pair, elements: 300 }, /at most 256 receivers, got 300/],
  [{ geometry: 'partitioned', array: { ...pair, elements: 1 } }, /radar\.rx\.array\.elements.*from 2/],
  [{ geometry: 'partitioned', array: pair, steering: 'phase' }, /radar\.rx\.phaseShifterFrequency.*missing/],
  [[[0, 0]], /radar\.rx.0/],
])('refuses %j', (rx, message) => {
  expect(() => radarOf(rx)).toThrow(ConfigError);
  expect(() => radarOf(rx)).toThrow(message);
});
