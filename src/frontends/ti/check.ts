import { MAX_LINE, textOf } from '../../formats/ti/cfg.js';
import { readProfile, wireBytes, type TiProfile } from '../../formats/ti/profile.js';
import { layoutOf } from '../../formats/ti/lvds.js';
import type { RadarConfig } from '../../model/config.js';
import { ConfigError } from '../../model/errors.js';
import { describeShape, frameShape } from '../../model/samples.js';
import { dca1000Capacity, type TiSettings } from '../../model/ti.js';

const LEAST_GAP = 5e-6;

const megabytes = (bytes: number): string => `${Number((bytes / 1e6).toPrecision(3))} MB`;

function checkShape(config: RadarConfig, { cfg, radar, lvds }: TiProfile): void {
  const configured = describeShape(frameShape(config.radar), config.samples.format);
  const sent = describeShape(frameShape({ ...config.radar, ...radar }), layoutOf(lvds).format);
  if (sent === configured) return;
  throw new ConfigError(
    `${cfg.name} gives frames of ${sent}, but the configuration has ${configured}. ` +
      'Remove `radar` and `samples`: the .cfg supplies them.',
  );
}

function checkRate(source: TiSettings, profile: TiProfile): void {
  const bytes = wireBytes(profile);
  const { frameInterval } = profile.radar;
  const needed = bytes / frameInterval;
  if (needed <= dca1000Capacity(source)) return;
  const gapHelps = needed <= dca1000Capacity({ packetGap: LEAST_GAP });
  throw new ConfigError(
    `The DCA1000 cannot carry ${profile.cfg.name}: ${bytes} bytes every ${frameInterval} s is ` +
      `${megabytes(needed)}/s, and a packet gap of ${Number((source.packetGap * 1e6).toPrecision(3))} µs allows ` +
      `${megabytes(dca1000Capacity(source))}/s. ${gapHelps ? 'Lower source.packetGap, or l' : 'L'}engthen the frame period.`,
  );
}

/** Reads the source's .cfg, and throws a ConfigError unless the board and the card can stream it. */
export function checkTi(config: RadarConfig, source: TiSettings): TiProfile {
  const profile = readProfile(source.cfg, source.board);
  checkShape(config, profile);
  checkRate(source, profile);
  // Without a command port another program sets the chip up, perhaps not from this file.
  if (source.cli === undefined) return profile;
  if (profile.streamingOff) throw new ConfigError(profile.streamingOff);
  const long = profile.cfg.lines.find((line) => textOf(line).length > MAX_LINE);
  if (long)
    throw profile.cfg.refusal(long, `the demo reads at most ${MAX_LINE} bytes a line. Use fewer digits`);
  return profile;
}
