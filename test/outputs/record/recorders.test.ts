import { existsSync, readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { McapIndexedReader, McapStreamReader } from '@mcap/core';
import { Ajv } from 'ajv';
import { describe, expect, test, vi } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { Recorder } from '../../../src/outputs/record/recorder.js';
import { openRecorders } from '../../../src/outputs/record/recorders.js';
import { openSampleFile } from '../../../src/outputs/record/sample-files.js';
import { Quota, Series } from '../../../src/outputs/record/series.js';
import {
  expectTargets,
  inPairs,
  interleaved,
  keptLog,
  pack,
  plant,
  RADAR,
  saved,
  TARGETS,
} from '../../support/planted.js';
import { readFrames, replay } from '../../support/replay.js';

const cube = plant();
const data = pack(inPairs(cube.flat(3), true));
const base = { id: 'gate', radar: RADAR, samples: { iq: 'qqii' } };
// As text, which compares much faster than bytes.
const comparable = (frames) => frames.map((frame) => ({ ...frame, data: frame.data.toString('base64') }));
const frameOf = (number) => ({ number, time: 1.7e9 + number / 16, data });
const upTo = (length) => Array.from({ length }, (_, i) => i);

async function record(settings, numbers, afterEach = () => {}) {
  const [output] = await openRecorders(parseConfig({ ...base, record: settings }), keptLog());
  for (const number of numbers) {
    const lent = Buffer.from(data);
    output.frame({ ...frameOf(number), data: lent });
    lent.fill(0);
    await output.flush();
    afterEach();
  }
  await output.close();
  return output.counts;
}

describe('record.samples', () => {
  test("writes SigMF as the standard has it: I then Q, channels side by side, and the stream's gaps", async () => {
    const at = saved({});
    await record({ samples: at('new/walk') }, [7, 10]);
    const frame = pack(interleaved(cube));
    expect(readFileSync(at('new/walk.sigmf-data')).equals(Buffer.concat([frame, frame]))).toBe(true);
    expect(JSON.parse(readFileSync(at('new/walk.sigmf-meta'), 'utf8'))).toMatchObject({
      global: { 'core:datatype': 'ci16_le', 'core:num_channels': 4, 'core:sample_rate': 4e6 },
      annotations: [],
      captures: [
        {
          'core:sample_start': 0,
          'core:global_index': 0,
          'core:datetime': expect.stringMatching(/^2023-11-14T22:13:20\.43656\dZ$/),
        },
        { 'core:sample_start': 2048, 'core:global_index': 3 * 2048 },
      ],
    });
  });

  test('reads back, with no configuration, as the very frames that came, through a restart of their numbers', async () => {
    const at = saved({});
    await record({ samples: at('walk.sigmf-meta') }, [7, 8, 11, 0]);
    const { frames, lost, config } = await readFrames(at('walk.sigmf-data'));
    expect(comparable(frames)).toEqual(comparable([7, 8, 11, 0].map(frameOf)));
    expect(lost).toBe(2);
    expect(config).toMatchObject(base);
  });

  test.each([[{ fileBytes: 3.5 * data.length }], [{ fileSeconds: 3 / 16 }]])(
    'rotates by %o, and replays whole by its folder or its name',
    async (limit) => {
      const at = saved({});
      await record({ samples: `${at()}/`, ...limit }, upTo(8));
      const sizes = [1, 2, 3].map((n) => statSync(at(`samples_000${n}.sigmf-data`)).size / data.length);
      expect(sizes).toEqual([3, 3, 2]);
      for (const name of ['', 'samples', 'samples.sigmf-meta'])
        expect(comparable((await readFrames(at(name))).frames)).toEqual(comparable(upTo(8).map(frameOf)));
    },
  );

  test('keeps to its quota across runs, by deleting its own oldest files and no others', async () => {
    const others = { 'walk.sigmf-data': 'mine', 'walk_notes.txt': 'mine', 'walk_0001.txt': 'mine' };
    const at = saved(others);
    const quotaBytes = 7 * data.length;
    const used = () =>
      readdirSync(at()).reduce((sum, name) => sum + (name in others ? 0 : statSync(at(name)).size), 0);
    const settings = { samples: at('walk'), quotaBytes, fileBytes: 2.5 * data.length };
    for (const start of [0, 10])
      await record(
        settings,
        upTo(10).map((i) => start + i),
        () => expect(used()).toBeLessThanOrEqual(quotaBytes),
      );
    expect((await readFrames(at())).frames.map(({ number }) => number)).toEqual([14, 15, 16, 17, 18, 19]);
    for (const name in others) expect(readFileSync(at(name), 'utf8')).toBe('mine');
  });

  test('leaves a file that exists alone, and leaves no empty file', async () => {
    const at = saved({ 'walk.sigmf-meta': 'mine' });
    await record({ samples: at('walk') }, [0]);
    await record({ samples: at('walk') }, []);
    expect(readFileSync(at('walk.sigmf-meta'), 'utf8')).toBe('mine');
    expect(readdirSync(at()).sort()).toEqual([
      'walk.sigmf-meta',
      'walk_0001.sigmf-data',
      'walk_0001.sigmf-meta',
    ]);
  });

  test('opens with its metadata or its last file cut anywhere, as after a power cut', async () => {
    const at = saved({});
    await record({ samples: at('walk'), fileSeconds: 3 / 16 }, upTo(4));
    truncateSync(at('walk_0001.sigmf-meta'), statSync(at('walk_0001.sigmf-meta')).size - 40);
    for (const size of [100, 0]) {
      truncateSync(at('walk_0002.sigmf-data'), size);
      expect((await readFrames(at())).frames.map(({ number }) => number)).toEqual([0, 1, 2]);
    }
  });

  test('keeps an array model, a calibration and the settings of the detector and the tracker', async () => {
    const at = saved({});
    const config = parseConfig({
      radar: { ...RADAR, rx: { geometry: 'ula', elements: 4, spacing: 0.002 } },
      calibration: { version: 1, rangeBias: 0.1 },
      detection: { removeStatic: true },
      tracking: { processNoise: 7 },
    });
    const file = await openSampleFile(at('a.sigmf-meta'), config);
    await file.write(frameOf(0));
    await file.close();
    const { config: replayed } = await readFrames(at('a'));
    for (const key of ['radar', 'calibration', 'detection', 'tracking'])
      expect(JSON.stringify(replayed[key])).toBe(JSON.stringify(config[key]));
  });

  test('of a later major version is refused', async () => {
    const at = saved({});
    await record({ samples: at('a') }, [0]);
    saved({ 'a.sigmf-meta': readFileSync(at('a.sigmf-meta'), 'utf8').replace('"1.0.0"', '"2.0.0"') }, at());
    await expect(readFrames(at('a'))).rejects.toThrow(/version "2.0.0".*Update chirpd/);
  });

  test('refuses a path that cannot be written, and a quota too small for its frames', async () => {
    const at = saved({ file: '' });
    await expect(record({ samples: at('file/walk') }, [])).rejects.toThrow(/Cannot write .*file\/walk/);
    await expect(record({ samples: at('walk'), quotaBytes: 5e4 }, [])).rejects.toThrow(
      'less than two frames',
    );
  });
});

test.each(['a.bin', 'a.npy', 'a.sigmf-meta'])(
  'a single file %s replays, and is replaced only when asked',
  async (name) => {
    const path = saved({})(name);
    for (const overwrite of [false, true]) {
      const file = await openSampleFile(path, parseConfig(base), overwrite);
      for (const number of [0, 1]) await file.write(frameOf(number));
      await file.close();
    }
    await expect(openSampleFile(path, parseConfig(base))).rejects.toThrow('exists already');
    const { detections } = await replay(path, { base });
    expect(detections).toHaveLength(2);
    expectTargets(detections[1]);
  },
);

test.each([
  [{ samples: true }, /record.samples: expected a name to record under, such as data\/walk/],
  [{ messages: { path: 'a' } }, /record.messages: expected a file name/],
  [{ messages: 'walk.csv' }, /record.messages: .*process --format csv/],
])('record: %o is refused with what to write', (record, message) =>
  expect(() => parseConfig({ record })).toThrow(message),
);

describe('a recorder', () => {
  function recorderWith(write) {
    const log = keptLog();
    const series = new Series(saved({})('a'), ['.x'], false);
    const create = async () => ({ bytes: 0, write, async close() {} });
    const limits = { fileBytes: Infinity, fileSeconds: Infinity, quota: new Quota(Infinity, []) };
    return { log, recorder: new Recorder({ key: 'record.samples', series, create, log, ...limits }) };
  }

  test('on a stalled disk holds a bounded backlog, and counts the rest', async () => {
    let resume;
    const stall = new Promise((resolve) => (resume = resolve));
    const { recorder, log } = recorderWith(() => stall);
    for (const item of upTo(100)) recorder.add(() => ({ item, bytes: 2 ** 20, time: item }));
    resume();
    await recorder.close();
    expect([recorder.recorded, recorder.dropped]).toEqual([32, 68]);
    expect(log.warnings[0]).toContain('too slow');
  });

  test('on a full disk says so once, and starts again when there is room', async () => {
    let [full, now] = [true, 0];
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
    const { recorder, log } = recorderWith(async () => {
      if (full) throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
    });
    for (; now < 30_000; now += 1000) {
      full = now < 12_000;
      recorder.add(() => ({ item: now, bytes: 1, time: now }));
      await recorder.flush().catch(() => {});
    }
    clock.mockRestore();
    expect([recorder.dropped, recorder.recorded]).toEqual([15, 15]);
    expect(log.errors).toEqual([expect.stringContaining('the disk is full')]);
  });
});

describe('record.messages', () => {
  const still = pack(
    inPairs(
      plant(
        RADAR,
        TARGETS.map((target) => ({ ...target, rangeRate: 0 })),
      ).flat(3),
      true,
    ),
  );
  const indexed = (bytes) =>
    McapIndexedReader.Initialize({
      readable: {
        size: async () => BigInt(bytes.length),
        read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
      },
    });
  const mount = { position: [1, 2, 3], yaw: 90 };
  async function processed(name, more = {}) {
    const at = saved({ 'a.bin': Buffer.concat(Array(12).fill(still)) });
    const { messages } = await replay(at('a.bin'), {
      base: { ...base, mount, record: { messages: at(name), ...more } },
    });
    return { at, messages: JSON.parse(JSON.stringify(messages)) };
  }

  test('as NDJSON holds every message, and rotates between frames', async () => {
    const { at, messages } = await processed('out.ndjson', { fileSeconds: 0.28 });
    const files = [1, 2].map((n) =>
      readFileSync(at(`out_000${n}.ndjson`), 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    );
    expect(files).toEqual([messages.slice(0, 18), messages.slice(18)]);
    expect(existsSync(at('out_0003.ndjson'))).toBe(false);
  });

  test("as MCAP opens in the official reader, with Foxglove's schemas", async () => {
    const { at, messages } = await processed('out.mcap');
    const bytes = readFileSync(at('out.mcap'));
    const reader = await indexed(bytes);
    const json = (encoded) => JSON.parse(Buffer.from(encoded).toString());
    const ajv = new Ajv({ strict: false });
    const valid = new Map(
      [...reader.schemasById].map(([id, schema]) => [id, ajv.compile(json(schema.data))]),
    );
    const found = {};
    for await (const { channelId, data, logTime, sequence } of reader.readMessages({ validateCrcs: true })) {
      const { schemaId } = reader.channelsById.get(channelId);
      expect(valid.get(schemaId)(json(data)), JSON.stringify(valid.get(schemaId).errors)).toBe(true);
      expect(Number(logTime) / 1e9).toBeCloseTo(messages[3 * sequence].time, 8);
      (found[reader.schemasById.get(schemaId).name] ??= []).push(json(data));
    }
    for (const type of ['detections', 'tracks', 'hypotheses'])
      expect(found[`chirpd.${type}`]).toEqual(messages.filter((message) => message.type === type));

    const [cloud] = found['foxglove.PointCloud'];
    const points = Buffer.from(cloud.data, 'base64');
    messages[0].detections.forEach(({ position: [x, y, z], rangeRate, snr }, i) => {
      for (const [name, value] of Object.entries({ x, y, z, rangeRate, snr })) {
        const { offset } = cloud.fields.find((field) => field.name === name);
        expect(points.readFloatLE(i * cloud.point_stride + offset)).toBeCloseTo(value, 4);
      }
    });
    const { tracks } = messages.at(-2);
    expect(tracks.length).toBeGreaterThan(0);
    expect(
      found['foxglove.SceneUpdate']
        .at(-1)
        .entities.map(({ id, spheres }) => [id, Object.values(spheres[0].pose.position)]),
    ).toEqual(tracks.map(({ id, position }) => [String(id), position]));
    const half = expect.closeTo(Math.SQRT1_2, 9);
    expect(found['foxglove.FrameTransform']).toMatchObject([
      { translation: { x: 1, y: 2, z: 3 }, rotation: { x: 0, y: 0, z: half, w: half } },
    ]);
  });

  test('as MCAP is a whole file after every message, across chunks, and indexed once closed', async () => {
    const path = saved({})('live.mcap');
    const [output] = await openRecorders(parseConfig({ record: { messages: path } }), keptLog());
    const sequences = () => {
      const stream = new McapStreamReader({ validateCrcs: true });
      stream.append(readFileSync(path));
      const found = [];
      for (let next; (next = stream.nextRecord());) if (next.type === 'Message') found.push(next.sequence);
      expect(stream.done()).toBe(true);
      return found;
    };
    for (const frame of upTo(25)) {
      expect(sequences()).toEqual(upTo(frame));
      const message = { type: 'truth', sensor: `s${frame >> 3}`, frame, time: frame };
      output.message(message, JSON.stringify({ ...message, padding: 'x'.repeat(30_000) }));
      await output.flush();
    }
    await output.close();
    expect(sequences()).toEqual(upTo(25));
    const { chunkIndexes, statistics } = await indexed(readFileSync(path));
    expect([chunkIndexes.length, statistics.messageCount]).toEqual([3, 25n]);
  });
});
