import { readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { ByteReader } from '../../formats/byte-reader.js';
import { wordsOf } from '../../formats/repack.js';
import { openFile, type Extent } from './input.js';

/** Rows are gathered this many bytes at a time, since each pass touches the whole file. */
const BATCH_BYTES = 32 * 2 ** 20;
const READ_BYTES = 2 ** 20;
/** Reading through a gap this long costs no more than a seek. */
const GAP_BYTES = 2 ** 13;
const READS_A_TURN = 256;

/** Reads an array that is stored with its first axis fastest as if its last axis were. */
export async function transposedReader(
  { path, start }: Extent,
  [rows, ...axes]: number[],
  elementBytes: number,
): Promise<ByteReader> {
  const columns = axes.reduce((total, length) => total * length, 1);
  const steps = axes.map((_, i) => axes.slice(i + 1).reduce((total, length) => total * length, 1));
  const batchRows = Math.min(rows, Math.max(1, Math.floor(BATCH_BYTES / (columns * elementBytes))));
  const columnBytes = rows * elementBytes;
  const together =
    (rows - batchRows) * elementBytes <= GAP_BYTES ? Math.max(1, Math.floor(READ_BYTES / columnBytes)) : 1;
  const batch = new Uint8Array(batchRows * columns * elementBytes);
  const piece = new Uint8Array((together - 1) * columnBytes + batchRows * elementBytes);
  const [output, input] = [wordsOf(batch, elementBytes), wordsOf(piece, elementBytes)];
  const width = elementBytes / input.BYTES_PER_ELEMENT;
  const file = await openFile(path);
  let [nextRow, closed] = [0, false];
  let ready = batch.subarray(0, 0);

  async function gather(count: number): Promise<void> {
    const index = axes.map(() => 0);
    let place = 0;
    for (let first = 0; first < columns; first += together) {
      // The reads are many and small, so they are synchronous, with a pause now and then.
      if (together > 1 || first % READS_A_TURN === 0) await setImmediate();
      if (closed) return;
      const taken = Math.min(together, columns - first);
      const bytes = (taken - 1) * columnBytes + count * elementBytes;
      readSync(file.fd, piece, 0, bytes, start + first * columnBytes + nextRow * elementBytes);
      for (let column = 0; column < taken; column++) {
        for (let row = 0; row < count; row++) {
          const [from, to] = [(column * rows + row) * width, (row * columns + place) * width];
          for (let word = 0; word < width; word++) output[to + word] = input[from + word];
        }
        for (let axis = 0; axis < axes.length; axis++) {
          place += steps[axis];
          if (++index[axis] < axes[axis]) break;
          place -= steps[axis] * axes[axis];
          index[axis] = 0;
        }
      }
    }
    nextRow += count;
    ready = batch.subarray(0, count * columns * elementBytes);
  }

  return new ByteReader({
    size: columns * columnBytes,
    async read(into) {
      if (ready.length === 0 && nextRow < rows) await gather(Math.min(batchRows, rows - nextRow));
      const part = ready.subarray(0, into.length);
      into.set(part);
      ready = ready.subarray(part.length);
      return part.length;
    },
    close() {
      closed = true;
      return file.close();
    },
  });
}
