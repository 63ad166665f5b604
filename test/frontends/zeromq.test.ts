import { expect, test, onTestFinished } from 'vitest';
import { Push } from 'zeromq';
import { encodePackets } from '../../src/formats/packet.js';
import { linkConfig, samplesOf, startSource } from '../support/links.js';
import { freeEndpoint, until } from '../support/processes.js';

test('counts a gap in the frame numbers as lost', async () => {
  const endpoint = await freeEndpoint();
  const config = linkConfig({ type: 'zeromq', endpoint, socket: 'pull' });
  const sender = new Push({ linger: 0 });
  onTestFinished(() => sender.close());
  await sender.bind(endpoint);
  const { got } = startSource(config);
  for (const number of [5, 6, 9]) await sender.send(encodePackets(config, number, samplesOf(config, number)));
  await until(() => got.frames.length === 3);
  expect(got.frames.map(({ data }) => data)).toEqual([5, 6, 9].map((number) => samplesOf(config, number)));
  expect(got.lost).toBe(2);
});
