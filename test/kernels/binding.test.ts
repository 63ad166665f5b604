// What JavaScript could wrongly hand the addon. .ci/native runs these under AddressSanitizer too.
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { activeKernel, addonFor, kernelWarning } from '../../src/kernels/addon.js';
import { planAxes } from '../../src/kernels/axis-plan.js';
import { planCfar } from '../../src/kernels/cfar-plan.js';
import { createOutputArrays } from '../../src/kernels/chain-support.js';
import { frameOf, kernels, nativeKernels, planOf, scene } from './frames.js';

afterEach(() => vi.unstubAllEnvs());

function detached(array) {
  structuredClone(array.buffer, { transfer: [array.buffer] });
  return array;
}

describe.each(nativeKernels)('the binding, on %s,', (kernel) => {
  const addon = addonFor(kernel);
  const plan = planOf({
    samples: 40,
    loops: 20,
    repairBursts: true,
    cfar: { method: 'ordered-statistic', falseAlarmRate: 0.01 },
  });
  const cfar = { ...planCfar(plan), roundingFloor: 0 };
  const axes = planAxes(plan);
  const newFrame = () => frameOf(plan, scene(plan, [{ range: 9, doppler: 3, amplitude: 50 }]));
  const newChain = () => new addon.Chain(kernel, plan, cfar, axes);
  const arrays = () => [...Object.values(createOutputArrays(plan)), new Float64Array(8)];

  test('refuses frames that are short, long, detached or of another type', () => {
    const chain = newChain();
    const { length } = newFrame();
    const wrong = [
      new Uint8Array(length - 1),
      new Uint8Array(length + 1),
      detached(newFrame()),
      new Int16Array(length),
      [],
      null,
    ];
    for (const frame of wrong) {
      expect(() => chain.runSync(frame)).toThrow(/frame must/);
      expect(() => chain.run(frame)).toThrow(/frame must/);
    }
  });

  test('refuses wrong output arrays', () => {
    const chain = newChain();
    chain.runSync(newFrame());
    for (const spoil of [detached, (array) => array.subarray(1), (array) => Uint32Array.from(array)]) {
      for (let i = 0; i < 5; i++)
        expect(() => chain.collect(...arrays().with(i, spoil(arrays()[i])))).toThrow(/must/);
      expect(() => chain.fitBeam(0, spoil(new Float64Array(4)), new Float64Array(8))).toThrow(/weights must/);
      expect(() => chain.fitBeam(0, new Float64Array(4), spoil(new Float64Array(8)))).toThrow(/tone must/);
      expect(() => chain.copyMap(spoil(new Float32Array(800)))).toThrow(/map must/);
      const [a, b] = [new Float32Array(8), spoil(new Float32Array(8))];
      for (const [x, y, out] of [
        [b, a, a],
        [a, b, a],
        [a, a, b],
      ]) {
        expect(() => addon.matrixProduct(kernel, x, y, 2, 2, 2, out)).toThrow(/must/);
      }
    }
    for (const cell of [
      [40, 0],
      [0, 20],
      [-1, 0],
      [0, -1],
      [0, 0, 0, 0],
    ]) {
      expect(() => chain.copyCells(Int32Array.from(cell), new Float32Array(4))).toThrow(/must/);
    }
    for (const peak of [-1, 0.5, plan.maxPeaks, NaN]) {
      expect(() => chain.fitBeam(peak, new Float64Array(4), new Float64Array(8))).toThrow(/peak must/);
    }
    for (const length of [0, -1, 1.5, 3, 2 ** 31, NaN]) {
      expect(() => addon.fftRows(kernel, new Float32Array(8), length, false)).toThrow(RangeError);
    }
  });

  test('takes one frame at a time', async () => {
    const chain = newChain();
    const running = chain.run(newFrame());
    expect(() => chain.runSync(newFrame())).toThrow(/one frame at a time/);
    expect(() => chain.collect(...arrays())).toThrow(/one frame at a time/);
    await running;
    const results = arrays();
    chain.collect(...results);
    expect(results[4][0]).toBeGreaterThan(0);
  });

  test("takes one frame at a time on a worker's thread too, and refuses what is no worker", () => {
    const [chain, worker] = [newChain(), addon.createWorker()];
    for (const wrong of [undefined, {}, chain])
      expect(() => chain.start(newFrame(), wrong)).toThrow(/worker must/);
    expect(() => chain.start(detached(newFrame()), worker)).toThrow(/frame must/);
    chain.start(newFrame(), worker);
    expect(() => chain.start(newFrame(), worker)).toThrow(/one frame at a time/);
    expect(() => chain.collect(...arrays())).toThrow(/one frame at a time/);
    chain.wait();
    expect(chain.isDone()).toBe(true);
    const [there, here] = [arrays(), arrays()];
    chain.collect(...there);
    chain.runSync(newFrame());
    chain.collect(...here);
    expect(there.slice(0, 4)).toEqual(here.slice(0, 4));
    // Left running, for the collector or the exit to deal with.
    for (let i = 0; i < 20; i++) newChain().start(newFrame(), addon.createWorker());
  });

  test.runIf(addon.printRows)('prints no row that it lacks the numbers for', () => {
    const given = () => [Uint8Array.from(Buffer.from('[#,#]')), Float64Array.of(1, 2, 3, 4), 2];
    expect(addon.printRows(...given())).toBe('[1,2][3,4]');
    for (const i of [0, 1]) {
      for (const spoil of [detached, (array) => [...array]])
        expect(() => addon.printRows(...given().with(i, spoil(given()[i])))).toThrow(/must/);
    }
    for (const rows of [3, -1, 0.5, 2 ** 31 - 1, '1'])
      expect(() => addon.printRows(...given().with(2, rows))).toThrow(/must/);
  });

  test('refuses beams of the wrong size, rows outside the map, and what is no buffer', () => {
    const beams = () => [new Float32Array(64), new Float64Array(4), new Float64Array(9)];
    expect(addon.scanBeams(...beams())).toBe(0);
    for (let i = 0; i < 3; i++) {
      for (const spoil of [detached, (array) => array.subarray(1), (array) => [...array]])
        expect(() => addon.scanBeams(...beams().with(i, spoil(beams()[i])))).toThrow(/must/);
    }
    for (const [range, rank] of [
      [40, 1],
      [-1, 1],
      [0, 0],
      [0, 21],
    ])
      expect(() => newChain().rowPower(range, rank)).toThrow(/must/);
    for (const wrong of [undefined, new Uint8Array(8), new SharedArrayBuffer(8)])
      expect(() => addon.detach(wrong)).toThrow(/buffer must/);
  });

  test('refuses or survives any one wrong value in a plan', () => {
    const numbers = fc.constantFrom(-(2 ** 31), -1, 0, 0.5, 1, 2, 19, 21, 39, 41, 2 ** 31 - 1, 2 ** 40, NaN);
    const keys = fc.constantFrom(
      ...Object.keys(plan),
      'threads',
      'reference',
      ...Object.keys(cfar),
      'precisions',
      'notched',
      'cellNoise',
    );
    const frame = newFrame();
    let refused = 0;
    fc.assert(
      fc.property(keys, numbers, fc.nat(), (key, number, index) => {
        const [spoiltPlan, spoiltCfar, spoiltAxes] = structuredClone([plan, cfar, axes]);
        const owner = key in cfar ? spoiltCfar : key in axes.range ? spoiltAxes.range : spoiltPlan;
        const value = owner[key];
        if (typeof value !== 'object') owner[key] = number;
        else if (value.length && index % 4 === 0) owner[key] = value.subarray(1);
        else value[Object.keys(value)[index % Object.keys(value).length]] = number;
        try {
          new addon.Chain(kernel, spoiltPlan, spoiltCfar, spoiltAxes).runSync(frame);
        } catch (error) {
          expect(error.message).toMatch(/must|cannot/);
          refused++;
        }
      }),
      { numRuns: 600 },
    );
    expect(refused).toBeGreaterThan(200);
  });
});

describe('the choice of kernel', () => {
  test.each(kernels)('follows CHIRPD_KERNEL=%s', (kernel) => {
    vi.stubEnv('CHIRPD_KERNEL', kernel);
    expect([activeKernel(), kernelWarning()]).toEqual([kernel, undefined]);
  });

  test('warns of one that this machine lacks, and takes the fastest', () => {
    vi.stubEnv('CHIRPD_KERNEL', 'altivec');
    expect(activeKernel()).toBe(kernels[0]);
    expect(kernelWarning()).toMatch(`altivec, but this machine has ${kernels.join(', ')}`);
  });

  test.each([
    ['no-such-file.node', 'is not built'],
    ['LICENSE', 'did not load'],
    ['package.json', 'another version'],
  ])('falls back to TypeScript when the addon is %s', async (path, cause) => {
    vi.stubEnv('CHIRPD_ADDON', path);
    vi.resetModules();
    const fresh = await import('../../src/kernels/addon.js');
    expect(fresh.activeKernel()).toBe('js');
    expect(fresh.kernelWarning()).toMatch(new RegExp(`${cause}.*npm rebuild chirpd`));
  });
});
