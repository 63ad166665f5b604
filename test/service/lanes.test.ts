import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.js';
import { processRecording } from '../../src/service/process.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { keptLog, RADAR } from '../support/planted.js';

const FRAMES = 40;
const DAMAGED = [7, 8, FRAMES - 1];

describe.each(['sawtooth', 'triangle'])('a %s recording', (sweep) => {
  const configOf = (threads) =>
    parseConfig({
      radar: { ...RADAR, sweep },
      samples: { format: 'cf32_le' },
      detection: { threads },
      scene: { targets: [{ position: [6, 1, 0], velocity: [1, 0.5, 0], snr: 35 }] },
    });
  const simulator = new Simulator(configOf(1));
  const sent = Array.from({ length: FRAMES }, () => simulator.next().frame);
  for (const number of DAMAGED) sent[number].data.fill(255, 400, 404);

  /** A released frame is wiped, as it would be by the next read. `afterEach` may throw. */
  async function run(threads, { piped = false, afterEach = () => {} } = {}) {
    const messages = [];
    const recording = {
      name: 'frames',
      settings: {},
      block() {},
      close: async () => {},
      progress: () => ({ done: 0, total: piped ? undefined : 1 }),
      async *frames() {
        for (const frame of sent) {
          const data = frame.data.slice();
          yield { ...frame, data, release: () => data.fill(0) };
          afterEach(frame.number, messages);
        }
      },
    };
    const result = await processRecording(recording, configOf(threads), {
      log: keptLog(),
      wantsMaps: true,
      signal: new AbortController().signal,
      deliver: async (some) => void messages.push(...structuredClone(some)),
    }).catch((error) => error);
    return { messages, result };
  }

  test('gives the same messages, counts and maps on any number of threads', async () => {
    const alone = await run(1);
    expect(alone.result.frames).toEqual({ processed: FRAMES - 3, damaged: 3, lost: 0 });
    expect(alone.messages.at(-2).tracks).toHaveLength(1);
    for (const threads of [2, 4]) expect(await run(threads)).toEqual(alone);
  });

  test('that fails in the middle still gives every frame before the fault', async () => {
    const afterEach = (number) => {
      if (number === 20) throw new Error('unreadable');
    };
    const { messages, result } = await run(3, { afterEach });
    expect(result.message).toBe('unreadable');
    expect(messages.at(-1).frame).toBe(20);
    expect(messages).toHaveLength(3 * 19);
  });

  test('through a pipe gives each frame before the next is asked for', async () => {
    const late = [];
    const afterEach = (number, messages) => messages.at(-1)?.frame === number || late.push(number);
    await run(3, { piped: true, afterEach });
    expect(late).toEqual(DAMAGED);
  });
});
