// SigMF 1.2 metadata, and the `chirpd` extension that lets a recording replay with no configuration.
import type { RadarConfig } from '../model/config.js';
import { DATATYPE_PATTERN, type FrameShape, type SampleLayout } from '../model/samples.js';
import { malformed, shown } from './malformed.js';

/** Readers accept any version with the same first number. */
const EXTENSION_VERSION = '1.0.0';
export const SIGMF_SUFFIX = /\.sigmf(-meta|-data)?$/i;

/** All that bears on the results, and all that a recording may set. */
const RECORDED_SECTIONS = ['radar', 'samples', 'calibration', 'detection', 'tracking', 'mount'] as const;

type Fields = Record<string, unknown>;

export interface SigmfGlobal {
  format: string;
  channels: number;
  sampleRate?: number;
  offset: number;
  trailingBytes: number;
  dataset?: string;
  /** From the extension: the configuration at the time, and the lengths of a frame's axes. */
  recorded?: { settings: Fields; shape: FrameShape };
}

export interface SigmfCapture {
  start: number;
  globalIndex?: number;
  headerBytes: number;
  /** Unix seconds at the first sample. */
  datetime?: number;
  /** From the extension: exactly as in the frame's messages. */
  stamp?: { number: number; time: number };
}

/** SigMF has I before Q, and the channels side by side at each instant. */
export function sigmfLayout(format: string): SampleLayout {
  return { format, order: ['chirp', 'sample', 'rx'], iq: 'iq' };
}

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function wholeNumber(fields: Fields, key: string, name: string, least = 0): number | undefined {
  const value = fields[key] ?? undefined;
  if (value === undefined || (Number.isSafeInteger(value) && (value as number) >= least))
    return value as number | undefined;
  throw malformed(name, `${key} is ${shown(value)}. Expected a whole number of ${least} or more`);
}

function parseExtension(global: Fields, name: string): SigmfGlobal['recorded'] {
  const config = global['chirpd:config'];
  if (config === undefined) return undefined;
  const extensions: unknown[] = Array.isArray(global['core:extensions']) ? global['core:extensions'] : [];
  const version = extensions.filter(isFields).find((entry) => entry.name === 'chirpd')?.version;
  if (version === undefined)
    throw malformed(name, 'it has chirpd:config, but core:extensions gives no version of chirpd');
  if (typeof version !== 'string' || parseInt(version) !== parseInt(EXTENSION_VERSION)) {
    throw malformed(
      name,
      `its chirpd extension has version ${shown(version)}, and this chirpd reads ${EXTENSION_VERSION}. Update chirpd`,
    );
  }
  const chirp = wholeNumber(global, 'chirpd:chirps_per_frame', name, 1);
  const sample = wholeNumber(global, 'chirpd:samples_per_chirp', name, 1);
  if (!isFields(config) || !chirp || !sample)
    throw malformed(name, 'it needs chirpd:config, chirpd:chirps_per_frame and chirpd:samples_per_chirp');
  if (typeof config.id === 'string' && config.id.includes('\ufffd'))
    throw malformed(name, `the id ${shown(config.id)} is in an unknown code page. Save the file as UTF-8`);
  const sections = RECORDED_SECTIONS.filter((key) => isFields(config[key]));
  return {
    settings: { id: config.id, ...Object.fromEntries(sections.map((key) => [key, config[key]])) },
    shape: { chirp, sample, rx: wholeNumber(global, 'core:num_channels', name, 1) ?? 1 },
  };
}

export function parseGlobal(global: Fields, name: string): SigmfGlobal {
  const { 'core:datatype': datatype, 'core:sample_rate': sampleRate, 'core:dataset': dataset } = global;
  // Some writers give single bytes an order too.
  const format = typeof datatype === 'string' ? datatype.replace(/(?<=[iu]8)_[lb]e$/, '') : '';
  if (!DATATYPE_PATTERN.test(format))
    throw malformed(name, `core:datatype is ${shown(datatype)}. Expected one such as ci16_le or rf32_le`);
  if (dataset !== undefined && (typeof dataset !== 'string' || !/^[^/\\\0]+$/.test(dataset)))
    throw malformed(
      name,
      `core:dataset is ${shown(dataset)}. Expected the name of a file in the same folder`,
    );
  return {
    format,
    channels: wholeNumber(global, 'core:num_channels', name, 1) ?? 1,
    sampleRate: typeof sampleRate === 'number' && sampleRate > 0 ? sampleRate : undefined,
    offset: wholeNumber(global, 'core:offset', name) ?? 0,
    trailingBytes: wholeNumber(global, 'core:trailing_bytes', name) ?? 0,
    dataset,
    recorded: parseExtension(global, name),
  };
}

/** Date keeps only milliseconds, so the fraction is read apart. SigMF times are UTC. */
function parseDatetime(value: unknown, name: string): number | undefined {
  if (value == null) return undefined;
  const pattern = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)?Z?$/i;
  const [, day, time, fraction = 0, zone = 'Z'] = (typeof value === 'string' && pattern.exec(value)) || [];
  const seconds = Date.parse(`${day}T${time}${zone}`) / 1000 + Number(fraction);
  if (Number.isFinite(seconds)) return seconds;
  throw malformed(name, `core:datetime is ${shown(value)}. Expected a time such as 2025-03-01T12:00:00.25Z`);
}

export function parseCapture(capture: Fields, name: string): SigmfCapture {
  const { 'chirpd:frame': number, 'chirpd:time': time } = capture;
  const stamped = Number.isSafeInteger(number) && Number.isFinite(time);
  return {
    start: wholeNumber(capture, 'core:sample_start', name) ?? 0,
    globalIndex: wholeNumber(capture, 'core:global_index', name),
    headerBytes: wholeNumber(capture, 'core:header_bytes', name) ?? 0,
    datetime: stamped ? undefined : parseDatetime(capture['core:datetime'], name),
    stamp: stamped ? { number: number as number, time: time as number } : undefined,
  };
}

/** Closes the list of captures. Each new capture is written over it, and ends with it again. */
export const META_END = '\n]}\n';

/** The metadata up to its first capture. */
export function metaStart(config: RadarConfig, shape: FrameShape): string {
  const { rxModel, ...radar } = config.radar;
  const global = {
    'core:datatype': config.samples.format,
    'core:version': '1.2.5',
    'core:sample_rate': radar.sampleRate,
    'core:num_channels': shape.rx,
    'core:recorder': 'chirpd',
    'core:extensions': [{ name: 'chirpd', version: EXTENSION_VERSION, optional: true }],
    'chirpd:chirps_per_frame': shape.chirp,
    'chirpd:samples_per_chirp': shape.sample,
    'chirpd:config': {
      id: config.id,
      ...Object.fromEntries(RECORDED_SECTIONS.map((key) => [key, config[key]])),
      radar: { ...radar, rx: rxModel?.description ?? radar.rx },
    },
  };
  const lines = Object.entries(global).map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
  return `{"global": {\n${lines.join(',\n')}\n},\n"annotations": [],\n"captures": [`;
}

/** Smaller times count from the start of a recording, not from 1970; larger ones are past the year 9999. */
const CLOCK_TIMES = [1e8, 2.5e11];

export function captureText(capture: Required<Omit<SigmfCapture, 'headerBytes'>>, frequency: number): string {
  const { start, globalIndex, datetime, stamp } = capture;
  const microseconds = String(Math.floor((datetime % 1) * 1e6)).padStart(6, '0');
  return JSON.stringify({
    'core:sample_start': start,
    'core:global_index': globalIndex,
    'core:frequency': frequency,
    'core:datetime':
      datetime > CLOCK_TIMES[0] && datetime < CLOCK_TIMES[1]
        ? new Date(Math.floor(datetime) * 1000).toISOString().replace('000Z', `${microseconds}Z`)
        : undefined,
    'chirpd:frame': stamp.number,
    'chirpd:time': stamp.time,
  });
}
