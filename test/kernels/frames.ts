// Plans and frames for the chain's tests, written from the contract and sharing no code with it.
import { availableKernels } from '../../src/kernels/addon.js';
import { Random } from '../../src/math/random.js';

export const kernels = availableKernels();
export const nativeKernels = kernels.filter((kernel) => kernel !== 'js');

export const hann = (length) =>
  Float32Array.from({ length }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / length) ** 2);

export function planOf({ order = ['chirp', 'rx', 'sample'], ...settings } = {}) {
  const { samples = 64, loops = 32, receivers = 2, slots = 1, firstSlot = 0, complex = true } = settings;
  const shape = { chirp: loops * slots, rx: receivers, sample: samples };
  return {
    ...{ samples, loops, receivers, slots, firstSlot, complex, slotCount: slots - firstSlot },
    ...{ scalar: 'i16', bigEndian: false, iq: 'iq', conjugate: false, removeStatic: false },
    strides: { [order[0]]: shape[order[1]] * shape[order[2]], [order[1]]: shape[order[2]], [order[2]]: 1 },
    rangeWindow: hann(samples),
    dopplerWindow: hann(loops),
    cfar: { method: 'cell-averaging', falseAlarmRate: 1e-6 },
    firstCell: 0,
    lastCell: (complex ? samples : Math.ceil(samples / 2)) - 1,
    maxPeaks: 256,
    migration: 0,
    ...settings,
  };
}

const TYPES = {
  i8: 'Int8',
  u8: 'Uint8',
  i16: 'Int16',
  u16: 'Uint16',
  i32: 'Int32',
  u32: 'Uint32',
  f32: 'Float32',
  f64: 'Float64',
};

/** `signal(chirp, rx, sample)` gives [I, Q]. Integers saturate, and unsigned ones rest at mid-scale. */
export function frameOf(plan, signal, byteOffset = 0) {
  const { samples, receivers, strides, complex, scalar, iq } = plan;
  const chirps = plan.loops * plan.slots;
  const bytes = Number(scalar.slice(1)) / 8;
  const buffer = new ArrayBuffer(byteOffset + chirps * receivers * samples * (complex ? 2 : 1) * bytes);
  const view = new DataView(buffer, byteOffset);
  const set = view[`set${TYPES[scalar]}`].bind(view);
  const half = 2 ** (8 * bytes - 1);
  const quantise = (x) => Math.max(-half, Math.min(half - 1, Math.round(x))) + (scalar[0] === 'u' ? half : 0);
  const write = (word, x) => set(word * bytes, scalar[0] === 'f' ? x : quantise(x), !plan.bigEndian);
  const [iAt, qAt] = [iq.indexOf('i'), iq.indexOf('q')];
  for (let chirp = 0; chirp < chirps; chirp++) {
    for (let rx = 0; rx < receivers; rx++) {
      for (let n = 0; n < samples; n++) {
        const value = chirp * strides.chirp + rx * strides.rx + n * strides.sample;
        const [i, q] = signal(chirp, rx, n);
        const first = iq.length === 4 ? 4 * Math.floor(value / 2) + (value % 2) : 2 * value;
        write(complex ? first + iAt : value, i);
        if (complex) write(first + qAt, q);
      }
    }
  }
  return new Uint8Array(buffer, byteOffset);
}

/** Tones at { range, doppler } cells in noise. Their phase steps by `turn` from channel to channel, and they cross `walk` range cells. */
export function scene(plan, tones, { noise = 3, seed = 1, offset = 0 } = {}) {
  const random = new Random(seed);
  return (chirp, rx, n) => {
    let i = offset + noise * random.gaussian();
    let q = offset / 2 + noise * random.gaussian();
    const [loop, channel] = [Math.floor(chirp / plan.slots), (chirp % plan.slots) * plan.receivers + rx];
    for (const { range, doppler, amplitude, turn = 0.7, walk = 0 } of tones) {
      const drift = walk * ((n + 0.5) / plan.samples - 0.5) * ((loop + 0.5) / plan.loops - 0.5);
      const phase =
        2 * Math.PI * ((range * n) / plan.samples + (doppler * loop) / plan.loops + drift) + turn * channel;
      i += amplitude * Math.cos(phase);
      q += amplitude * Math.sin(phase);
    }
    return [i, q];
  };
}

/** [range cell, Doppler cell] of each peak, strongest first. */
export const cellsOf = ({ count, cells }) =>
  Array.from({ length: count }, (_, i) => [cells[2 * i], cells[2 * i + 1]]);

export function largestDifference(a, b) {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}
