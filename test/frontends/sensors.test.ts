import { expect, onTestFinished, test } from 'vitest';
import { Publisher } from 'zeromq';
import { sensorsSource } from '../../src/frontends/sensors.js';
import { envelope } from '../../src/model/envelope.js';
import { until } from '../support/processes.js';

async function radar(endpoint = 'tcp://127.0.0.1:*') {
  const socket = new Publisher({ linger: 0, sendTimeout: 0 });
  onTestFinished(() => socket.close());
  await socket.bind(endpoint);
  let frame = 0;
  const sendText = (text) => socket.send(['detections/radar', text]);
  const send = (changes = {}) =>
    sendText(
      JSON.stringify({
        ...envelope('detections', 'radar', frame++, Date.now() / 1000),
        detections: [],
        ...changes,
      }),
    );
  return { socket, endpoint: socket.lastEndpoint, send, sendText };
}

function listen(radars) {
  const seen = { detections: [], late: [], damaged: [], lost: [], state: [], warn: [] };
  const sink = Object.fromEntries(
    Object.entries(seen).map(([name, list]) => [name, (value) => list.push(value)]),
  );
  const stop = new AbortController();
  const settings = { endpoints: radars.map(({ endpoint }) => endpoint), maxDelay: 0.05 };
  const running = sensorsSource(settings)(sink, stop.signal);
  onTestFinished(() => (stop.abort(), running));
  return seen;
}

test('bad, late and lost messages are counted, and the rest delivered', async () => {
  const one = await radar();
  const seen = listen([one]);
  await until(async () => (await one.send(), seen.detections.length > 0));
  await one.sendText('not JSON');
  await one.send({ detections: [{ range: '5', variance: {} }] });
  await one.send();
  await one.send({ time: 5 });
  await one.send({ sensor: 'last' });
  await until(() => seen.detections.at(-1).sensor === 'last');
  expect(seen.damaged).toEqual([
    expect.stringContaining(one.endpoint),
    expect.stringContaining('detections[0].range'),
  ]);
  expect([seen.late, seen.lost]).toEqual([['radar'], [1]]);
});

test('two radars with one name are told apart', async () => {
  const radars = [await radar(), await radar()];
  const seen = listen(radars);
  await until(async () => {
    for (const { send } of radars) await send();
    return new Set(seen.detections.map(({ sensor }) => sensor)).size >= 2;
  });
  expect(seen.warn[0]).toMatch(/both called radar/);
});

test('a radar that goes silent is reported, and heard again when it returns', async () => {
  const first = await radar();
  const seen = listen([first]);
  await until(async () => (await first.send(), seen.state.at(-1) === 'streaming'));
  first.socket.close();
  await until(() => seen.state.at(-1) === 'silent');
  const second = await radar(first.endpoint);
  await until(
    async () => (await second.send({ sensor: 'again' }), seen.detections.at(-1).sensor === 'again'),
  );
  expect(seen.state.at(-1)).toBe('streaming');
});
