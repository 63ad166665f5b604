import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { Push, Subscriber } from 'zeromq';
import { createSimulator } from '../../src/index.js';
import { freeEndpoint, startChirpd, until } from '../support/processes.js';
import { ask, collect, configFile, serve, SMALL_RADAR, STILL_TARGET } from '../support/service.js';

const ofType = (messages, type) => messages.filter((message) => message.type === type);

/** One confirmed track, on the target. */
const onTarget = ({ type, tracks }) => {
  const confirmed = type === 'tracks' ? tracks.filter((track) => track.status === 'confirmed') : [];
  return (
    confirmed.length === 1 && Math.hypot(confirmed[0].position[0] - 9, confirmed[0].position[1] - 3) < 0.5
  );
};

/** A service that takes raw frames from the test. `send` keeps their order. */
async function fedService(settings, options?) {
  const socket = new Push({ linger: 0 });
  onTestFinished(() => socket.close());
  await socket.bind('tcp://127.0.0.1:*');
  const source = {
    type: 'zeromq',
    endpoint: socket.lastEndpoint,
    socket: 'pull',
    framing: 'raw',
    timeout: 60,
  };
  const service = await serve({ ...settings, source }, [], options);
  const messages = collect(service.endpoint);
  await until(() => messages.length > 0);
  let sending = Promise.resolve();
  const send = (data) => (sending = sending.then(() => socket.send(data)));
  return { service, messages, send };
}

test('at twice the load that it can process, delay and memory stay bounded and every frame is accounted for', async () => {
  const radar = { ...SMALL_RADAR, samplesPerChirp: 256, chirpsPerTx: 128, sampleRate: 20e6 };
  const { data } = createSimulator({ radar, scene: STILL_TARGET }).next().frame;
  const { service, messages, send } = await fedService({ radar, queue: { frames: 4 } });
  const memory = async () =>
    Number(/^process_resident\S+ (\d+)/m.exec((await ask(service.url, '/metrics')).body)[1]);

  // Two frames go in for each one that comes out: twice the load, on a machine of any speed.
  let sent = 0;
  const sendTwo = () => sent < 3000 && [0, 1].forEach(() => (sent++, send(data)));
  const pacer = new Subscriber({ linger: 0 });
  onTestFinished(() => pacer.close());
  pacer.connect(service.endpoint);
  pacer.subscribe('detections/', 'status/');
  await pacer.receive();
  void (async () => {
    for await (const [topic] of pacer) if (String(topic).startsWith('detections')) sendTwo();
  })();
  for (let i = 0; i < 8; i++) sendTwo();
  await until(() => sent >= 1000, 100_000);
  const early = await memory();
  const last = await until(
    () => ofType(messages, 'status').find(({ frames }) => frames.in === 3000),
    100_000,
  );

  expect(last.frames).toMatchObject({ damaged: 0, lost: 0 });
  expect(last.frames.dropped).toBeGreaterThan(1400);
  await until(() => ofType(messages, 'detections').at(-1).frame === 2999);
  expect(ofType(messages, 'detections')).toHaveLength(last.frames.processed);
  for (const { frames, queued } of ofType(messages, 'status')) {
    expect(frames.in).toBe(frames.processed + frames.dropped + frames.damaged);
    expect(queued).toBeLessThanOrEqual(4 + 1);
  }
  // Keeping the frames that it could not process would have taken over 500 MB.
  expect((await memory()) - early).toBeLessThan(150e6);
});

test('a stalled subscriber and a stalled browser take nothing from a fast subscriber', async () => {
  // Large messages fill the stalled readers' buffers soon.
  const settings = { detection: { falseAlarmRate: 0.05 }, tracking: { enabled: false } };
  const simulator = createSimulator({ radar: SMALL_RADAR, scene: STILL_TARGET });
  const { data } = simulator.next().frame;
  const { service, messages, send } = await fedService({
    ...settings,
    publish: { endpoint: 'tcp://127.0.0.1:*' },
  });
  const stalled = new Subscriber({ linger: 0, receiveHighWaterMark: 1, receiveBufferSize: 4096 });
  onTestFinished(() => stalled.close());
  stalled.connect(service.endpoint);
  stalled.subscribe();
  await stalled.receive();
  const browser = new WebSocket(`${service.url.replace('http', 'ws')}live`);
  onTestFinished(() => browser.terminate());
  await once(browser, 'open');
  browser.pause();

  let sent = 0;
  const newest = (type) => messages.findLast((message) => message.type === type);
  while (sent < 1600 || !newest('status').outputs.viewerDropped) {
    for (let i = 0; i < 20; i++, sent++) send(data);
    await until(() => newest('detections')?.frame === sent - 1);
    for (const message of messages) delete message.detections;
  }
  expect(ofType(messages, 'detections').map(({ frame }) => frame)).toEqual([...Array(sent).keys()]);
  expect((await ask(service.url, '/healthz')).code).toBe(200);
  expect(await service.stop()).toBe(0);
});

test('tracking recovers each of twenty times that the source is killed and numbers its frames afresh', async () => {
  const source = { type: 'zeromq', endpoint: await freeEndpoint() };
  const service = await serve({ source });
  const rig = configFile({ radar: SMALL_RADAR, scene: STILL_TARGET, source });
  const messages = collect(service.endpoint);
  for (let restart = 0; restart < 20; restart++) {
    const since = Date.now() / 1000;
    const simulator = startChirpd(['simulate', rig]);
    await until(() => messages.filter((message) => message.time > since && onTarget(message)).length >= 3);
    await simulator.stop('SIGKILL');
  }
  await until(async () => (await ask(service.url, '/healthz')).code === 503);
  const { frames } = ofType(messages, 'status').at(-1);
  expect(frames.in).toBe(frames.processed + frames.dropped + frames.damaged);
  expect(await service.stop()).toBe(0);
}, 240_000);

test('tracking recovers when the wall clock steps forward and back', async () => {
  const clock = `const now = Date.now, steps = [3600e3, -7200e3]; let offset = 0;
    Date.now = () => now() + offset; process.on('SIGUSR2', () => (offset = steps.shift()));`;
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(clock)}` };
  const { service, messages, send } = await fedService({}, { env });
  const simulator = createSimulator({ radar: SMALL_RADAR, scene: STILL_TARGET });
  const timer = setInterval(() => send(simulator.next().frame.data), 50);
  onTestFinished(() => clearInterval(timer));
  for (const offset of [0, 3600, -7200]) {
    if (offset !== 0) service.child.kill('SIGUSR2');
    const stepped = ({ time }) => Math.abs(time - offset - Date.now() / 1000) < 120;
    await until(() => messages.filter((message) => stepped(message) && onTarget(message)).length >= 5);
  }
  expect(ofType(messages, 'status').at(-1).tracker.failures).toBe(0);
});

test.each([
  ['NaN', NaN, 3],
  ['infinite', Infinity, 3],
  ['full-scale', 32767, 0],
  ['silent', 0, 0],
])('%s frames leave no mark on later ones', async (_, value, damaged) => {
  const samples = { format: Number.isFinite(value) ? 'ci16_le' : 'cf32_le' };
  const { messages, send } = await fedService({ samples });
  const simulator = createSimulator({ radar: SMALL_RADAR, samples, scene: STILL_TARGET });
  for (let number = 0; number < 30; number++) {
    const { data } = simulator.next().frame;
    if (number >= 10 && number < 13)
      new (Number.isFinite(value) ? Int16Array : Float32Array)(data.buffer).fill(value);
    await send(data);
  }
  const { frames } = await until(() => ofType(messages, 'status').find(({ frames }) => frames.in === 30));
  expect(frames).toMatchObject({ processed: 30 - damaged, damaged });
  for (const { frame, detections } of ofType(messages, 'detections'))
    expect(detections.filter(({ snr }) => snr > 20)).toHaveLength(frame >= 10 && frame < 13 ? 0 : 1);
  expect(onTarget(ofType(messages, 'tracks').at(-1))).toBe(true);
});
