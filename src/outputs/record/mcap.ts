// Messages as MCAP: each as it is published, and again in the schemas that Foxglove draws.
import { FrameTransform, PointCloud, SceneUpdate } from '@foxglove/schemas/jsonschema.js';
import { mountTransform, pointCloud, sceneUpdate } from '../../formats/foxglove.js';
import type { RecordFile } from './append-file.js';
import { McapFile } from './mcap-file.js';
import type { Line } from './recorders.js';

/** s. MCAP's nanoseconds are unsigned, in 64 bits. */
const LATEST_TIME = 1.8e10;

const field = (type: string): { type: string } => ({ type });
const ENVELOPE = {
  type: 'object',
  properties: {
    type: field('string'),
    version: field('number'),
    sensor: field('string'),
    frame: field('number'),
    time: field('number'),
  },
};

const encode = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));

export async function createMcap(path: string): Promise<RecordFile<Line>> {
  const mcap = await McapFile.create(path);
  const mounted = new Set<string>();
  let frameTime: number | undefined;

  async function write({ message, json }: Line): Promise<void> {
    const { type, sensor, frame } = message;
    // Status runs on the wall clock, which a replayed recording's frames do not.
    if (type !== 'status') frameTime = message.time;
    const seconds = Math.min(Math.max(frameTime ?? message.time, 0), LATEST_TIME);
    const stamp = { sec: Math.floor(seconds), nsec: Math.floor((seconds % 1) * 1e9) };
    const logTime = BigInt(stamp.sec) * 1_000_000_000n + BigInt(stamp.nsec);
    const add = (kind: string, schemaName: string, schema: object, data: Buffer): Promise<void> =>
      mcap.add(
        { name: `${kind}/${sensor}`, schemaName, schema },
        { sequence: frame >>> 0, logTime, publishTime: logTime, data },
      );

    await add(type, `chirpd.${type}`, ENVELOPE, Buffer.from(json));
    if (type === 'tracks')
      await add('scene', 'foxglove.SceneUpdate', SceneUpdate, encode(sceneUpdate(message, stamp)));
    if (type !== 'detections') return;
    if (!mounted.has(sensor))
      await add('mount', 'foxglove.FrameTransform', FrameTransform, encode(mountTransform(message, stamp)));
    mounted.add(sensor);
    await add('points', 'foxglove.PointCloud', PointCloud, encode(pointCloud(message, stamp)));
  }

  return mcap.file.taking(write, () => mcap.finish());
}
