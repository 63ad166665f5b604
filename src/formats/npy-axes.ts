// Which axis of an array is which, told from its shape and the radar's.
import type { RadarProfile } from '../model/radar.js';
import { frameShape, type SampleLayout } from '../model/samples.js';
import type { NpyHeader } from './npy.js';

type Order = SampleLayout['order'];

/** Where lengths are equal and leave a choice, the earlier wins. */
const ORDERS: Order[] = [
  ['chirp', 'rx', 'sample'],
  ['rx', 'chirp', 'sample'],
  ['chirp', 'sample', 'rx'],
  ['sample', 'chirp', 'rx'],
  ['rx', 'sample', 'chirp'],
  ['sample', 'rx', 'chirp'],
];

export interface ArrayAxes {
  order: Order;
  complex: boolean;
  /** The frames lie along the last axis, so the axes are read backwards. */
  reversed: boolean;
}

/** The numbers that one step along each axis spans, and then the whole. */
function spans(lengths: number[]): number[] {
  let span = 1;
  return lengths.toReversed().flatMap((length) => (length === 1 ? [] : [(span *= length)]));
}

/** `preferred` is tried first. Undefined if the shape cannot hold this radar's frames. */
export function matchAxes(
  header: NpyHeader,
  radar: RadarProfile,
  preferred: { order: Order; complex: boolean },
): ArrayAxes | undefined {
  const shape = frameShape(radar);
  const kinds = header.complex ? [true] : [preferred.complex, !preferred.complex];

  const fits = ({ order, complex, reversed }: ArrayAxes, exactly: boolean): boolean => {
    const pair = complex && !header.complex ? [2] : [];
    const found = spans(reversed ? header.shape.toReversed() : header.shape);
    const needed = spans([...order.map((axis) => shape[axis]), ...pair]);
    const frame = needed[needed.length - 1];
    if (exactly) {
      // I and Q may share the fastest axis, in place of having their own.
      const within = found.filter((span) => span <= frame).join();
      return within === needed.join() || within === needed.slice(pair.length).join();
    }
    // Neighbouring axes may be merged, and the chirps split into loops × transmitters.
    const lengths = order.flatMap((axis) =>
      axis === 'chirp' ? [radar.chirpsPerTx, radar.tx.length] : [shape[axis]],
    );
    const allowed = spans([...lengths, ...pair]);
    return found.slice(0, -1).every((span) => allowed.includes(span) || span % frame === 0);
  };

  const candidates = (reversed: boolean): ArrayAxes[] =>
    kinds.flatMap((complex) => [preferred.order, ...ORDERS].map((order) => ({ order, complex, reversed })));
  return (
    [...candidates(false), ...candidates(true)].find((axes) => fits(axes, true)) ??
    candidates(false).find((axes) => fits(axes, false))
  );
}
