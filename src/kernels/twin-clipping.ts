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
  const countWhere = (holds: (value: number) => boolean): number => {
    let count = 0;
    for (const x of channels) for (let i = 0; i < x.length; i += step) if (holds(Math.fround(x[i]))) count++;
    return count;
  };
  const countAt = (rail: number): number => countWhere((value) => value === rail);
  const piled = (count: number): number => (count >= LEAST_PILE_UP ? count : 0);
  [least, greatest] = [Math.fround(least), Math.fround(greatest)];
  const amplitude = Math.max(-least, greatest);
  const floating = plan.scalar[0] === 'f';
  const low = plan.scalar[0] === 'u' ? least === 0 && greatest > 0 : isFullScale(-least, floating);
  const high = isFullScale(greatest, floating);
  if (!low && !high && least === -greatest && greatest >= (floating ? 1e-30 : 256)) {
    // A rail at any other level must hold more values than the 3% of the range under it.
    const [under, over] = [countAt(least), countAt(greatest)];
    const near = countWhere((value) => Math.abs(value) >= (greatest * 31) / 32);
    return { amplitude, clipped: 2 * (under + over) > near ? piled(under) + piled(over) : 0 };
  }
  return { amplitude, clipped: (low ? piled(countAt(least)) : 0) + (high ? piled(countAt(greatest)) : 0) };
}
