import type { SerialSettings, ZeromqSettings } from '../model/source.js';
import type { Framer, FramerOutput, FrameSettings } from './framer.js';
import { GnuRadioFramer } from './gnuradio-framer.js';
import { PacketFramer } from './packet-framer.js';
import { RawFramer } from './raw-framer.js';
import { SyncFramer } from './sync-framer.js';

/** s without input after which a framer is told that the link is idle. USB bridges pause for 16 ms. */
export const IDLE_TIME = 0.04;

export function createFramer(
  settings: FrameSettings,
  source: SerialSettings | ZeromqSettings,
  output: FramerOutput,
): Framer {
  switch (source.framing) {
    case 'chirpd':
      return new PacketFramer(settings, output, source.packing);
    case 'raw':
      return new RawFramer(settings, output, source.packing);
    case 'sync':
      return new SyncFramer(settings, output, source);
    case 'gnuradio':
      return new GnuRadioFramer(settings, output, source.type === 'zeromq' ? source : {});
  }
}
