import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { startService } from '../../src/index.js';
import { heatMap } from '../../src/outputs/http/heat-map.js';
import { until } from '../support/processes.js';
import { ANY_PORTS, ask, QUIET, SMALL_RADAR, STILL_TARGET } from '../support/service.js';

async function start(http = {}, id = 'radar') {
  const config = { id, radar: SMALL_RADAR, scene: STILL_TARGET, ...ANY_PORTS, http: { port: 0, ...http } };
  const service = await startService(config, { log: QUIET });
  onTestFinished(() => service.stop());
  return service;
}

/** Gives the open socket, or the code of the refusal. */
function watch(url, headers = {}) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}live`, { headers });
  onTestFinished(() => socket.terminate());
  return new Promise((resolve) => {
    socket.on('open', () => resolve(socket)).on('error', () => {});
    socket.on('unexpected-response', (_, response) => resolve(response.statusCode));
  });
}

test('/metrics has the frame account, stage times, latency and tracks, and escapes the name', async () => {
  const service = await start({}, 'a"b\\c');
  await until(() => service.status().frames.processed >= 15);
  const { body, headers } = await ask(service.url, '/metrics');
  const value = (name, label = '') =>
    Number(new RegExp(`^chirpd_${name}\\{.*${label}.* (\\S+)$`, 'm').exec(body)[1]);
  const [processed, dropped, damaged] = ['processed', 'dropped', 'damaged'].map((key) =>
    value(`frames_${key}_total`),
  );
  expect(headers['content-type']).toMatch(/^text\/plain; version=0.0.4/);
  expect(processed).toBeGreaterThanOrEqual(15);
  expect(value('frames_in_total')).toBe(processed + dropped + damaged);
  expect(value('latency_seconds_count')).toBe(processed);
  expect(value('stage_seconds_sum', 'stage="tracking"')).toBeGreaterThan(0);
  expect(value('tracks', 'status="confirmed"')).toBe(1);
  expect(body).toContain('sensor="a\\"b\\\\c"');
});

test('serves its own files and nothing else', async () => {
  const { url } = await start();
  const page = await ask(url, '/');
  expect(page.body).toContain('<title>chirpd</title>');
  expect(page.headers['content-security-policy']).toContain("default-src 'self'");
  expect((await ask(url, '/main.js')).headers['content-type']).toMatch(/javascript/);
  for (const path of [
    '/../package.json',
    '/%2e%2e/package.json',
    '/..%2fpackage.json',
    '//main.js',
    '/%',
    '/main.ts',
  ])
    expect((await ask(url, path)).code, path).toBe(404);
});

test('is read-only', async () => {
  const { url } = await start();
  for (const method of ['POST', 'PUT', 'DELETE']) expect((await ask(url, '/', { method })).code).toBe(405);
  const socket = await watch(url);
  socket.send('x'.repeat(1000));
  expect((await once(socket, 'close'))[0]).toBe(1009);
});

test('checks Host and Origin, for pages and for the WebSocket', async () => {
  const { url } = await start({ allowedHosts: ['Radar.example'] });
  const { host, port } = new URL(url);
  const refused = [
    { Host: `rebound.example:${port}` },
    { Host: 'localhost.rebound.example' },
    { Origin: 'http://other.example' },
    { Origin: 'http://127.0.0.1:1' },
    { Origin: 'null' },
  ];
  for (const headers of refused) {
    expect((await ask(url, '/metrics', { headers })).code).toBe(403);
    expect(await watch(url, headers)).toBe(403);
  }
  for (const headers of [
    { Host: `localhost:${port}` },
    { Host: 'radar.example' },
    { Origin: `http://${host}` },
  ]) {
    expect((await ask(url, '/metrics', { headers })).code).toBe(200);
    expect(await watch(url, headers)).toBeInstanceOf(WebSocket);
  }
});

test('with a token, every route needs it: as a header, in the address or as the cookie that follows', async () => {
  const token = 'abcdefgh+/ijklmnop=';
  const { url } = await start({ token });
  for (const path of ['/', '/main.js', '/metrics', '/healthz', '/?token=wrong', '/?token=%'])
    expect((await ask(url, path)).code, path).toBe(401);
  expect(await watch(url)).toBe(401);
  expect((await ask(url, '/metrics', { headers: { Authorization: `Bearer ${token}` } })).code).toBe(200);
  expect((await ask(url, `/?token=${encodeURIComponent(token)}`)).code).toBe(200);
  const [cookie] = (await ask(url, `/?token=${token}`)).headers['set-cookie'];
  expect(cookie).toMatch(/HttpOnly; SameSite=Strict/);
  expect(await watch(url, { Cookie: cookie.split(';')[0] })).toBeInstanceOf(WebSocket);
});

test('takes 16 viewers, and another once one has left', async () => {
  const service = await start();
  const sockets = await Promise.all(Array.from({ length: 16 }, () => watch(service.url)));
  expect(await watch(service.url)).toBe(503);
  sockets[0].close();
  await until(() => service.status().outputs.viewers === 15);
  expect(await watch(service.url)).toBeInstanceOf(WebSocket);
});

describe('maps', () => {
  test('peak where the target is', async () => {
    const socket = await watch((await start()).url);
    let maps;
    socket.on('message', (data) => String(data).includes('"maps"') && (maps = JSON.parse(data)));
    await until(() => maps);
    const peakOf = ({ rows, columns, cells }) => {
      const bytes = Buffer.from(cells, 'base64');
      const at = bytes.indexOf(Math.max(...bytes));
      return [rows[Math.floor(at / columns.length)], columns[at % columns.length]];
    };
    const [range, rangeRate] = peakOf(maps.rangeDoppler);
    expect(Math.abs(range - Math.hypot(9, 3))).toBeLessThan(0.4);
    expect(rangeRate).toBeCloseTo(0);
    expect(Math.abs(peakOf(maps.rangeAngle)[1] - 18.4)).toBeLessThan(5);
  });

  test('keep their levels, and survive a frame of zeros', () => {
    const { low, high, cells } = heatMap(
      {
        ranges: [0, 1],
        power: [
          [10, 10],
          [10, 52],
        ],
      },
      [0, 1],
    );
    const levels = [...Buffer.from(cells, 'base64')].map((byte) =>
      Math.round(low + (byte * (high - low)) / 255),
    );
    expect(levels).toEqual([10, 10, 10, 52]);
    const silent = heatMap({ ranges: [0], power: [[-Infinity, -Infinity]] }, [0, 1]);
    expect([silent.low, silent.high].every(Number.isFinite)).toBe(true);
  });
});
