// Settings for a recording: what it says of itself, under a TI .cfg or a configuration, under --set.
import { extname, resolve } from 'node:path';
import { loadConfig, readSettings, type ConfigSources } from '../config/load.js';
import { cfgWarnings, treeFromCfg } from '../config/ti.js';
import { isTree, merge, valueAt, type Tree } from '../config/tree.js';
import { isRecordingName, isStored, openRecording } from '../frontends/recordings/open.js';
import type { Recording } from '../frontends/recordings/recording.js';
import { withRadar, type Config, type RadarConfig } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import type { Log } from '../model/log.js';
import type { SampleLayout } from '../model/samples.js';

export interface SettingsSources extends ConfigSources {
  /** The TI board that a .cfg is for. */
  board?: string;
  /** The file that `source` names is about to be written, so what it holds now is not read. */
  writing?: boolean;
}

interface Given {
  sources: ConfigSources;
  /** The keys of `samples` that the user wrote. */
  stated: Partial<SampleLayout>;
  /** Set when the radar is described by a TI .cfg. */
  ti?: { cfg: string; board?: string };
}

const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** Turns a .cfg, named as the configuration or by a file source, into the settings beneath the user's own. */
function withCfg({ board, ...given }: SettingsSources, log: Log, captured = false): Given {
  const direct = extname(given.file ?? '').toLowerCase() === '.cfg' ? given.file : undefined;
  let sources = direct ? { ...given, file: undefined } : given;
  const { source, samples } = readSettings(sources);
  const stated = isTree(samples) ? samples : {};
  const cfg = direct ?? text(valueAt(source, ['cfg']));
  if (cfg === undefined) {
    if (board === undefined) return { sources, stated };
    throw new ConfigError(`--board ${board} goes with a TI .cfg file, and none is given.`);
  }
  const ti = { cfg, board: board ?? text(valueAt(source, ['board'])) };
  if (!direct && board !== undefined)
    sources = { ...sources, overrides: [`source.board=${board}`, ...(sources.overrides ?? [])] };
  // A TI source supplies its own profile.
  if (!direct && valueAt(source, ['type']) === 'ti') return { sources, stated, ti };
  const base = merge(treeFromCfg(cfg, ti.board), sources.base ?? {});
  for (const warning of cfgWarnings(cfg, ti.board, captured || !direct)) log.warn(warning);
  return { sources: { ...sources, base }, stated, ti };
}

function configFor(recording: Recording, { sources, stated }: Given, log: Log): RadarConfig {
  const { name, settings } = recording;
  const written = readSettings(sources);
  // An array model and a list of positions cannot be merged key by key, nor can two calibrations.
  const replaced: Tree = { ...settings };
  if (written.calibration !== undefined) delete replaced.calibration;
  if (isTree(settings.radar) && valueAt(written, ['radar', 'rx']) !== undefined)
    replaced.radar = { ...settings.radar, rx: undefined };
  const described = valueAt(settings, ['radar', 'slope']) !== undefined;
  if (
    !described &&
    written.radar === undefined &&
    [undefined, 'file'].includes(text(valueAt(written, ['source', 'type'])))
  ) {
    throw new ConfigError(
      `${name} does not describe its radar. Give the chirp and the antennas with --config radar.yaml, ` +
        'or with --config profile.cfg --board <name> for a TI capture.',
    );
  }
  const base = merge(replaced, sources.base ?? {});
  const config = withRadar(loadConfig({ ...sources, base }));
  const { radar, samples } = config;
  const layout = recording.layout(radar, samples, stated);

  const rate = valueAt(settings, ['radar', 'sampleRate']);
  if (typeof rate === 'number' && Math.abs(rate / radar.sampleRate - 1) > 1e-3) {
    log.warn(
      `${name} gives a sample rate of ${rate}, but radar.sampleRate is ${radar.sampleRate}. The setting is used.`,
    );
  }
  if (stated.format !== undefined && stated.format !== layout.format)
    log.warn(
      `${name} is read as ${layout.format}, as its header says, and not as samples.format ${stated.format}.`,
    );
  // Validated once more, since the header may have made the samples real, or wider.
  const overrides = [...(sources.overrides ?? []), `samples=${JSON.stringify(layout)}`];
  return withRadar(loadConfig({ ...sources, base, overrides }));
}

/** Opens a recording, and gives its configuration with a file source that names it. The caller closes it. */
export async function openWithSettings(
  path: string,
  sources: SettingsSources,
  log: Log,
): Promise<{ config: RadarConfig; recording: Recording }> {
  return openGiven(path, withCfg(sources, log, true), log);
}

async function openGiven(path: string, given: Given, log: Log): ReturnType<typeof openWithSettings> {
  const recording = await openRecording(path);
  try {
    const config = configFor(recording, given, log);
    const loop = config.source?.type === 'file' && config.source.loop;
    return { config: { ...config, source: { type: 'file', path, loop, ...given.ti } }, recording };
  } catch (error) {
    await recording.close();
    throw error;
  }
}

/** `file` is a YAML or JSON configuration, a TI .cfg, or a recording that describes itself. */
export async function loadSettings(sources: SettingsSources, log: Log): Promise<Config> {
  const { file, base = {} } = sources;
  const played = file !== undefined && isRecordingName(file) && { type: 'file', path: resolve(file) };
  const given = withCfg(
    played ? { ...sources, file: undefined, base: { ...base, source: played } } : sources,
    log,
  );
  const { source } = readSettings(given.sources);
  const path = valueAt(source, ['type']) === 'file' ? text(valueAt(source, ['path'])) : undefined;
  // A pipe can be read only once, and a missing file is for the source to report.
  if (path === undefined || sources.writing || (!played && !isStored(path))) return loadConfig(given.sources);
  const { config, recording } = await openGiven(path, given, log);
  await recording.close();
  return config;
}
