// Raw frames into SigMF, .npy or a bare file.
import { rm } from 'node:fs/promises';
import { npyHeader } from '../../formats/npy.js';
import { rearranger } from '../../formats/repack.js';
import { captureText, META_END, metaStart, SIGMF_SUFFIX, sigmfLayout } from '../../formats/sigmf.js';
import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import type { Frame } from '../../model/frame.js';
import { radarFigures } from '../../model/radar.js';
import { frameBytes, frameShape } from '../../model/samples.js';
import { AppendFile, unwritable, type RecordFile } from './append-file.js';

export const SIGMF_EXTENSIONS = ['.sigmf-data', '.sigmf-meta'];
/** A longer jump in the frame numbers is a restart of the front end, and no measure of the gap. */
const LONGEST_GAP = 1e6;

/** The metadata is whole JSON after every frame, and never behind the data. */
export async function createSigmf(
  stem: string,
  config: RadarConfig,
  overwrite = false,
): Promise<RecordFile<Frame>> {
  const { radar, samples } = config;
  const shape = frameShape(radar);
  const { centreFrequency, frameDuration } = radarFigures(radar, true);
  const perFrame = shape.chirp * shape.sample;
  const interleave = rearranger(shape, samples, sigmfLayout(samples.format));
  const interleaved = new Uint8Array(frameBytes(radar, samples));
  const end = Buffer.from(META_END);

  const files: AppendFile[] = [];
  const close = async (): Promise<void> => void (await Promise.all(files.map((file) => file.close())));
  try {
    for (const extension of SIGMF_EXTENSIONS)
      files.push(await AppendFile.create(stem + extension, overwrite));
    await files[1].write(Buffer.from(metaStart(config, shape) + META_END));
  } catch (error) {
    await close();
    for (const extension of SIGMF_EXTENSIONS.slice(0, files.length)) await rm(stem + extension);
    throw error;
  }
  const [data, meta] = files;
  let last: { number: number; index: number } | undefined;

  return {
    get bytes() {
      return data.bytes + meta.bytes;
    },
    async write({ number, time, data: bytes }) {
      const step = last ? number - last.number : 0;
      const index = last ? last.index + (step > 0 && step < LONGEST_GAP ? step : 1) : 0;
      const capture = {
        start: (data.bytes / interleaved.length) * perFrame,
        globalIndex: index * perFrame,
        datetime: time - frameDuration / 2,
        stamp: { number, time },
      };
      const entry = Buffer.from(`${last ? ',' : ''}\n${captureText(capture, centreFrequency)}${META_END}`);
      await meta.replaceEnd(end, entry);
      interleave(bytes, interleaved);
      try {
        await data.write(interleaved);
      } catch (error) {
        await meta.replaceEnd(entry, end);
        throw error;
      }
      last = { number, index };
    },
    close,
  };
}

/** Its shape is (frames, then the axes of `samples.order`). */
async function createNpy(
  path: string,
  { radar, samples }: RadarConfig,
  overwrite: boolean,
): Promise<RecordFile<Frame>> {
  const shape = frameShape(radar);
  const header = (frames: number): Buffer =>
    npyHeader(samples, [frames, ...samples.order.map((axis) => shape[axis])]);
  const file = await AppendFile.create(path, overwrite);
  await file.write(header(0));
  let frames = 0;
  return file.taking(async ({ data }: Frame) => {
    await file.write(data);
    await file.writeAt(0, header(++frames));
  });
}

/** One file, whose name gives its format. */
export async function openSampleFile(
  path: string,
  config: RadarConfig,
  overwrite = false,
): Promise<RecordFile<Frame>> {
  if (/\.(sigmf|wav|pcap|pcapng)$/i.test(path))
    throw new ConfigError(
      `Cannot write ${path}: chirpd only reads that format. Name a .sigmf-meta, .npy or .bin file.`,
    );
  try {
    if (SIGMF_SUFFIX.test(path)) return await createSigmf(path.replace(SIGMF_SUFFIX, ''), config, overwrite);
    if (/\.npy$/i.test(path)) return await createNpy(path, config, overwrite);
    const file = await AppendFile.create(path, overwrite);
    return file.taking(({ data }: Frame) => file.write(data));
  } catch (error) {
    throw unwritable(path, error);
  }
}
