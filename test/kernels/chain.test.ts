import { describe, expect, test } from 'vitest';
import { createChain } from '../../src/kernels/chain.js';
import { Random } from '../../src/math/random.js';
import { TONE } from '../../src/kernels/chain-plan.js';
import { cellsOf, frameOf, kernels, largestDifference, nativeKernels, planOf, scene } from './frames.js';

const tone = { range: 20, doppler: -5, amplitude: 100 };

describe.each(kernels)('%s', (kernel) => {
  const run = (plan, signal) => createChain(plan, kernel).runSync(frameOf(plan, signal));

  test('gives a tone its cell, its gain and its phase on each channel', () => {
    const plan = planOf({ slots: 2, scalar: 'f32' });
    const output = run(plan, scene(plan, [tone], { noise: 0, offset: 500 }));
    expect(cellsOf(output)).toEqual([[20, 27]]);
    // A Hann window sums to half its length.
    const gain = (100 * 64 * 32) / 4;
    const expected = [0, 1, 2, 3].flatMap((channel) => [Math.cos(0.7 * channel), Math.sin(0.7 * channel)]);
    expect(
      largestDifference(
        output
          .snapshots(Int32Array.of(0, 0, 20, 27))
          .subarray(8)
          .map((x) => x / gain),
        expected,
      ),
    ).toBeLessThan(1e-5);
    expect(output.power[0] / gain ** 2).toBeCloseTo(4, 4);
  });

  test.each([true, false])(
    'places a tone between cells, wherever its patch lies (complex: %s)',
    (complex) => {
      const plan = planOf({ scalar: 'f32', loops: 40, receivers: 3, complex });
      const chain = createChain(plan, kernel);
      for (let cell = 0; cell < 40; cell++) {
        const [range, doppler] = [8.3 + 0.37 * cell, cell + 0.4 * Math.sin(cell)];
        const frame = frameOf(plan, scene(plan, [{ range, doppler, amplitude: 100 }], { noise: 0.1 }));
        const { cells, tones } = chain.runSync(frame);
        expect(cells[0] + tones[TONE.rangeOffset]).toBeCloseTo(range, 2);
        expect(cells[1] + tones[TONE.dopplerOffset]).toBeCloseTo(doppler, 2);
        const phases = [0, 2, 4].map((i) =>
          Math.atan2(tones[TONE.snapshot + i + 1], tones[TONE.snapshot + i]),
        );
        // A real tone's mirror image leaks into its patch.
        for (const i of [1, 2])
          expect(Math.sin(phases[i] - phases[0] - 0.7 * i)).toBeCloseTo(0, complex ? 3 : 2);
      }
    },
  );

  test('places each of two tones in one peak, through a beam that nulls the other', () => {
    const plan = planOf({ scalar: 'f32' });
    const parts = [
      { range: 20.1, doppler: 5.3, amplitude: 100, turn: 0 },
      { range: 19.7, doppler: 4.9, amplitude: 80, turn: Math.PI },
    ];
    const output = run(plan, scene(plan, parts, { noise: 0.1 }));
    const fitted = new Float64Array(TONE.snapshot);
    for (const { range, doppler, turn } of parts) {
      output.fitBeam(0, Float64Array.of(Math.SQRT1_2, 0, Math.SQRT1_2 * Math.cos(turn), 0), fitted);
      expect(output.cells[0] + fitted[TONE.rangeOffset]).toBeCloseTo(range, 2);
      expect(output.cells[1] + fitted[TONE.dopplerOffset]).toBeCloseTo(doppler, 2);
    }
  });

  test.each([1, 21, 300])('ranks the power of a row of %i Doppler cells', (loops) => {
    const plan = planOf({ samples: 16, loops });
    const output = run(plan, scene(plan, []));
    const sorted = output
      .powerMap()
      .subarray(5 * loops, 6 * loops)
      .sort();
    expect(sorted.map((_, i) => output.rowPower(5, i + 1))).toEqual(sorted);
  });

  test('conjugates a down sweep', () => {
    const plan = planOf({ conjugate: true });
    expect(cellsOf(run(plan, scene(plan, [{ ...tone, range: -20 }])))).toEqual([[20, 5]]);
  });

  test('dechirps a strong static echo into the one cell of its delay, whatever the DC offset', () => {
    const phase = (n) => (Math.PI * n * n) / 64;
    const reference = Float32Array.from({ length: 128 }, (_, i) =>
      (i % 2 ? Math.sin : Math.cos)(phase(i >> 1)),
    );
    const plan = planOf({ reference });
    const noise = scene(plan, [], { offset: 300 });
    const echo = (chirp, rx, n) =>
      noise(chirp, rx, n).map((x, q) => x + 500 * (q ? Math.sin : Math.cos)(phase(n - 9)));
    expect(cellsOf(run(plan, echo))).toEqual([[9, 0]]);
  });

  test('keeps to its range limits, removes static returns, and counts peaks past its limit', () => {
    const tones = [
      { range: 5, doppler: 8, amplitude: 90 },
      { range: 20, doppler: 0, amplitude: 80 },
      { range: 35, doppler: 8, amplitude: 70 },
      { range: 50, doppler: 20, amplitude: 60 },
    ];
    const runWith = (settings) => run(planOf(settings), scene(planOf(), tones));
    expect(cellsOf(runWith({ firstCell: 6, lastCell: 35 }))).toEqual([
      [20, 0],
      [35, 8],
    ]);
    expect(cellsOf(runWith({ removeStatic: true }))).toEqual([
      [5, 8],
      [35, 8],
      [50, 20],
    ]);
    expect(runWith({ maxPeaks: 1 })).toMatchObject({ count: 1, overflow: 3, cells: Int32Array.of(5, 8) });
  });

  test.each([
    ['i16', -32768, 32767],
    ['i16', -2048, 2047],
    ['u16', -32768, 4095 - 32768],
    ['i16', -1500, 1500],
    ['f32', -2.5, 2.5],
    ['i8', -128, 127],
    ['f32', -1, 1],
  ])('counts the values of %s clipped at %d and %d', (scalar, low, high) => {
    const plan = planOf({ scalar });
    const counts = [0.9, 1.2].map((level) => {
      const signal = scene(plan, [{ range: 20.3, doppler: 4.1, amplitude: (level * (high - low)) / 2 }], {
        noise: 0,
      });
      let planted = 0;
      const { clipped } = run(plan, (...at) =>
        signal(...at).map((x) => {
          const value = Math.max(low, Math.min(high, x + (high + low) / 2));
          if ([low, high].includes(scalar === 'f32' ? Math.fround(value) : Math.round(value))) planted++;
          return value;
        }),
      );
      expect(clipped).toBe(planted);
      return clipped;
    });
    expect(counts[0]).toBe(0);
    expect(counts[1]).toBeGreaterThan(1000);
  });

  test.each([NaN, Infinity, 3e38, 1e-42])('is not poisoned by a frame with %d', (value) => {
    for (const loops of [8, 32]) {
      const plan = planOf({ scalar: 'f32', removeStatic: true, repairBursts: true, loops });
      const chain = createChain(plan, kernel);
      const good = frameOf(plan, scene(plan, [tone]));
      const before = chain.runSync(good).powerMap();
      const bad = chain.runSync(frameOf(plan, (chirp, _, n) => [(chirp + n) % 3 ? 0 : value, 0]));
      expect(bad).toMatchObject({ count: 0, finite: value < 1 });
      const after = chain.runSync(good);
      expect(after.count).toBe(1);
      expect(largestDifference(after.powerMap(), before)).toBe(0);
    }
  });

  test('finds nothing in a constant frame', () => {
    for (const value of [0, 1234, 32767]) expect(run(planOf(), () => [value, value]).count).toBe(0);
  });

  test('refuses a frame of the wrong size, and a plan that does not hold together', async () => {
    const chain = createChain(planOf(), kernel);
    expect(() => chain.runSync(new Uint8Array(5))).toThrow('A frame has 16384 bytes, not 5.');
    await expect(chain.run(new Uint8Array(5))).rejects.toThrow('16384 bytes');
    expect(() => createChain(planOf({ lastCell: 64 }), kernel)).toThrow(/lastCell .* 63, not 64/);
  });
});

describe.each(nativeKernels)('%s', (kernel) => {
  test('gives identical output on any number of threads, on or off the event loop', async () => {
    for (const settings of [
      { slots: 3, receivers: 4 },
      { receivers: 5, complex: false, removeStatic: true },
      { samples: 512, loops: 160 },
      { samples: 256, loops: 128, slots: 3, receivers: 4 },
      { loops: 256, receivers: 6 },
    ]) {
      const plan = planOf({
        samples: 128,
        ...settings,
        cfar: { method: 'ordered-statistic', falseAlarmRate: 1e-2 },
      });
      const frames = [1, 2].map((seed) => frameOf(plan, scene(plan, [tone], { seed })));
      const bytesOf = (output) =>
        Buffer.concat(
          [output.cells, output.noise, output.tones, output.powerMap()].map(({ buffer }) =>
            Buffer.from(buffer),
          ),
        );
      for (const threads of [2, 3, 8]) {
        const [alone, shared] = [1, threads].map((count) => createChain({ ...plan, threads: count }, kernel));
        for (let i = 0; i < 4; i++) {
          expect(bytesOf(await shared.run(frames[i % 2])).equals(bytesOf(alone.runSync(frames[i % 2])))).toBe(
            true,
          );
        }
      }
    }
  });
});

describe('on noise alone', () => {
  const rate = 2e-3;
  const cases = ['cell-averaging', 'greatest-of', 'smallest-of', 'ordered-statistic'].flatMap((method) =>
    [
      { receivers: 2 },
      { receivers: 8 },
      { receivers: 3, complex: false, removeStatic: true },
      { receivers: 1, loops: 1 },
    ].map((settings) => [method, settings]),
  );
  const pool = new Float64Array(1 << 22);
  new Random(9).fillGaussian(pool, 50);
  const words = Int16Array.from(pool.map(Math.round));

  test.each(cases)('%s holds the false-alarm rate with %o, at the edges too', (method, settings) => {
    const plan = planOf({ ...settings, cfar: { method, falseAlarmRate: rate } });
    const { loops, lastCell } = plan;
    const chain = createChain(plan);
    const size = 64 * loops * plan.receivers * (plan.complex ? 2 : 1);
    const regions = {
      all: () => true,
      near: (range) => range >= 2 && range <= 7,
      far: (range) => range >= lastCell - 6 && range < lastCell,
      wrap: (_, doppler) => Math.abs(doppler - loops / 2) <= 1 || loops === 1,
      slow: (_, doppler) => [1, 2, 3].includes(Math.min(doppler, loops - doppler)) || loops === 1,
    };
    const frames = Math.min(Math.floor(words.length / size), 400 * (loops === 1 ? 32 : 1));
    const alarms = [];
    for (let i = 0; i < frames; i++)
      alarms.push(...cellsOf(chain.runSync(new Uint8Array(words.buffer, 2 * i * size, 2 * size))));
    const cells = Array.from({ length: (lastCell + 1) * loops }, (_, i) => [
      Math.floor(i / loops),
      i % loops,
    ]);
    for (const [name, holds] of Object.entries(regions)) {
      const count = (list) => list.filter((cell) => holds(...cell)).length;
      const ratio = count(alarms) / (rate * frames * count(cells));
      expect(ratio, name).toBeGreaterThan(0.5);
      expect(ratio, name).toBeLessThan(2);
    }
  });
});
