import { join } from 'node:path';
import { expect, test } from 'vitest';
import { linkConfig, startSource, wordsOf } from '../support/links.js';
import { lacksPythonModule } from '../support/needs.js';
import { launch, root, scratchFolder, until } from '../support/processes.js';

const TAGGED = { framing: 'gnuradio', frameTag: 'frame' };
/** Each sink, how it is read, and where in the flowgraph's count its frames start. */
const SINKS = [
  ['pub', { socket: 'sub', ...TAGGED }, 37],
  ['pub', { socket: 'sub', framing: 'gnuradio' }, 0],
  ['keyed', { socket: 'sub', ...TAGGED }, 37],
  ['keyed', { socket: 'sub', key: 'radar', ...TAGGED }, 37],
  ['push', { socket: 'pull', ...TAGGED }, 37],
  ['rep', { socket: 'req', ...TAGGED }, 37],
  ['bare', { socket: 'pull', framing: 'raw' }, 0],
  ['bare rep', { socket: 'req', framing: 'raw' }, 0],
  ['tagged stream', { socket: 'sub', ...TAGGED }, 0],
  ['vectors', { socket: 'sub', framing: 'gnuradio' }, 0],
];

test.skipIf(lacksPythonModule('gnuradio.zeromq'))("reads each of a real flowgraph's sinks", async () => {
  const flowgraph = launch('/usr/bin/python3', [join(root, 'test/frontends/flowgraph.py')], {
    env: { HOME: scratchFolder() },
  });
  const endpoints = JSON.parse(await until(() => /^\{.*\}$/m.exec(flowgraph.stdout)?.[0]));
  for (const [sink, source, lead] of SINKS) {
    const config = linkConfig(
      { type: 'zeromq', endpoint: endpoints[sink], ...source },
      { samples: { format: 'cf32_le' } },
    );
    const { got, stop } = startSource(config);
    await until(() => got.frames.length >= 70);
    await stop();
    const [start] = wordsOf(got.frames[0].data, Float32Array);
    const words = got.frames.flatMap(({ data }) => wordsOf(data, Float32Array));
    const wrong = words.filter((word, i) => word !== (i % 2 ? -1 : 1) * ((start + (i >> 1)) % 8192));
    expect({ sink, lead: start % 128, wrong: wrong.length, damaged: got.damaged, lost: got.lost }).toEqual({
      sink,
      lead,
      wrong: 0,
      damaged: [],
      lost: 0,
    });
  }
});
