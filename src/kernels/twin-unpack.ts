import type { ChainPlan } from './chain-plan.js';

type Scalar = ChainPlan['scalar'];

const READERS: Record<Scalar, (view: DataView, at: number, littleEndian: boolean) => number> = {
  i8: (view, at) => view.getInt8(at),
  u8: (view, at) => view.getUint8(at),
  i16: (view, at, little) => view.getInt16(at, little),
  u16: (view, at, little) => view.getUint16(at, little),
  i32: (view, at, little) => view.getInt32(at, little),
  u32: (view, at, little) => view.getUint32(at, little),
  f32: (view, at, little) => view.getFloat32(at, little),
  f64: (view, at, little) => view.getFloat64(at, little),
};

const scalarBytes = (scalar: Scalar): number => Number(scalar.slice(1)) / 8;

export function frameBytesOf(plan: ChainPlan): number {
  const values = plan.samples * plan.receivers * plan.loops * plan.slots;
  return values * (plan.complex ? 2 : 1) * scalarBytes(plan.scalar);
}

/** Reads one channel into `out`, as [loop][sample][re, im]. */
export function unpackChannel(plan: ChainPlan, frame: Uint8Array, channel: number, out: Float64Array): void {
  const { samples, loops, strides, complex } = plan;
  const view = new DataView(frame.buffer, frame.byteOffset, frame.byteLength);
  const read = READERS[plan.scalar];
  const bytes = scalarBytes(plan.scalar);
  const little = !plan.bigEndian;
  const paired = plan.iq.length === 4;
  const re = complex && plan.iq[0] === 'q' ? 1 : 0;
  const slot = plan.firstSlot + Math.floor(channel / plan.receivers);
  for (let loop = 0, to = 0; loop < loops; loop++) {
    let value = (loop * plan.slots + slot) * strides.chirp + (channel % plan.receivers) * strides.rx;
    for (let n = 0; n < samples; n++, value += strides.sample, to += 2) {
      const word = !complex ? value : paired ? 2 * value - (value % 2) : 2 * value;
      out[to + re] = read(view, word * bytes, little);
      out[to + 1 - re] = complex ? read(view, (word + (paired ? 2 : 1)) * bytes, little) : 0;
    }
  }
}
