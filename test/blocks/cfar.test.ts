import { describe, expect, test } from 'vitest';
import { cfar, type CfarOptions } from '../../src/blocks/cfar.js';
import { createFft } from '../../src/math/fft.js';
import { Random } from '../../src/math/random.js';

const METHODS = ['cell-averaging', 'greatest-of', 'smallest-of', 'ordered-statistic'] as const;

function factorOf(options: CfarOptions): number {
  const power = new Float64Array(101).fill(1);
  power[50] = 1e30;
  return cfar(power, options).find(({ index }) => index === 50)!.threshold;
}

describe('cfar', () => {
  // The closed forms for 20 exponential cells at 1e-3 (Gandhi and Kassam, 1988).
  test.each([
    ['cell-averaging', 8.2508],
    ['greatest-of', 7.2397],
    ['smallest-of', 11.2761],
    ['ordered-statistic', 6.8554],
  ] as const)('%s has the textbook factor', (method, factor) => {
    expect(factorOf({ method, trainingCells: 10, rank: 15, falseAlarmRate: 1e-3 })).toBeCloseTo(factor, 3);
  });

  test.each([0.5, 1e-2, 1e-8, 1e-15])('cell averaging follows N(Pfa^(−1/N) − 1) at %d', (falseAlarmRate) => {
    for (const cells of [2, 8, 64]) {
      const factor = factorOf({ trainingCells: cells / 2, falseAlarmRate });
      expect(factor / (cells * (falseAlarmRate ** (-1 / cells) - 1))).toBeCloseTo(1, 3);
    }
  });

  test.each(METHODS)('%s holds its rate on windowed noise summed over channels', (method) => {
    const [length, channels, profiles] = [64, 4, 1000];
    const random = new Random(1);
    const fft = createFft(length);
    const window = Array.from({ length }, (_, n) => Math.sin((Math.PI * n) / length) ** 2);
    const data = new Float64Array(profiles * length);
    const x = new Float64Array(2 * length);
    for (let row = 0; row < profiles * channels; row++) {
      for (let i = 0; i < x.length; i++) x[i] = random.gaussian() * window[i >> 1];
      fft.forward(x);
      for (let i = 0; i < x.length; i++) data[(row % profiles) * length + (i >> 1)] += x[i] ** 2;
    }
    const found = cfar(
      { shape: [profiles, length], data },
      {
        method,
        channels,
        falseAlarmRate: 1e-2,
        guardCells: [0, 2],
        trainingCells: [0, 16],
        windows: [undefined, window],
      },
    );
    expect(found.length / data.length / 1e-2).toBeCloseTo(1, 0.4);
  });

  test('reports the cell and the noise power of a target in a map, across a wrap', () => {
    const random = new Random(2);
    const map = Array.from({ length: 40 }, () => Array.from({ length: 32 }, () => 5 * random.exponential()));
    map[17][0] = 500;
    for (const method of METHODS) {
      const found = cfar(map, { method, wrap: [false, true] });
      expect(found).toMatchObject([{ index: 17 * 32, cell: [17, 0], power: 500 }]);
      expect(Math.abs(found[0].noise - 5)).toBeLessThan(1.5);
    }
  });

  test('a cell must be strictly above the threshold', () => {
    expect(cfar([1, 1, 3, 1, 1], { guardCells: 0, thresholdFactor: 3 })).toEqual([]);
    expect(cfar([1, 1, 3.1, 1, 1], { guardCells: 0, thresholdFactor: 3 })).toHaveLength(1);
  });

  test('names what is wrong', () => {
    const flat = new Float32Array(50).fill(1);
    expect(() => cfar([1, -3, 1])).toThrow(/power\[1\] must be linear/);
    expect(() => cfar({ shape: [25], data: flat })).toThrow(/one real value a cell/);
    expect(() => cfar(flat, { falseAlarmRate: 1 })).toThrow(/falseAlarmRate/);
    expect(() => cfar(flat, { pfa: 1e-3 })).toThrow(/options.*pfa/);
    expect(() => cfar(flat, { rank: 33 })).toThrow(/rank must be a whole number from 1 to 32/);
    expect(() => cfar(flat, { trainingCells: 0 })).toThrow(/training cells/);
  });
});
