import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { cfgText } from '../../formats/ti/cfg-text.js';
import { scratchFolder } from '../../support/processes.js';

export const LOOPBACK = '127.0.0.1';

/** A socket that is closed after the test. */
export async function udpSocket(port = 0) {
  const socket = createSocket('udp4');
  await once(socket.bind(port, LOOPBACK), 'listening');
  onTestFinished(() => void socket.close());
  return socket;
}

async function freeUdpPorts() {
  const sockets = [createSocket('udp4'), createSocket('udp4')];
  await Promise.all(sockets.map((socket) => once(socket.bind(0, LOOPBACK), 'listening')));
  const ports = sockets.map((socket) => socket.address().port);
  await Promise.all(sockets.map((socket) => once(socket.close(), 'close')));
  return ports;
}

/** A `source` on loopback, for the example .cfg with `changes`. */
export async function tiSettings(changes, settings = {}) {
  const cfg = join(scratchFolder(), 'my.cfg');
  writeFileSync(cfg, cfgText(changes));
  const [commandPort, dataPort] = await freeUdpPorts();
  const addresses = { cardAddress: LOOPBACK, hostAddress: LOOPBACK, commandPort, dataPort };
  return { type: 'ti', cfg, board: 'iwr6843isk', ...addresses, ...settings };
}
