// Messages as MCAP: each as it is published, and again in the schemas that Foxglove draws.
import { FrameTransform, PointCloud, SceneUpdate } from '@foxglove/schemas/jsonschema.js';
import { McapWriter } from '@mcap/core';
import { rm } from 'node:fs/promises';
import { mountTransform, pointCloud, sceneUpdate } from '../../formats/foxglove.js';
import { AppendFile, type RecordFile } from './append-file.js';
import type { Line } from './recorders.js';

/** A chunk reaches the disk when it is full, so this is what a kill can lose. */
const CHUNK_BYTES = 16 * 2 ** 10;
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
  const file = await AppendFile.create(path);
  let failed = false;
  const writer = new McapWriter({
    chunkSize: CHUNK_BYTES,
    writable: {
      position: () => BigInt(file.bytes),
      async write(bytes) {
        failed = true;
        await file.write(bytes);
        failed = false;
      },
    },
  });
  try {
    await writer.start({ profile: '', library: 'chirpd' });
  } catch (error) {
    await file.close();
    await rm(path);
    throw error;
  }
  const channels = new Map<string, number>();
  let frameTime: number | undefined;

  async function channelOf(topic: string, name: string, schema: object): Promise<number> {
    let id = channels.get(topic);
    if (id === undefined) {
      const schemaId = await writer.registerSchema({ name, encoding: 'jsonschema', data: encode(schema) });
      id = await writer.registerChannel({ topic, schemaId, messageEncoding: 'json', metadata: new Map() });
      channels.set(topic, id);
    }
    return id;
  }

  async function write({ message, json }: Line): Promise<void> {
    const { type, sensor, frame } = message;
    // Status runs on the wall clock, which a replayed recording's frames do not.
    if (type !== 'status') frameTime = message.time;
    const seconds = Math.min(Math.max(frameTime ?? message.time, 0), LATEST_TIME);
    const stamp = { sec: Math.floor(seconds), nsec: Math.floor((seconds % 1) * 1e9) };
    const logTime = BigInt(stamp.sec) * 1_000_000_000n + BigInt(stamp.nsec);
    const add = async (kind: string, name: string, schema: object, data: Buffer): Promise<void> => {
      const channelId = await channelOf(`${kind}/${sensor}`, name, schema);
      await writer.addMessage({ channelId, sequence: frame >>> 0, logTime, publishTime: logTime, data });
    };

    await add(type, `chirpd.${type}`, ENVELOPE, Buffer.from(json));
    if (type === 'tracks')
      await add('scene', 'foxglove.SceneUpdate', SceneUpdate, encode(sceneUpdate(message, stamp)));
    if (type !== 'detections') return;
    if (!channels.has(`mount/${sensor}`))
      await add('mount', 'foxglove.FrameTransform', FrameTransform, encode(mountTransform(message, stamp)));
    await add('points', 'foxglove.PointCloud', PointCloud, encode(pointCloud(message, stamp)));
  }

  // An index would list the chunk that was not written. Without one, the file reads from its start.
  return file.taking(write, async () => (failed ? undefined : writer.end()));
}
