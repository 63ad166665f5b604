// Cutting a run of bytes into frames.
import type { ByteReader } from '../../formats/byte-reader.js';
import type { Packing } from '../../formats/repack.js';
import { unpackerOf } from '../../formats/ti/lvds.js';
import { readProfile } from '../../formats/ti/profile.js';
import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import { alignedBytes, FramePool, type Frame } from '../../model/frame.js';
import { radarFigures } from '../../model/radar.js';
import { datatypeOf, describeShape, frameBytes, frameShape } from '../../model/samples.js';
import type { Reports } from './recording.js';

/** How a DCA1000 stores the frames of the source's .cfg, where `samples` cannot say it. */
export function cardPacking({ source, radar, samples }: RadarConfig): Packing | undefined {
  if (source?.type !== 'file' || source.cfg === undefined) return undefined;
  return unpackerOf(readProfile(source.cfg, source.board).lvds, frameBytes(radar, samples));
}

/** Buffers for the frames of one recording, and what to say when its size does not fit them. */
export class FrameCutter {
  /** Of one frame, as stored. */
  readonly bytes: number;
  /** s from a frame's first sample to its `time`. */
  readonly middle: number;
  private readonly pool: FramePool;
  private stored?: Uint8Array;

  constructor(
    private readonly name: string,
    private readonly config: RadarConfig,
    private readonly packing?: Packing,
  ) {
    const unpacked = frameBytes(config.radar, config.samples);
    this.bytes = packing?.bytes ?? unpacked;
    this.middle = radarFigures(config.radar, true).frameDuration / 2;
    this.pool = new FramePool(unpacked, undefined, packing ? undefined : alignedBytes);
  }

  /** Fill `into`, and then call `finish`. */
  begin(): { into: Uint8Array; finish(number: number, time?: number): Frame } {
    const { data, release } = this.pool.take();
    const into = this.packing ? (this.stored ??= new Uint8Array(this.bytes)) : data;
    return {
      into,
      finish: (number, time = number * this.config.radar.frameInterval + this.middle) => {
        this.packing?.unpack(into, data);
        return { number, time, data, release };
      },
    };
  }

  /** Throws if `size` bytes are less than a frame, and warns if they are no whole number of frames. */
  checkSize(size: number, reports: Reports): void {
    const { name, bytes, config } = this;
    const [frames, rest] = [Math.floor(size / bytes), size % bytes];
    if (frames > 0 && rest === 0) return;
    const frame = `${bytes} bytes (${describeShape(frameShape(config.radar), config.samples.format)})`;
    if (frames === 0)
      throw new ConfigError(
        `${name} holds ${size} bytes of samples, less than one frame of ${frame}. ${this.advice(size)}`,
      );
    reports.warn(
      `${name} is not a whole number of frames: its ${size} bytes of samples are ${frames} × ${frame}, and ` +
        `${rest} bytes of an incomplete last frame, which is left out. Unless the capture was cut short, a setting is wrong. ${this.advice(size)}`,
    );
  }

  /** The single changes that would make the size fit. */
  private advice(size: number): string {
    const { radar, samples, source } = this.config;
    if (size === 0) return 'Nothing was captured, or the copy failed.';
    const { format } = samples;
    const [receivers, transmitters] = [radar.rx.length, radar.tx.length];
    const complex = datatypeOf(format).complex;
    const changes: [number, string][] = [
      complex ? [1 / 2, `samples.format=r${format.slice(1)}`] : [2, `samples.format=c${format.slice(1)}`],
      ...[1, 2, 3, 4].map((n): [number, string] => [n / receivers, `${n} in radar.rx`]),
      ...[1, 2, 3].map((n): [number, string] => [n / transmitters, `${n} in radar.tx`]),
      [1 / 2, `radar.chirpsPerTx=${radar.chirpsPerTx / 2}`],
      [1 / 2, `radar.samplesPerChirp=${radar.samplesPerChirp / 2}`],
    ];
    const fitting = changes.filter(
      ([scale, text]) => size % Math.round(this.bytes * scale) === 0 && !text.endsWith('.5'),
    );
    if (fitting.length === 0)
      return source?.type === 'file' && source.cfg !== undefined
        ? `Check that it was captured with ${source.cfg}, on that board.`
        : 'Check samples.format, radar.samplesPerChirp, radar.chirpsPerTx, radar.tx and radar.rx.';
    const halved = (2 * size) % this.bytes === 0;
    return (
      `The size would fit any one of: ${fitting.map(([, text]) => text).join('; ')}.` +
      (halved ? ' A DCA1000 set to the wrong number of LVDS lanes also writes half the size.' : '')
    );
  }
}

/** The frames of the next `limit` bytes, or of all that remain, with no clock. */
export async function* splitFrames(
  reader: ByteReader,
  cutter: FrameCutter,
  reports: Reports,
  limit = Infinity,
): AsyncGenerator<Frame> {
  const sized = reader.size !== undefined;
  const size = Math.min(limit, (reader.size ?? Infinity) - reader.position);
  if (sized) cutter.checkSize(size, reports);
  let read = 0;
  for (let number = 0; read < size; number++) {
    const next = cutter.begin();
    const whole = size - read >= cutter.bytes;
    if (!whole && sized) return;
    const filled = await reader.fill(whole ? next.into : next.into.subarray(0, size - read));
    read += filled;
    if (filled < cutter.bytes) break;
    yield next.finish(number);
  }
  if (!sized) cutter.checkSize(read, reports);
}

/** For a header that promises more than the file has. */
export function warnIfShort(reader: ByteReader, name: string, promised: number, reports: Reports): void {
  const present = (reader.size ?? Infinity) - reader.position;
  if (present < promised)
    reports.warn(
      `${name} is cut short: its header promises ${promised} bytes of samples, and it has ${present}.`,
    );
}
