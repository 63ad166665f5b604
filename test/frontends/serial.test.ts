import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { encodePackets } from '../../src/formats/packet.js';
import { openAdvice, PortError, withSerial } from '../../src/frontends/serial-link.js';
import { collector, linkConfig, samplesOf, startSource, TINY_RADAR, wordsOf } from '../support/links.js';
import { createFramer } from '../../src/formats/framings.js';
import { lacksProgram, lacksPythonModule } from '../support/needs.js';
import { root, scratchFolder, terminalPair, until } from '../support/processes.js';

const serial = (path, more = {}) => linkConfig({ type: 'serial', path, baudRate: 921600, ...more });
const packetOf = (config, number) => encodePackets(config, number, samplesOf(config, number))[0];
const states = (got) => got.states.map(({ state }) => state);

test('says how to mend a port that cannot be opened', async () => {
  const file = join(scratchFolder(), 'port');
  const { got } = startSource(serial(file));
  await until(() => got.states.at(-1)?.detail?.includes('no such port'));
  writeFileSync(file, '');
  await until(() => got.states.at(-1).detail.includes('use a source of type file'));
  expect(openAdvice(file, 'Error: Permission denied, cannot open')).toContain('dialout');
});

describe.skipIf(lacksProgram('socat'))('on a pseudo-terminal', () => {
  test('a change of speed after a hang-up is a fault of the port, which its user outlives', async () => {
    const { device, stop } = await terminalPair();
    const error = await withSerial({ path: device, baudRate: 921600 }, async (link) => {
      await stop();
      return link.setBaudRate(115200).catch((error) => error);
    });
    expect(error).toBeInstanceOf(PortError);
    expect(error.message).toContain(`${device} to 115200 baud`);
  });

  test.runIf(process.platform === 'linux')('fifty unplugs in mid-frame leak no descriptor', async () => {
    const folder = scratchFolder();
    const config = serial(join(folder, 'host'));
    const { got } = startSource(config);
    let number = 0;
    const unplug = async () => {
      const { device, stop } = await terminalPair(folder);
      const before = got.frames.length;
      await withSerial({ path: device, baudRate: 921600 }, async (link) => {
        // Each write ends half-way through a packet.
        await until(async () => {
          if (got.frames.length > before) return true;
          await link.write(
            Buffer.concat([
              packetOf(config, number++).subarray(200),
              packetOf(config, number).subarray(0, 200),
            ]),
          );
        });
        await stop();
      });
      await until(() => got.states.at(-1).state === 'reconnecting');
    };
    const descriptors = () => readdirSync('/proc/self/fd').length;
    await unplug();
    const [open, handles] = [descriptors(), process.getActiveResourcesInfo().length];
    for (let i = 0; i < 50; i++) await unplug();
    await until(() => descriptors() <= open && process.getActiveResourcesInfo().length <= handles, 5000);
    expect(got.damaged.filter((reason) => reason.includes('broke off')).length).toBeGreaterThanOrEqual(50);
    for (const { number, data } of got.frames) expect(data.equals(samplesOf(config, number))).toBe(true);
  });

  test('reports silence, and the return of frames', async () => {
    const { device, host } = await terminalPair();
    const config = serial(host, { timeout: 0.2 });
    const { got } = startSource(config);
    await until(() => states(got).includes('silent'));
    expect(got.states.find(({ state }) => state === 'silent').detail).toContain('921600 baud');
    let number = 0;
    await withSerial({ path: device, baudRate: 921600 }, (link) =>
      until(async () => (await link.write(packetOf(config, number++)), states(got).at(-1) === 'streaming')),
    );
  });

  test('ends with both shapes when the sender never matches', async () => {
    const { device, host } = await terminalPair();
    const other = linkConfig(undefined, { radar: { ...TINY_RADAR, samplesPerChirp: 8 } });
    const { got, done } = startSource(serial(host));
    let number = 0;
    await withSerial({ path: device, baudRate: 921600 }, (link) =>
      until(async () => (await link.write(packetOf(other, number++)), got.damaged.length >= 3)),
    );
    await expect(done).rejects.toThrow(/2 RX × 8 samples.*2 RX × 16 samples/);
  });
});

describe('the senders in docs/packet.md', () => {
  const listing = (language) =>
    readFileSync(join(root, 'docs/packet.md'), 'utf8').split(`\`\`\`${language}\n`)[1].split('```')[0];
  function framesIn(bytes, ...overrides) {
    const config = loadConfig({ file: join(root, 'config/serial.yaml'), overrides });
    const { got, sink } = collector();
    createFramer(config, config.source, sink).push(bytes, 0);
    return got.frames;
  }

  test.skipIf(lacksProgram('cc'))('C', () => {
    const program = join(scratchFolder(), 'sender');
    const main = `
      #include <stdio.h>
      void uart_write(const void *bytes, size_t count) { fwrite(bytes, 1, count, stdout); }
      int main(void) {
        int16_t iq[RX * SAMPLES * 2];
        for (int frame = 70000; frame < 70002; frame++)
          for (int chirp = 0; chirp < CHIRPS; chirp++) {
            for (int i = 0; i < RX * SAMPLES * 2; i++) iq[i] = (int16_t)(chirp * RX * SAMPLES * 2 + i - 2000);
            send_chirp((uint32_t)frame, (uint16_t)chirp, 100000ull * (uint64_t)frame, iq);
          }
      }`;
    const flags = ['-std=c99', '-Wall', '-Wextra', '-pedantic', '-Werror', '-x', 'c', '-', '-o', program];
    execFileSync('cc', flags, { input: listing('c') + main });
    const frames = framesIn(execFileSync(program));
    expect(frames).toMatchObject([
      { number: 70000, timestamp: 7000 },
      { number: 70001, timestamp: 7000.1 },
    ]);
    expect(wordsOf(frames[1].data, Int16Array)).toEqual(Array.from({ length: 4096 }, (_, i) => i - 2000));
  });

  test.skipIf(lacksPythonModule('numpy'))('Python', () => {
    const main = `import sys, numpy\nsys.stdout.buffer.write(packet(3, 1.5, numpy.arange(4096, dtype="f4").view("c8").reshape(16, 2, 64)))`;
    const bytes = execFileSync('/usr/bin/python3', ['-c', listing('python') + main]);
    const [frame] = framesIn(bytes, 'samples.format=cf32_le');
    expect(frame).toMatchObject({ number: 3, timestamp: 1.5 });
    expect(wordsOf(frame.data, Float32Array)).toEqual([...Array(4096).keys()]);
  });
});
