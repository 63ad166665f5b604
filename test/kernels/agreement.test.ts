import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { kernelWarning } from '../../src/kernels/addon.js';
import { createChain } from '../../src/kernels/chain.js';
import { TONE, toneSizeOf } from '../../src/kernels/chain-plan.js';
import { cellsOf, frameOf, largestDifference, nativeKernels, planOf, scene } from './frames.js';

const METHODS = ['cell-averaging', 'greatest-of', 'smallest-of', 'ordered-statistic'];

const sweepOf = (samples) =>
  Float32Array.from({ length: 2 * samples }, (_, i) => (i % 2 ? Math.sin : Math.cos)(0.01 * (i >> 1) ** 2));

/** `rounding` is that of a cell's amplitude. The fit whitens the window, which can raise it tenfold. */
function expectSameTones(plan, native, twin, rounding) {
  const size = toneSizeOf(plan);
  for (let peak = 0; peak < twin.count; peak++) {
    const [ours, theirs] = [native, twin].map(({ tones }) => tones.subarray(peak * size, (peak + 1) * size));
    const share = (10 * rounding) / Math.sqrt(Math.min(twin.power[peak], twin.noise[peak]));
    const amplitude = Math.sqrt(theirs[TONE.power]);
    theirs.forEach((value, i) => {
      // With too few cells to fit, the spread is infinite or as good as that.
      if (i === TONE.rangeSpread || i === TONE.dopplerSpread)
        expect(Math.abs(1 / ours[i] - 1 / value)).toBeLessThan(share);
      else
        expect(Math.abs(ours[i] - value)).toBeLessThan(
          share * (i < TONE.snapshot ? Math.max(1, value) : amplitude),
        );
    });
  }
}

function expectAgreement({ fold = 0, ...settings }, byteOffset = 0) {
  const plan = planOf(settings);
  // A down sweep's beat falls as a target recedes.
  const migration = plan.conjugate ? -plan.migration : plan.migration;
  const tones = [
    { range: 0.21 * plan.samples, doppler: 0.13 * plan.loops, amplitude: 40 },
    { range: 0.37 * plan.samples, doppler: -0.31 * plan.loops, amplitude: 15, turn: -1.1 },
  ].map((tone) => ({ ...tone, walk: migration * (tone.doppler + fold * plan.loops) }));
  const frame = frameOf(plan, scene(plan, tones, { offset: 20 }), byteOffset);
  const twin = createChain(plan, 'js').runSync(frame);
  const magnitudes = twin.powerMap().map(Math.sqrt);
  const channels = plan.slotCount * plan.receivers;
  // Float32 rounding grows with the largest term, which in an unsigned format is the mid-scale offset.
  const largest = plan.scalar === 'u16' ? 32768 : 128;
  const tolerance = 1e-6 * largest * plan.samples * plan.loops * Math.sqrt(channels);
  // The cells around each peak.
  const around = Int32Array.from(
    cellsOf(twin).flatMap(([range, doppler]) =>
      [-2, -1, 0, 1, 2].flatMap((r) =>
        [-1, 0, 1].flatMap((d) => [
          (range + r + 2 * plan.samples) % plan.samples,
          (doppler + d + plan.loops) % plan.loops,
        ]),
      ),
    ),
  );
  for (const kernel of nativeKernels) {
    const native = createChain(plan, kernel).runSync(frame);
    expect(largestDifference(native.powerMap().map(Math.sqrt), magnitudes), kernel).toBeLessThan(tolerance);
    expect(cellsOf(native), kernel).toEqual(cellsOf(twin));
    expect(native, kernel).toMatchObject({
      finite: true,
      overflow: twin.overflow,
      clipped: twin.clipped,
      bursts: twin.bursts,
    });
    for (const name of ['power', 'noise']) {
      expect(largestDifference(native[name].map(Math.sqrt), twin[name].map(Math.sqrt)), kernel).toBeLessThan(
        tolerance,
      );
    }
    expect(largestDifference(native.snapshots(around), twin.snapshots(around)), kernel).toBeLessThan(
      tolerance,
    );
    expectSameTones(plan, native, twin, tolerance);
  }
  return twin;
}

test('the addon is built and loads', () => {
  expect(kernelWarning()).toBeUndefined();
  expect(nativeKernels).toContain(process.arch === 'arm64' ? 'neon' : 'sse2');
});

describe(`${nativeKernels.join(', ')} agree with the twin`, () => {
  test.each([
    [256, 128],
    [200, 48],
    [256, 1],
    [64, 64],
    [64, 128],
    [256, 256],
    [512, 16],
    [128, 256],
    [1000, 3],
    [77, 91],
    [106, 59],
    [4096, 2],
  ])('on %i samples × %i loops', (samples, loops) => {
    for (const complex of [true, false]) {
      expect(expectAgreement({ samples, loops, complex, receivers: 3 }).count).toBeGreaterThan(0);
    }
  });

  test.each(['i8', 'u8', 'i16', 'u16', 'i32', 'f32', 'f64'])('on %s in every layout', (scalar) => {
    for (const iq of ['iq', 'qi', 'iiqq', 'qqii', undefined]) {
      for (const layout of [
        {},
        { bigEndian: true },
        { order: ['chirp', 'sample', 'rx'] },
        { order: ['sample', 'rx', 'chirp'] },
      ]) {
        const format = iq ? { iq } : { complex: false };
        expect(
          expectAgreement({ samples: 40, loops: 12, scalar, ...format, ...layout }, 1).count,
        ).toBeGreaterThan(0);
      }
    }
  });

  test.each(['iq', 'qqii'])('on echoes in %s order', (iq) => {
    for (const samples of [256, 100]) {
      const reference = sweepOf(samples);
      expectAgreement({ samples, loops: 16, iq, reference, conjugate: iq !== 'iq' });
    }
  });

  test.each([0, 1, -1])('on tones that cross range cells, with their speed folded by %i', (fold) => {
    for (const conjugate of [false, true]) {
      const { tones } = expectAgreement({ loops: 64, slots: 2, migration: 0.05, conjugate, fold });
      expect(tones[TONE.walk]).toBeCloseTo(0.05 * 64 * Math.abs(0.13 + fold), 1);
    }
  });

  test('with windows whose spectra reach every cell', () => {
    const gaussian = (length) =>
      Float32Array.from({ length }, (_, n) => Math.exp(-20 * (n / length - 0.5) ** 2));
    expectAgreement({ rangeWindow: gaussian(64), dopplerWindow: gaussian(32), removeStatic: true });
  });

  test('on any shape, order, alignment and setting', () => {
    const settings = fc.record({
      samples: fc.integer({ min: 1, max: 70 }),
      loops: fc.integer({ min: 1, max: 70 }),
      receivers: fc.integer({ min: 1, max: 4 }),
      slots: fc.integer({ min: 1, max: 3 }),
      complex: fc.boolean(),
      scalar: fc.constantFrom('i16', 'i16', 'i8', 'f32'),
      iq: fc.constantFrom('iq', 'qi', 'iiqq', 'qqii'),
      order: fc.shuffledSubarray(['chirp', 'rx', 'sample'], { minLength: 3 }),
      conjugate: fc.boolean(),
      removeStatic: fc.boolean(),
      repairBursts: fc.boolean(),
      threads: fc.integer({ min: 1, max: 3 }),
      migration: fc.constantFrom(0, 0.05),
      maxPeaks: fc.constantFrom(1, 64),
      cfar: fc.record({ method: fc.constantFrom(...METHODS), falseAlarmRate: fc.constantFrom(1e-6, 1e-2) }),
    });
    fc.assert(
      fc.property(settings, fc.boolean(), fc.nat(5), (drawn, echo, byteOffset) => {
        const { samples, loops, receivers, slots } = drawn;
        fc.pre(drawn.iq.length === 2 || (samples * loops * receivers * slots) % 2 === 0);
        const reference = echo ? sweepOf(samples) : undefined;
        expectAgreement({ ...drawn, reference, firstSlot: byteOffset % slots }, byteOffset);
      }),
      { numRuns: 80 },
    );
  });
});
