import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Publisher } from 'zeromq';
import { ConfigError, startService, subscribe } from '../../src/index.js';
import { lacksPythonModule } from '../support/needs.js';
import { freeEndpoint, launch, root, runChirpd, scratchFolder, until } from '../support/processes.js';
import { ANY_PORTS, ask, collect, QUIET, SMALL_RADAR, STILL_TARGET } from '../support/service.js';

async function start(settings = {}, options = {}) {
  const config = { radar: SMALL_RADAR, scene: STILL_TARGET, ...ANY_PORTS, ...settings };
  const service = await startService(config, { log: QUIET, ...options });
  onTestFinished(() => service.stop());
  return service;
}

test('every type of message fits the shipped schema, and maps come at a limited rate', async () => {
  const publish = { ...ANY_PORTS.publish, rangeAngle: true, rangeAngleInterval: 0.4 };
  const messages = collect((await start({ publish, mount: { yaw: 10 } })).endpoint);
  const maps = () => messages.filter(({ type }) => type === 'rangeAngle');
  await until(() => new Set(messages.map(({ type }) => type)).size === 6 && maps().length >= 3);
  const fits = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(join(root, 'schemas/messages.schema.json'), 'utf8')),
  );
  for (const message of messages) expect(fits(message), JSON.stringify(fits.errors)).toBe(true);
  expect(fits({ ...messages[0], frame: 'one' })).toBe(false);

  const [first, second, { ranges, angles, power, frame }] = maps();
  expect(frame - first.frame).toBeGreaterThan(2);
  expect(second.frame).toBeGreaterThan(first.frame);
  const peak = Math.max(...power.flat());
  const row = power.findIndex((levels) => levels.includes(peak));
  expect(Math.abs(ranges[row] - Math.hypot(9, 3))).toBeLessThan(0.4);
  expect(Math.abs(angles[power[row].indexOf(peak)] - (18.4 - 10))).toBeLessThan(5);
});

test('stop() frees the ports, and a port in use says what to do', async () => {
  const first = await start();
  const taken = { publish: { endpoint: first.endpoint }, http: { port: Number(new URL(first.url).port) } };
  await expect(start({ publish: taken.publish })).rejects.toThrow(/in use.*--set publish.endpoint=/);
  await expect(start({ http: taken.http })).rejects.toThrow(/in use.*--set http.port=/);
  await first.stop();
  expect(first.status().source.state).toBe('ended');
  await until(() => start(taken).catch(() => false));
});

test('/healthz fails before the first frame, and passes while frames come', async () => {
  const waiting = await start({ source: { type: 'zeromq', endpoint: await freeEndpoint() } });
  const { code, body } = await ask(waiting.url, '/healthz');
  expect([code, JSON.parse(body).healthy]).toEqual([503, false]);
  const running = await start();
  await until(async () => (await ask(running.url, '/healthz')).code === 200);
});

test('onMessage gets the messages of exactly the frames asked for', async () => {
  const types = [];
  const service = await start({}, { frames: 3, onMessage: ({ type }) => types.push(type) });
  await service.done;
  expect(types.filter((type) => type !== 'truth' && type !== 'status')).toEqual(
    Array(3).fill(['detections', 'tracks', 'hypotheses']).flat(),
  );
  expect(types.at(-1)).toBe('status');
});

test('a radar with no source is refused, not simulated', async () => {
  await expect(start({ scene: undefined })).rejects.toThrow(/no `source`/);
});

describe('subscribe', () => {
  test('filters by type and by the whole name, and skips and counts what is not a message', async () => {
    const publisher = new Publisher({ linger: 0, sendTimeout: 0 });
    await publisher.bind('tcp://127.0.0.1:*');
    const timer = setInterval(() => {
      for (const [type, sensor] of [
        ['tracks', 'a1'],
        ['status', 'a'],
        ['tracks', 'a'],
      ])
        void publisher.send([`${type}/${sensor}`, JSON.stringify({ type, sensor })]);
      void publisher.send(['tracks/a', '{"cut']);
    }, 10);
    onTestFinished(() => (clearInterval(timer), publisher.close()));
    const subscription = subscribe(publisher.lastEndpoint, { types: ['tracks'], sensor: 'a' });
    const seen = [];
    for await (const message of subscription) if (seen.push(message) === 3) break;
    expect(seen).toEqual(Array(3).fill({ type: 'tracks', sensor: 'a' }));
    expect(subscription.skipped).toBeGreaterThanOrEqual(2);
  });

  test('ends while it waits, by a signal or by return()', async () => {
    const endpoint = await freeEndpoint();
    expect(await subscribe(endpoint, { signal: AbortSignal.timeout(50) }).next()).toMatchObject({
      done: true,
    });
    const subscription = subscribe(endpoint);
    const waiting = subscription.next();
    await subscription.return();
    expect(await waiting).toMatchObject({ done: true });
  });

  test('refuses a wrong endpoint or type at once', () => {
    expect(() => subscribe('localhost:5556')).toThrow(ConfigError);
    expect(() => subscribe(undefined, { types: ['track'] })).toThrow(
      /one of detections, tracks.*got "track"/,
    );
  });

  test.skipIf(lacksPythonModule('zmq'))("the manual's Python subscriber prints the target", async () => {
    const script = join(scratchFolder(), 'subscriber.py');
    writeFileSync(
      script,
      /```python\n(.*?)```/s.exec(readFileSync(join(root, 'docs/messages.md'), 'utf8'))[1],
    );
    const python = launch('/usr/bin/python3', [script, (await start()).endpoint]);
    await until(() => python.stdout.includes('\n'));
    const [, x, y] = python.stdout.split(/\s/).map(Number);
    expect(Math.hypot(x - 9, y - 3)).toBeLessThan(0.5);
  });
});

test('with CURVE a listed key is served, while a stranger and a plain socket get nothing', async () => {
  const folder = scratchFolder();
  const [server, friend, stranger] = await Promise.all(
    ['server', 'friend', 'stranger'].map(async (name) => {
      const keyFile = join(folder, name);
      return { keyFile, ...(await runChirpd(['keys', keyFile])).messages()[0] };
    }),
  );
  expect(statSync(server.keyFile).mode & 0o777).toBe(0o600);
  expect(server).not.toHaveProperty('secretKey');
  expect((await runChirpd(['keys', server.keyFile])).code).toBe(2);

  const warnings = [];
  const curve = { keyFile: server.keyFile, allowedKeys: [friend.publicKey] };
  const log = { ...QUIET, warn: (message) => warnings.push(message) };
  const { endpoint } = await start({ publish: { ...ANY_PORTS.publish, curve } }, { log });
  const as = ({ keyFile }) => collect(endpoint, { curve: { keyFile, serverKey: server.publicKey } });
  const [plain, refused, served] = [collect(endpoint), as(stranger), as(friend)];
  await until(() => served.length > 60 && warnings.some((message) => message.includes(stranger.publicKey)));
  expect([plain, refused]).toEqual([[], []]);
});
