import { describe, expect, test } from 'vitest';
import { encodePackets } from '../../src/formats/packet.js';
import { withSerial } from '../../src/frontends/serial-link.js';
import { linkConfig, samplesOf, startSource } from '../support/links.js';
import { lacksProgram } from '../support/needs.js';
import { terminalPair, until } from '../support/processes.js';

describe.skipIf(lacksProgram('socat'))('on a pseudo-terminal', () => {
  test('reads packets, and reports an unplug', async () => {
    const { device, host, stop } = await terminalPair();
    const config = linkConfig({ type: 'serial', path: host, baudRate: 921600 });
    const { got } = startSource(config);
    await withSerial({ path: device, baudRate: 921600 }, (link) => {
      let number = 0;
      return until(async () => {
        await link.write(encodePackets(config, number, samplesOf(config, number++))[0]);
        return got.frames.length >= 3;
      });
    });
    for (const { number, data } of got.frames) expect(data).toEqual(samplesOf(config, number));
    await stop();
    await until(() => got.states.at(-1).state === 'reconnecting');
  });
});
