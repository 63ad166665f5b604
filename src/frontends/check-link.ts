import { configuredShape } from '../formats/framer.js';
import { MAX_PACKET_CHIRPS } from '../formats/packet.js';
import type { RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import { frameShape } from '../model/samples.js';
import { bitsPerByte, linkBytes, linkCapacity, type SerialSettings } from '../model/source.js';
import { checkDevice } from './devices/check.js';
import { checkTi } from './ti/check.js';

const rounded = (value: number): number => Number(value.toPrecision(4));

function checkBaudRate(config: RadarConfig, source: SerialSettings): void {
  const { needed, available } = linkCapacity(config);
  if (available === null || needed <= available) return;
  const [bytes, bits] = [linkBytes(config), bitsPerByte(source)];
  const interval = Math.ceil((1000 * bytes) / available) / 1000;
  throw new ConfigError(
    `source.baudRate: ${source.baudRate} baud cannot carry this profile. A frame of ${configuredShape(config)} takes ` +
      `${bytes} bytes on the link; one every ${rounded(config.radar.frameInterval)} s is ${Math.ceil(needed)} bytes/s, ` +
      `and at ${bits} bits a byte that needs ${Math.ceil(needed * bits)} baud. The link carries ${Math.floor(available)} bytes/s. ` +
      `Raise source.baudRate, raise radar.frameInterval to ${interval} s or more, or send smaller frames.`,
  );
}

/** Throws a ConfigError for a profile that the source's link or framing cannot carry. */
export function checkLink(config: RadarConfig): void {
  const { source, radar, samples } = config;
  if (source?.type === 'ti') checkTi(config, source);
  if (source?.type !== 'serial' && source?.type !== 'zeromq') return;
  if (source.packing && !samples.format.endsWith('16_le')) {
    throw new ConfigError(
      `source.packing: ${source.packing} unpacks to 16-bit words, but samples.format is ${samples.format}. ` +
        'Use ru16_le, ri16_le, cu16_le or ci16_le.',
    );
  }
  const chirps = frameShape(radar).chirp;
  if (source.framing === 'chirpd' && chirps > MAX_PACKET_CHIRPS) {
    throw new ConfigError(
      `source.framing: chirpd packets number at most ${MAX_PACKET_CHIRPS} chirps, but a frame has ${chirps}. Use fewer chirps a frame.`,
    );
  }
  if (source.type === 'serial' && source.device) checkDevice(config, source, source.device);
  if (source.type === 'serial') checkBaudRate(config, source);
}
