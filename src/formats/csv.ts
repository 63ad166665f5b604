// Detections or tracks as a table, one a row.
import type { Detection } from '../model/detections.js';
import type { Message } from '../model/messages.js';
import type { Track } from '../model/tracks.js';

export type CsvRows = 'detections' | 'tracks';
type Cell = string | number | null | undefined;
type Columns<Row> = Record<string, (row: Row) => Cell>;

const DETECTION_COLUMNS: Columns<Detection> = {
  range: (row) => row.range,
  rangeRate: (row) => row.rangeRate,
  azimuth: (row) => row.azimuth,
  elevation: (row) => row.elevation,
  snr: (row) => row.snr,
  x: (row) => row.position[0],
  y: (row) => row.position[1],
  z: (row) => row.position[2],
  rangeVariance: (row) => row.variance.range,
  rangeRateVariance: (row) => row.variance.rangeRate,
  azimuthVariance: (row) => row.variance.azimuth,
  elevationVariance: (row) => row.variance.elevation,
  flags: (row) => row.flags?.join(' '),
};

const STATE = ['x', 'y', 'z', 'vx', 'vy', 'vz'];
const TRACK_COLUMNS: Columns<Track> = {
  id: (row) => row.id,
  status: (row) => row.status,
  ...Object.fromEntries(
    STATE.map((name, i) => [name, (row: Track) => (i < 3 ? row.position[i] : row.velocity[i - 3])]),
  ),
  ...Object.fromEntries(STATE.map((name, i) => [`${name}Variance`, (row: Track) => row.covariance[i][i]])),
  score: (row) => row.score,
  probability: (row) => row.probability,
};

/** What a spreadsheet would run as a formula, or turn into a number, a date or a truth value. */
const NOT_KEPT_AS_TEXT =
  /^\s*([=+\-@＝＋－＠]|[($.]?\d[\d\s.,:/%e+)-]*$|(true|false)$|(?=.*\d)(\d+[ -])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*([ -]?\d+)?$)/i;

/** A leading apostrophe is the spreadsheets' own mark of text. */
function textCell(text: string): string {
  const marked = NOT_KEPT_AS_TEXT.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(marked) ? `"${marked.replaceAll('"', '""')}"` : marked;
}

/** Gives the header, and a function that gives a message's rows. What was not measured is left empty. */
export function csvTable(
  rows: CsvRows,
  sensor: string,
): { header: string; rowsOf(message: Message): string } {
  const names = Object.keys(rows === 'tracks' ? TRACK_COLUMNS : DETECTION_COLUMNS);
  // Excel reads UTF-8 only after a byte-order mark, which other programs are spared where there is no need.
  const mark = /[^ -~]/.test(sensor) ? '\ufeff' : '';
  const sensorCell = textCell(sensor);
  const lines = <Row>({ frame, time }: Message, items: Row[], columns: Columns<Row>): string =>
    items
      .map((item) => `${[sensorCell, frame, time, ...names.map((name) => columns[name](item))].join()}\n`)
      .join('');
  return {
    header: `${mark}${['sensor', 'frame', 'time', ...names].join()}\n`,
    rowsOf(message) {
      if (message.type !== rows) return '';
      return message.type === 'tracks'
        ? lines(message, message.tracks, TRACK_COLUMNS)
        : lines(message, message.detections, DETECTION_COLUMNS);
    },
  };
}
