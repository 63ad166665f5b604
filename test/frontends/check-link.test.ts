import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { parseConfig } from '../../src/config/parse.js';
import { checkLink } from '../../src/frontends/check-link.js';
import { linkConfig } from '../support/links.js';
import { root } from '../support/processes.js';

const port = { type: 'serial', path: 'port' };

test('a baud rate is refused with the arithmetic, exactly up to the one needed', () => {
  // 512 bytes of samples and 40 of packet, 50 times a second, at 10 bits a byte.
  expect(() => checkLink(linkConfig({ ...port, baudRate: 275999 }))).toThrow(
    /552 bytes.*27600 bytes\/s.*276000 baud/,
  );
  expect(() => checkLink(linkConfig({ ...port, baudRate: 276000 }))).not.toThrow();
});

test.each([
  [
    { device: 'psoc6' },
    { radar: { samplesPerChirp: 128 } },
    /32 chirps × 3 RX × 64 samples.*32 chirps × 3 RX × 128 samples/,
  ],
  [
    { device: 'psoc6' },
    { samples: { order: ['rx', 'chirp', 'sample'] } },
    /samples.order.*chirp, sample, rx/,
  ],
  [{ device: 'urad' }, { radar: { samplesPerChirp: 256 } }, /50 to 200 samples/],
  [{ device: 'urad', bandwidth: 200e6 }, { radar: { startFrequency: 24.1e9 } }, /24.100 to 24.300 GHz/],
  [{ device: 'v-ld1', baudRate: 230400 }, {}, /115200, 460800, 921600, 2000000/],
  [
    { device: 'v-ld1', baudRate: 115200 },
    { radar: { frameInterval: 0.1 } },
    /2077 bytes.*11 bits a byte.*0.199 s/,
  ],
])('%o with %o is refused', (source, rest, message) => {
  expect(() => checkLink(parseConfig({ source: { ...port, ...source }, ...rest }))).toThrow(message);
});

test('packing needs 16-bit words', () => {
  const config = linkConfig({ ...port, baudRate: 3e6, packing: 'msb12' }, { samples: { format: 'cf32_le' } });
  expect(() => checkLink(config)).toThrow(/msb12.*cf32_le/);
});

test.each(['urad', 'v-ld1'])('a %s on a slow line is asked less often', (device) => {
  expect(() => checkLink(parseConfig({ source: { ...port, device, baudRate: 115200 } }))).not.toThrow();
});

test.each(readdirSync(join(root, 'config')).filter((name) => name.endsWith('.yaml')))(
  'config/%s is valid',
  (name) => {
    const config = loadConfig({ file: join(root, 'config', name) });
    expect(() => config.radar && checkLink(config)).not.toThrow();
  },
);
