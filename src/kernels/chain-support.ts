/** What the native chain and its twin share: checks, and the arrays that they fill. */
import { type ChainOutput, type ChainPlan, rangeCellsOf, toneSizeOf } from './chain-plan.js';
import { frameBytesOf } from './twin-unpack.js';

export type OutputArrays = Pick<ChainOutput, 'cells' | 'power' | 'noise' | 'tones'>;

export function createOutputArrays(plan: ChainPlan): OutputArrays {
  const { maxPeaks } = plan;
  return {
    cells: new Int32Array(2 * maxPeaks),
    power: new Float32Array(maxPeaks),
    noise: new Float32Array(maxPeaks),
    tones: new Float64Array(maxPeaks * toneSizeOf(plan)),
  };
}

const sumOf = (window: Float32Array): number => window.reduce((sum, weight) => sum + weight, 0);

/**
 * Peaks 140 dB under a tone as large as the largest sample may be float32 rounding, which is not noise-like.
 * This is that power, for a largest sample of 1.
 */
export function roundingFloor(plan: ChainPlan): number {
  return 1e-14 * plan.slotCount * plan.receivers * (sumOf(plan.rangeWindow) * sumOf(plan.dopplerWindow)) ** 2;
}

export function checkPlan(plan: ChainPlan): void {
  const within = (name: string, value: number, least: number, greatest = Infinity): void => {
    if (Number.isInteger(value) && value >= least && value <= greatest) return;
    throw new RangeError(
      `The chain's ${name} must be a whole number from ${least} to ${greatest}, not ${value}.`,
    );
  };
  const { samples, loops, slots, receivers, strides } = plan;
  for (const [name, value] of Object.entries({ samples, loops, slots, receivers })) within(name, value, 1);
  within('firstSlot', plan.firstSlot, 0, slots - 1);
  within('slotCount', plan.slotCount, 1, slots - plan.firstSlot);
  within('firstCell', plan.firstCell, 0);
  within('lastCell', plan.lastCell, -1, rangeCellsOf(plan) - 1);
  within('maxPeaks', plan.maxPeaks, 0);
  within('rangeWindow length', plan.rangeWindow.length, samples, samples);
  within('dopplerWindow length', plan.dopplerWindow.length, loops, loops);
  if (plan.reference) within('reference length', plan.reference.length, 2 * samples, 2 * samples);
  const values = samples * receivers * loops * slots;
  const last =
    (loops * slots - 1) * strides.chirp + (receivers - 1) * strides.rx + (samples - 1) * strides.sample;
  within('last sample, by its strides,', last, 0, values - 1);
  if (plan.complex && plan.iq.length === 4 && values % 2) {
    throw new RangeError(`The order ${plan.iq} stores samples in pairs, but a frame has ${values} samples.`);
  }
  if (!(sumOf(plan.rangeWindow) > 0 && sumOf(plan.dopplerWindow) > 0)) {
    throw new RangeError("The chain's windows must each have a positive sum.");
  }
}

export function checkFrame(plan: ChainPlan, frame: Uint8Array): void {
  const bytes = frameBytesOf(plan);
  if (frame.byteLength !== bytes)
    throw new RangeError(`A frame has ${bytes} bytes, not ${frame.byteLength}.`);
}
