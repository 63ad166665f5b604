import { encodeTagged } from '../../formats/gnuradio.js';
import { pack12 } from '../../formats/packed12.js';
import { encodePackets } from '../../formats/packet.js';
import type { RadarConfig } from '../../model/config.js';
import type { Frame } from '../../model/frame.js';
import { radarFigures } from '../../model/radar.js';
import { datatypeOf } from '../../model/samples.js';
import type { SerialSettings, ZeromqSettings } from '../../model/source.js';

export const itemBytesOf = ({ samples }: RadarConfig, source: ZeromqSettings): number =>
  source.itemBytes ?? datatypeOf(samples.format).bytes;

/** A frame in the source's framing. It shares no memory with the frame, since ZeroMQ sends without copying. */
export function encodeFrame(
  config: RadarConfig,
  source: SerialSettings | ZeromqSettings,
  frame: Frame,
): Buffer {
  const { packing } = source;
  const { data, number } = frame;
  if (source.framing === 'chirpd') {
    const timestamp = frame.time - radarFigures(config.radar, true).frameDuration / 2;
    return encodePackets(config, number, data, { packing, timestamp })[0];
  }
  if (source.framing === 'gnuradio' && source.type === 'zeromq') {
    const items = data.length / itemBytesOf(config, source);
    const offset = number * items;
    return encodeTagged(
      offset,
      source.frameTag ? [{ offset, key: source.frameTag, value: items }] : [],
      data,
    );
  }
  const word = Buffer.from(source.framing === 'sync' ? source.sync : '', 'hex');
  return Buffer.concat([word, packing ? pack12(data, packing, config.samples.format[1] === 'i') : data]);
}
