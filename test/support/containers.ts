// File formats built from their specifications, with nothing of chirpd's writers.
import { pack } from './planted.js';

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const [u16, u32] = ['UInt16LE', 'UInt32LE'].map(
  (type) =>
    (...values) =>
      pack(values, type),
);

export function npy(descr, shape, data, { fortran = false, version = 1, length = 118 } = {}) {
  const text = `{'descr': ${descr[0] === '[' ? descr : `'${descr}'`}, 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')},), }`;
  const lead = join('\x93NUMPY', [version, 0], version === 1 ? u16(length) : u32(length));
  return join(lead, `${text.padEnd(length - 1)}\n`, data);
}

export function wav(data, { channels, bits, tag = 1, rate = 4e6, size = data.length }) {
  const align = (channels * bits) / 8;
  const format = join(u16(tag, channels), u32(rate, rate * align), u16(align, bits));
  const body = join('WAVE', 'LIST', u32(3), 'odd\0', 'fmt ', u32(16), format, 'data', u32(size), data);
  return join('RIFF', u32(body.length), body);
}

export function tar(files) {
  const entries = Object.entries(files).map(([name, content]) => {
    const header = Buffer.alloc(512);
    header.write(name);
    header.write(content.length.toString(8).padStart(11, '0'), 124);
    header.write('        0', 148);
    header.write('ustar\x0000', 257);
    header.write(
      `${header
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    return join(header, content, Buffer.alloc(-content.length & 511));
  });
  return join(...entries, Buffer.alloc(1024));
}

/** A DCA1000's stream in packets of 1456 bytes. */
export const cardPackets = (stream) =>
  Array.from({ length: Math.ceil(stream.length / 1456) }, (_, i) => ({
    sequence: u32(i + 1),
    count: join(u32(i * 1456), u16(0)),
    payload: stream.subarray(i * 1456, (i + 1) * 1456),
  }));

export const withSequenceNumbers = (packets) =>
  join(...packets.map(({ sequence, count, payload }) => join(sequence, u32(payload.length), count, payload)));

/** An Ethernet frame from the card. */
export function ethernet({ sequence, count, payload }, port = 4098) {
  const udp = join(pack([1024, port, 18 + payload.length, 0], 'UInt16BE'), sequence, count, payload);
  const ip = join(
    pack([0x4500, 20 + udp.length, 0, 0x4000, 0x4011, 0], 'UInt16BE'),
    [192, 168, 33, 180, 192, 168, 33, 30],
  );
  return join(Buffer.alloc(12), [8, 0], ip, udp);
}

export const CAPTURE_START = 1_700_000_000;

export const pcap = (frames) =>
  join(
    u32(0xa1b2c3d4, 0x40002, 0, 0, 65535, 1),
    ...frames.map((frame, i) => join(u32(CAPTURE_START, 40 * i, frame.length, frame.length), frame)),
  );

export function pcapng(frames) {
  const block = (type, body) => {
    const length = u32(12 + body.length + (-body.length & 3));
    return join(u32(type), length, body, Buffer.alloc(-body.length & 3), length);
  };
  const packet = (frame, i) => {
    const time = CAPTURE_START * 1e6 + 40 * i;
    return block(
      6,
      join(u32(0, Math.floor(time / 2 ** 32), time % 2 ** 32, frame.length, frame.length), frame),
    );
  };
  return join(
    block(0x0a0d0d0a, u32(0x1a2b3c4d, 1, 0xffffffff, 0xffffffff)),
    block(1, u32(1, 65535)),
    ...frames.map(packet),
  );
}

export const sigmfMeta = (global, captures = [{ 'core:sample_start': 0 }]) =>
  JSON.stringify({ annotations: [], captures, global: { 'core:version': '1.2.5', ...global } }, null, 1);

export const fusionConfig = (changes = {}) => ({
  device_config: {
    fmcw_single_shape: {
      start_frequency_Hz: 59_500_000_000,
      end_frequency_Hz: 61_000_000_000,
      sample_rate_Hz: 2_000_000,
      num_samples_per_chirp: 64,
      num_chirps_per_frame: 32,
      chirp_repetition_time_s: 0.0005,
      frame_repetition_time_s: 0.08,
      rx_antennas: [1, 2, 3],
      tx_antennas: [1],
      mimo_mode: 'off',
      ...changes,
    },
  },
});
