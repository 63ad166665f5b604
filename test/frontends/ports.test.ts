import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { linuxPorts } from '../../src/frontends/ports.js';
import { runChirpd, scratchFolder } from '../support/processes.js';

test('finds ports in sysfs, and names the boards', () => {
  const root = scratchFolder();
  const made = (path) => (mkdirSync(dirname(join(root, path)), { recursive: true }), join(root, path));
  const files = {
    'sys/devices/1-1/idVendor': '058b',
    'sys/devices/1-1/idProduct': '027d',
    'sys/devices/1-1/product': 'Streamer',
    'sys/devices/1-1/1-1:1.0/bInterfaceNumber': '00',
    'sys/devices/1-2/idVendor': '10c4',
    'sys/devices/1-2/idProduct': 'ea70',
    'sys/devices/1-2/1-2:1.0/bInterfaceNumber': '00',
    'sys/devices/1-2/1-2:1.0/ttyUSB2/uevent': '',
    'sys/devices/1-2/1-2:1.1/bInterfaceNumber': '01',
    'sys/devices/1-2/1-2:1.1/ttyUSB10/uevent': '',
    'sys/devices/serial8250/uevent': '',
    'sys/class/tty/ttyS0/type': '4',
    'sys/class/tty/ttyS1/type': '0',
    'sys/class/tty/tty1/uevent': '',
    'dev/ttyACM0': '',
  };
  const devices = {
    ttyACM0: '1-1/1-1:1.0',
    ttyUSB2: '1-2/1-2:1.0/ttyUSB2',
    ttyUSB10: '1-2/1-2:1.1/ttyUSB10',
    ttyS0: 'serial8250',
    ttyS1: 'serial8250',
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(made(path), `${text}\n`);
  for (const [name, device] of Object.entries(devices))
    symlinkSync(join(root, 'sys/devices', device), made(`sys/class/tty/${name}/device`));
  symlinkSync('../../ttyACM0', made('dev/serial/by-id/usb-kit'));

  expect(linuxPorts(root)).toMatchObject([
    {
      path: '/dev/ttyACM0',
      stablePath: '/dev/serial/by-id/usb-kit',
      product: 'Streamer',
      hint: 'type: serial, device: psoc6',
    },
    { path: '/dev/ttyS0', usb: null, board: null },
    { path: '/dev/ttyUSB2', usb: '10c4:ea70', hint: expect.stringContaining('as cli') },
    { path: '/dev/ttyUSB10', hint: expect.stringContaining('data port') },
  ]);
});

test('chirpd ports needs no other program', async () => {
  const { code, messages } = await runChirpd(['ports'], { env: { PATH: '' } });
  expect(code).toBe(0);
  for (const { path } of messages()) expect(path).toMatch(/^\/dev\//);
});
