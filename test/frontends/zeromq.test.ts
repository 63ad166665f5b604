import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { curveKeyPair, Publisher, Push, Subscriber, XPublisher } from 'zeromq';
import { encodeTagged } from '../../src/formats/gnuradio.js';
import { encodePackets } from '../../src/formats/packet.js';
import { openSource } from '../../src/frontends/open.js';
import { bufferFreer } from '../../src/kernels/addon.js';
import { openEmulator } from '../../src/simulation/emulators/open.js';
import { Stage, withScene } from '../../src/simulation/emulators/stage.js';
import { Simulator } from '../../src/simulation/simulator.js';
import {
  background,
  collector,
  cut,
  linkConfig,
  samplesOf,
  startSource,
  TINY_RADAR,
} from '../support/links.js';
import { freeEndpoint, scratchFolder, until } from '../support/processes.js';

const zeromq = async (source, rest?) =>
  linkConfig({ type: 'zeromq', endpoint: await freeEndpoint(), ...source }, rest);

async function sender(Kind, { source }, options = {}) {
  const socket = new Kind({ linger: 0, ...options });
  onTestFinished(() => socket.close());
  // The last socket lets go of the port a moment after it is closed.
  await until(() =>
    socket.bind(source.endpoint).then(
      () => true,
      () => false,
    ),
  );
  return socket;
}

function emulate(config) {
  const warnings = [];
  const log = { info() {}, warn: (message) => warnings.push(message) };
  return { warnings, ...background((signal) => openEmulator(config)(new Stage(config, { log, signal }))) };
}

test('counts a gap in the frame numbers as lost', async () => {
  const config = await zeromq({ socket: 'pull' });
  const push = await sender(Push, config);
  const { got } = startSource(config);
  for (const number of [5, 6, 9]) await push.send(encodePackets(config, number, samplesOf(config, number)));
  await until(() => got.frames.length === 3);
  expect(got.frames.map(({ data }) => data)).toEqual([5, 6, 9].map((number) => samplesOf(config, number)));
  expect(got.lost).toBe(2);
});

test('raw: a sender that restarts in mid-frame does not shift the frames after it', async () => {
  const config = await zeromq({ socket: 'pull', framing: 'raw' });
  const frames = [0, 1, 2].map((number) => samplesOf(config, number));
  const { got } = startSource(config);
  const first = await sender(Push, config);
  await first.send(Buffer.concat([frames[0], frames[1].subarray(0, 100)]));
  await until(() => got.frames.length === 1);
  first.close();
  await until(() => got.states.at(-1).state === 'reconnecting');
  const second = await sender(Push, config);
  for (const piece of cut(frames[2], [7, 300])) await second.send(piece);
  await until(() => got.frames.length === 2);
  expect(got.frames.map(({ data }) => data)).toEqual([frames[0], frames[2]]);
  expect(got.damaged).toEqual([expect.stringContaining('after 100 of')]);
});

test('raw: tag headers are refused, not read as samples', async () => {
  const config = await zeromq({ socket: 'pull', framing: 'raw' });
  const push = await sender(Push, config);
  const refused = expect(startSource(config).done).rejects.toThrow('Use framing: gnuradio');
  await push.send(encodeTagged(0, [], samplesOf(config, 0)));
  await refused;
});

test('gnuradio: one message alone is read, though none follows to show the size of an item', async () => {
  const config = await zeromq({ socket: 'pull', framing: 'gnuradio', frameTag: 'frame' });
  const push = await sender(Push, config);
  const { got } = startSource(config);
  const frames = [0, 1].map((number) => samplesOf(config, number));
  const tags = [1000, 1128].map((offset) => ({ offset, key: 'frame', value: 128 }));
  await push.send(encodeTagged(1000, tags, Buffer.concat(frames)));
  await until(() => got.frames.length === 2);
  expect(got.frames.map(({ data }) => data)).toEqual(frames);
});

test('a key frame that is not configured is still left out', async () => {
  const config = await zeromq({ framing: 'raw' });
  const publisher = await sender(Publisher, config);
  const { got } = startSource(config);
  await until(async () => (await publisher.send(['radar', samplesOf(config, 0)]), got.frames.length >= 2));
  expect(got.frames[1].data).toEqual(samplesOf(config, 0));
});

test('keeps one socket while it waits, so that a publisher that starts late is heard at once', async () => {
  const config = await zeromq({ framing: 'raw', timeout: 0.05 });
  const connect = vi.spyOn(Subscriber.prototype, 'connect');
  onTestFinished(() => connect.mockRestore());
  const { got } = startSource(config);
  await until(() => got.states.some(({ detail }) => detail?.includes('No sender')));
  const publisher = await sender(XPublisher, config);
  await publisher.receive();
  await publisher.send(samplesOf(config, 0));
  await until(() => got.frames.length === 1);
  expect(connect).toHaveBeenCalledOnce();
});

test('says which kind of sender it wants, and takes the right one when it comes', async () => {
  const config = await zeromq({ socket: 'pull', framing: 'raw', timeout: 0.2 });
  const wrong = await sender(Publisher, config);
  const { got } = startSource(config);
  await until(() => got.states.some(({ detail }) => detail?.includes('a PUSH socket that binds')));
  wrong.close();
  const push = await sender(Push, config);
  await until(async () => (await push.send(samplesOf(config, 0)), got.frames.length > 0));
});

const FRAMINGS = [{ framing: 'chirpd' }, { framing: 'raw' }, { framing: 'gnuradio', frameTag: 'frame' }];
const LINKS = ['sub', 'pull', 'req'].flatMap((socket) =>
  [false, true].flatMap((bind) => FRAMINGS.map((framing) => ({ socket, bind, ...framing }))),
);

test.each(LINKS)(
  "$socket, bind $bind, $framing: every frame is the simulator's, from the first",
  async (source) => {
    const config = await zeromq(source);
    const { got } = startSource(config);
    emulate(config);
    await until(() => got.frames.length >= 3);
    const simulator = new Simulator(withScene(config));
    for (const { data } of got.frames.slice(0, 3))
      expect(data.equals(simulator.next().frame.data)).toBe(true);
  },
);

describe('CURVE', () => {
  function keys() {
    const pair = curveKeyPair();
    const keyFile = join(scratchFolder(), 'keys.json');
    writeFileSync(keyFile, JSON.stringify(pair));
    return { keyFile, publicKey: pair.publicKey };
  }

  async function rig(bind, senderKeys) {
    const [ours, theirs] = [keys(), keys()];
    const config = await zeromq({
      socket: 'pull',
      bind,
      curve: { keyFile: ours.keyFile, allowedKeys: [theirs.publicKey] },
    });
    const { endpoint } = config.source;
    const curve = { keyFile: (senderKeys ?? theirs).keyFile, serverKey: ours.publicKey };
    emulate(await zeromq({ socket: 'pull', bind, endpoint, curve: senderKeys === null ? undefined : curve }));
    return startSource(config).got;
  }

  test.each([true, false])('lets in a listed sender, with bind %s', async (bind) => {
    const got = await rig(bind);
    await until(() => got.frames.length >= 2);
  });

  test('refuses a sender whose key is not listed', async () => {
    const stranger = keys();
    const got = await rig(true, stranger);
    await until(() => got.warnings.some((warning) => warning.includes(stranger.publicKey)));
    expect(got.frames).toEqual([]);
  });

  test('refuses a sender with no key', async () => {
    const got = await rig(true, null);
    await until(() => got.states.some(({ detail }) => detail?.includes('CURVE keys')));
    expect(got.frames).toEqual([]);
  });

  test('one file serves both ends of a rig when the key lists itself', async () => {
    const { keyFile, publicKey } = keys();
    const config = await zeromq({ curve: { keyFile, allowedKeys: [publicKey] } });
    emulate(config);
    const { got } = startSource(config);
    await until(() => got.frames.length >= 2);
  });
});

test.each(['raw', 'chirpd'])(
  '%s: a message is freed once nothing reads it, and not before',
  async (framing) => {
    const config = await zeromq(
      { socket: 'pull', framing },
      { radar: { ...TINY_RADAR, samplesPerChirp: 256, chirpsPerTx: 32 } },
    );
    const push = await sender(Push, config);
    const [frames, freed] = [[], []];
    const free = (buffer) => (bufferFreer()(buffer), freed.push(buffer));
    background((signal) =>
      openSource(config, free)({ ...collector().sink, frame: (frame) => frames.push(frame) }, signal),
    );
    const samples = [0, 1, 2, 3].map((number) => samplesOf(config, number));
    for (const [number, data] of samples.entries()) {
      const message = framing === 'raw' ? data : encodePackets(config, number, data)[0];
      for (const piece of cut(message, [number === 2 ? 40_000 : Infinity])) await push.send(piece);
    }
    await until(() => frames.length === 4);
    expect(frames.map(({ data }, i) => samples[i].equals(data))).toEqual([true, true, true, true]);
    const whileHeld = freed.length;
    for (const frame of frames) frame.release();
    expect(freed.length - whileHeld).toBe(framing === 'raw' ? 3 : 2);
    expect(freed.every(({ byteLength }) => byteLength === 0)).toBe(true);
  },
);
