import type { Command } from 'commander';
import { BUILT_IN } from '../../config/built-in.js';
import { cfgWarnings } from '../../config/ti.js';
import { printable } from '../../formats/text.js';
import { checkLink } from '../../frontends/check-link.js';
import { kernelWarning } from '../../kernels/addon.js';
import { withRadar } from '../../model/config.js';
import { describeShape, frameShape } from '../../model/samples.js';
import { stderrLog } from '../../service/log.js';
import { loadSettings } from '../../service/recording.js';
import { reportOf, type RadarReport, type Report } from '../../service/report.js';
import { setOption } from '../options.js';
import { print } from '../terminal.js';

const round = (value: number): string => String(Number(value.toPrecision(4)));

function prefixed(value: number, unit: string): string {
  const power = Math.max(-2, Math.min(3, Math.floor(Math.log10(value) / 3)));
  return `${round(value / 1000 ** power)} ${['µ', 'm', '', 'k', 'M', 'G'][power + 2]}${unit}`;
}

function reach(span: [number, number] | null, resolution: number | null, unit: string): string {
  if (!span) return 'not measured';
  const cell = resolution === null ? '' : `, resolution ${round(resolution)}${unit}`;
  return `${round(span[0])} to ${round(span[1])}${unit}${cell}`;
}

function radarRows(report: RadarReport): [string, string][] {
  const { radar, coverage, dataRate, linkRate } = report;
  const share = linkRate
    ? `, ${round((100 * dataRate) / linkRate)}% of the link's ${prefixed(linkRate, 'B/s')}`
    : '';
  return [
    [
      'sweep',
      `${radar.sweep}, ${prefixed(report.bandwidth, 'Hz')} about ${prefixed(report.centreFrequency, 'Hz')}`,
    ],
    ['antennas', `${radar.tx.length} TX × ${radar.rx.length} RX`],
    ['frame', `${describeShape(frameShape(radar), report.samples.format)}, ${report.frameBytes} bytes`],
    ['timing', `${round(report.frameRate)} frames/s, each lasting ${prefixed(report.frameDuration, 's')}`],
    ['range', reach(coverage.range, report.rangeResolution, ' m')],
    ['range rate', reach(coverage.rangeRate, report.speedResolution, ' m/s')],
    ['azimuth', reach(coverage.azimuth, report.azimuthResolution, '°')],
    ['elevation', reach(coverage.elevation, report.elevationResolution, '°')],
    ['data rate', `${prefixed(dataRate, 'B/s')}${share}`],
  ];
}

function describe(report: Report): string {
  const rows = [
    ['sensor', report.id],
    ['source', report.source ?? 'none'],
    ...(report.radar ? radarRows(report) : []),
    ['kernel', report.kernel],
  ];
  return printable(rows.map(([name, text]) => `${name.padEnd(12)}${text}`).join('\n'));
}

interface Options {
  board?: string;
  json?: boolean;
  set?: string[];
}

async function check(file: string | undefined, { board, json, set }: Options): Promise<void> {
  const log = stderrLog();
  const config = await loadSettings(
    { base: file === undefined ? BUILT_IN : {}, file, board, overrides: set },
    log,
  );
  // Only a service that fuses others, or settings for `chirpd track`, can do without a radar.
  const radarConfig =
    config.radar || (config.source && config.source.type !== 'sensors') ? withRadar(config) : undefined;
  const report = reportOf(config);
  await print(`${json || !process.stdout.isTTY ? JSON.stringify(report) : describe(report)}\n`);
  const warning = kernelWarning();
  if (warning) log.warn(warning);
  if (!radarConfig && !config.source)
    log.warn(`${file} has no \`radar\` and no \`source\`, so only \`chirpd track\` can use it alone.`);
  if (config.source?.type === 'ti')
    for (const each of cfgWarnings(config.source.cfg, config.source.board)) log.warn(each);
  if (radarConfig) checkLink(radarConfig);
}

export function register(program: Command): void {
  program
    .command('check')
    .description('validate a configuration, and show its resolutions, limits, data rate and kernel')
    .argument('[config]', "a configuration, a TI .cfg or a recording; with none, the built-in scene's")
    .option('--board <name>', 'the TI board that a .cfg is for')
    .option('--json', 'JSON on a terminal too')
    .addOption(setOption())
    .action(check);
}
