/** Finds the ADC's rails from the samples alone: a 12-bit converter often fills only part of a 16-bit word. */
import type { ChainPlan } from './chain-plan.js';

/** An unclipped signal seldom reaches its extreme value this many times. */
const LEAST_PILE_UP = 4;

/** At or just under a power of two from 128 up, or, in a floating format, 1. */
function isFullScale(value: number, floating: boolean): boolean {
  if (!(value > 0)) return false;
  const scale = 2 ** Math.ceil(Math.log2(value));
  return scale >= 128
    ? value >= scale - Math.max(1, scale / 512)
    : floating && scale === 1 && value >= 127 / 128;
}

/** The largest magnitude among channels of interleaved raw samples, and the count of values on a rail. */
export function measureLevels(
  plan: ChainPlan,
  channels: Float64Array[],
): { amplitude: number; clipped: number } {
  const step = plan.complex ? 1 : 2;
  let least = Infinity;
  let greatest = -Infinity;
  for (const x of channels) {
    for (let i = 0; i < x.length; i += step) {
      if (x[i] < least) least = x[i];
      if (x[i] > greatest) greatest = x[i];
    }
  }
  const pileAt = (rail: number): number => {
    const level = Math.fround(rail);
    let count = 0;
    for (const x of channels)
      for (let i = 0; i < x.length; i += step) if (Math.fround(x[i]) === level) count++;
    return count >= LEAST_PILE_UP ? count : 0;
  };
  const floating = plan.scalar[0] === 'f';
  const low = plan.scalar[0] === 'u' ? least === 0 && greatest > 0 : isFullScale(-least, floating);
  return {
    amplitude: Math.max(-least, greatest),
    clipped: (low ? pileAt(least) : 0) + (isFullScale(greatest, floating) ? pileAt(greatest) : 0),
  };
}
