import type { ByteReader } from '../../formats/byte-reader.js';
import { malformed } from '../../formats/malformed.js';
import { scalarPacking } from '../../formats/repack.js';
import { readWavHeader } from '../../formats/wav.js';
import { frameBytes } from '../../model/samples.js';
import { readThrough, storedAs, type Recording } from './recording.js';
import { FrameCutter, splitFrames, warnIfShort } from './split.js';

export async function openWav(reader: ByteReader, name: string): Promise<Recording> {
  const { scalar, channels, sampleRate, dataBytes } = await readWavHeader(reader, name);
  return {
    ...readThrough(reader, name),
    settings: { radar: { sampleRate } },
    layout({ rx }, samples, stated) {
      // A channel or an I/Q pair for each receiver, or one for all of them in turn.
      const real = channels === rx.length || channels === 1;
      const paired = channels === 2 * rx.length || channels === 2;
      if (!real && !paired) {
        throw malformed(
          name,
          `it has ${channels} channels, and radar.rx has ${rx.length} receivers. Expected a channel for each, or two for I and Q`,
        );
      }
      const complex = paired && (!real || stated.format?.[0] === 'c');
      const layout = storedAs(samples, complex, scalar.type, stated.iq);
      return channels > (complex ? 2 : 1) ? { ...layout, order: ['chirp', 'sample', 'rx'] } : layout;
    },
    frames(config, reports) {
      warnIfShort(reader, name, dataBytes ?? 0, reports);
      const packing = scalarPacking(scalar, frameBytes(config.radar, config.samples) / 4);
      return splitFrames(reader, new FrameCutter(name, config, packing), reports, dataBytes);
    },
  };
}
