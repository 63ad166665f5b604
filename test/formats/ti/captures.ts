import { readFileSync } from 'node:fs';
import { sharedPath } from '../../support/needs.js';

/** The UDP payloads in one of the captures of a real card. */
export function datagramsOf(name) {
  const [file, found] = [readFileSync(sharedPath(`captures/dca1000-packets/${name}.pcap`)), []];
  for (let at = 24; at < file.length; at += 16 + file.readUInt32LE(at + 8)) {
    const udp = at + 16 + 34;
    const time = file.readUInt32LE(at) + file.readUInt32LE(at + 4) / 1e6;
    found.push({ time, bytes: file.subarray(udp + 8, udp + file.readUInt16BE(udp + 4)) });
  }
  return found;
}
