import type { ByteReader } from '../../formats/byte-reader.js';
import { malformed } from '../../formats/malformed.js';
import { matchAxes, type ArrayAxes } from '../../formats/npy-axes.js';
import { readNpyHeader } from '../../formats/npy.js';
import { scalarPacking } from '../../formats/repack.js';
import type { RadarProfile } from '../../model/radar.js';
import { frameBytes, frameShape, type SampleLayout } from '../../model/samples.js';
import { readThrough, storedAs, type Recording } from './recording.js';
import { FrameCutter, splitFrames, warnIfShort } from './split.js';
import { transposedReader } from './transpose.js';

const MAX_ROW_BYTES = 512 * 2 ** 20;

/** `path` is left out for a pipe. */
export async function openNpy(fileOrder: ByteReader, name: string, path?: string): Promise<Recording> {
  const header = await readNpyHeader(fileOrder, name);
  const { scalar, shape, elementBytes } = header;
  const size = shape.reduce((total, length) => total * length, elementBytes);
  let reader = fileOrder;

  function axesFor(radar: RadarProfile, order: SampleLayout['order'], complex: boolean): ArrayAxes {
    const axes = matchAxes(header, radar, { order, complex });
    if (axes) return axes;
    const { chirp, rx, sample } = frameShape(radar);
    throw malformed(
      name,
      `its shape (${shape.join(', ')}) does not hold frames of ${chirp} chirps × ${rx} RX × ${sample} samples. ` +
        'Check radar.chirpsPerTx, radar.tx, radar.rx and radar.samplesPerChirp',
    );
  }

  async function transposed(lengths: number[]): Promise<ByteReader> {
    const present = (fileOrder.size ?? 0) - fileOrder.position;
    const refuse = (problem: string): Error =>
      malformed(name, `each of its frames is spread over the whole file, ${problem}`);
    if (path === undefined) throw refuse('so it cannot come through a pipe. Name the file');
    if (present < size) throw refuse(`which is cut short at ${present} of ${size} bytes`);
    if (size / lengths[0] > MAX_ROW_BYTES) throw refuse('in rows too long to hold. Save it in C order');
    await fileOrder.close();
    return transposedReader({ path, start: fileOrder.position, size }, lengths, elementBytes);
  }

  return {
    ...readThrough(reader, name),
    layout(radar, samples, stated) {
      // Where the shape does not tell, int16 numbers are pairs of I and Q, as in a raw file.
      const paired = stated.format ? stated.format[0] === 'c' : samples.format === `c${scalar.type}`;
      const { order, complex } = axesFor(radar, samples.order, paired);
      // An array that has not set I and Q apart holds them as the front end sent them.
      const iq = header.complex || shape.at(-1) === 2 ? stated.iq : samples.iq;
      return { ...storedAs(samples, complex, scalar.type, iq), order };
    },
    async *frames(config, reports) {
      const { radar, samples } = config;
      const { reversed } = axesFor(radar, samples.order, samples.format[0] === 'c');
      const lengths = (reversed ? shape.toReversed() : shape).filter((length) => length !== 1);
      if (reversed !== header.fortranOrder && lengths.length > 1 && size > 0)
        reader = await transposed(lengths);
      else warnIfShort(reader, name, size, reports);
      const packing = scalarPacking(scalar, frameBytes(radar, samples) / 4);
      const cutter = new FrameCutter(name, config, packing);
      const perStep = size / lengths[0] / cutter.bytes;
      if (perStep > 1) {
        reports.warn(
          `${name} has the shape (${shape.join(', ')}), so each of its ${lengths[0]} parts is read as ${perStep} frames. ` +
            'If each is one frame, check radar.chirpsPerTx and radar.tx, and put I and Q on the last axis.',
        );
      }
      yield* splitFrames(reader, cutter, reports, size);
    },
    progress: () => ({ done: reader.position, total: reader.size }),
    close: () => reader.close(),
  };
}
