import { expect, onTestFinished, test } from 'vitest';
import { Push } from 'zeromq';
import { parseConfig } from '../../src/config/parse.js';
import { encodePackets } from '../../src/formats/packet.js';
import { Scorer } from '../../src/simulation/scoring.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { until } from '../support/processes.js';
import { collect, serve, SMALL_RADAR } from '../support/service.js';
import { confirmedOf } from './run.js';

const FRAMES = 100;
const radar = { ...SMALL_RADAR, frameInterval: 0.1 };
const MOUNTS = {
  west: { position: [0, 0, 0] },
  south: { position: [27, -12, 0], yaw: 90 },
  east: { position: [54, 0, 0], yaw: 180 },
};
const target = { position: [6, 3, 0], velocity: [4.2, -0.1, 0], snr: 28 };

/** A service in its own process, and a front end for it here: so the three scenes keep one clock. */
async function station(id, mount) {
  const socket = new Push({ linger: 0 });
  onTestFinished(() => socket.close());
  await socket.bind('tcp://127.0.0.1:*');
  const settings = { id, radar, mount, detection: { maxRange: 20 } };
  const source = { type: 'zeromq', socket: 'pull', endpoint: socket.lastEndpoint };
  const service = await serve({ ...settings, source, scene: undefined });
  const published = collect(service.endpoint, { types: ['tracks'] });
  const [empty, busy] = [[], [target]].map((targets) =>
    parseConfig({ ...settings, scene: { seed: id.charCodeAt(0), targets } }),
  );
  let number = 0;
  return {
    id,
    endpoint: service.endpoint,
    published,
    scenes: { empty: new Simulator(empty), busy: new Simulator(busy) },
    async send({ data }, timestamp) {
      for (const packet of encodePackets(busy, number, data, { timestamp })) await socket.send(packet);
      return number++;
    },
  };
}

test('three radars in separate processes keep one id, and beat any one alone', async () => {
  const stations = await Promise.all(Object.entries(MOUNTS).map(([id, mount]) => station(id, mount)));
  const source = { type: 'sensors', endpoints: stations.map(({ endpoint }) => endpoint), maxDelay: 5 };
  const site = await serve({ id: 'site', source, radar: undefined, scene: undefined });
  const fused = collect(site.endpoint, { types: ['detections', 'tracks'] });

  // Empty frames, until every subscription is in place.
  let time = Date.now() / 1000;
  const connected = ({ id, published }) => published.length > 0 && fused.some(({ sensor }) => sensor === id);
  while (!stations.every(connected)) {
    time += radar.frameInterval;
    for (const { send, scenes } of stations) await send(scenes.empty.next().frame, time);
    await new Promise((resolve) => setTimeout(resolve, 1000 * radar.frameInterval));
  }

  const [together, ...alone] = [0, 1, 2, 3].map(() => new Scorer());
  const ids = new Set();
  const seenBy = new Set();
  for (let frame = 0; frame < FRAMES; frame++) {
    time += radar.frameInterval;
    const made = stations.map(({ scenes }) => scenes.busy.next());
    const { targets } = made[0].truth;
    const numbers = await Promise.all(stations.map(({ send }, i) => send(made[i].frame, time)));
    const own = (i) => stations[i].published.find(({ frame }) => frame === numbers[i]);
    const now = (type) =>
      fused.filter((message) => message.type === type && Math.abs(message.time - time) < 0.01);
    await until(() => now('tracks').length === 3 && stations.every((_, i) => own(i)));
    alone.forEach((scorer, i) => scorer.add(targets, confirmedOf(own(i))));
    const tracks = confirmedOf(now('tracks')[2]);
    together.add(targets, tracks);
    for (const { id } of tracks) ids.add(id);
    for (const { sensor, detections } of now('detections')) if (detections.length > 0) seenBy.add(sensor);
  }

  expect([ids.size, seenBy.size]).toEqual([1, 3]);
  expect(together.score.gospa).toBeLessThan(0.4);
  for (const { score } of alone) expect(together.score.gospa).toBeLessThan(score.gospa / 2);
});
