import { expect, test } from 'vitest';
import { Adc } from '../../src/simulation/adc.js';

const SHAPE = { chirp: 2, rx: 2, sample: 2 };
/** I is 100·chirp + 10·rx + sample + 1, and Q is its negative. */
const counting = (chirp, rx) =>
  Float64Array.from([1, -1, 2, -2], (n) => n + Math.sign(n) * (100 * chirp + 10 * rx));

function encoded(layout, bytes, scene = {}, rowOf = counting) {
  const data = Buffer.alloc(8 * bytes);
  new Adc(SHAPE, { order: ['chirp', 'rx', 'sample'], iq: 'iq', ...layout }, scene).encode(data, rowOf);
  return data;
}

test.for([
  [{}, [1, -1, 2, -2, 11, -11, 12, -12]],
  [{ iq: 'qi' }, [-1, 1, -2, 2, -11, 11, -12, 12]],
  [{ iq: 'iiqq' }, [1, 2, -1, -2, 11, 12, -11, -12]],
  [{ iq: 'qqii' }, [-1, -2, 1, 2, -11, -12, 11, 12]],
  [{ order: ['chirp', 'sample', 'rx'] }, [1, -1, 11, -11, 2, -2, 12, -12]],
  [{ order: ['rx', 'chirp', 'sample'] }, [1, -1, 2, -2, 101, -101, 102, -102]],
  [{ order: ['sample', 'rx', 'chirp'], iq: 'iiqq' }, [1, 101, -1, -101, 11, 111, -11, -111]],
  [{ format: 'ri8' }, [1, 2, 11, 12, 101, 102, 111, 112]],
])('%j', ([layout, words]) => {
  expect([...new Int8Array(encoded({ format: 'ci8', ...layout }, 2).buffer, 0, 8)]).toEqual(words);
});

test.for([
  ['cu8', '817f'],
  ['ci16_le', '0100ffff'],
  ['ci16_be', '0001ffff'],
  ['cu16_be', '80017fff'],
  ['ci32_be', '00000001ffffffff'],
  ['cu32_le', '01000080ffffff7f'],
  ['cf32_be', '3f800000bf800000'],
  ['cf64_be', '3ff0000000000000bff0000000000000'],
])('1 − j in %s is %s', ([format, hex]) => {
  expect(encoded({ format }, hex.length / 2).toString('hex', 0, hex.length / 2)).toBe(hex);
});

test('values are offset, rounded and clipped, never wrapped', () => {
  const row = () => Float64Array.of(0.6, -1.6, 1e6, -1e6);
  const first = (Type, format, scene) => [
    ...new Type(encoded({ format }, 2 * Type.BYTES_PER_ELEMENT, scene, row).buffer, 0, 4),
  ];
  expect(first(Int16Array, 'ci16_le', {})).toEqual([1, -2, 32767, -32768]);
  expect(first(Uint16Array, 'cu16_le', { adcBits: 12, dcOffset: [-400, 7] })).toEqual([1649, 2053, 4095, 0]);
  expect(first(Float64Array, 'cf64_le', { clipLevel: 1.5 })).toEqual([0.6, -1.5, 1.5, -1.5]);
  expect(() => first(Int8Array, 'ci8', { adcBits: 12 })).toThrow(/12 bits do not fit ci8/);
});
