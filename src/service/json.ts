// JSON.stringify spends as long on a frame's detections as their angles take, mostly on the digits.
import { rowPrinter } from '../kernels/addon.js';
import type { Detection, DetectionsMessage } from '../model/detections.js';
import type { Message } from '../model/messages.js';

/** A detection up to its flags, in the order of the detector's own keys. */
const FIELDS =
  '{"range":#,"rangeRate":#,"azimuth":#,"elevation":#,"snr":#,' +
  '"variance":{"range":#,"rangeRate":#,"azimuth":#,"elevation":#},' +
  '"position":[#,#,#],"covariance":[[#,#,#],[#,#,#],[#,#,#]]';
const COLUMNS = FIELDS.split('#').length - 1;
const CLOSED = Buffer.from(`${FIELDS}},`);
const OPEN = Buffer.from(`${FIELDS}\n`);

/** Grows to the most detections of a frame, which `maxDetections` bounds. */
let values = new Float64Array(0);

/** NaN prints as null. */
function pack(detection: Detection, at: number): void {
  const { variance, position, covariance } = detection;
  const out = values;
  out[at] = detection.range;
  out[at + 1] = detection.rangeRate ?? NaN;
  out[at + 2] = detection.azimuth ?? NaN;
  out[at + 3] = detection.elevation ?? NaN;
  out[at + 4] = detection.snr;
  out[at + 5] = variance.range;
  out[at + 6] = variance.rangeRate ?? NaN;
  out[at + 7] = variance.azimuth ?? NaN;
  out[at + 8] = variance.elevation ?? NaN;
  for (let i = 0; i < 3; i++) {
    out[at + 9 + i] = position[i];
    for (let j = 0; j < 3; j++) out[at + 12 + 3 * i + j] = covariance[i][j];
  }
}

const endOf = ({ flags }: Detection): string => (flags ? `,"flags":${JSON.stringify(flags)}},` : '},');

function detectionsJson(message: DetectionsMessage): string | undefined {
  const { type, version, sensor, frame, time, mount, coverage, detections } = message;
  const printRows = rowPrinter();
  if (!printRows || detections.length === 0) return undefined;
  if (values.length < COLUMNS * detections.length) values = new Float64Array(2 * COLUMNS * detections.length);
  detections.forEach((detection, i) => pack(detection, COLUMNS * i));
  let row = 0;
  const rows = detections.some(({ flags }) => flags)
    ? printRows(OPEN, values, detections.length).replaceAll('\n', () => endOf(detections[row++]))
    : printRows(CLOSED, values, detections.length);
  const head = JSON.stringify({ type, version, sensor, frame, time, mount, coverage });
  return `${head.slice(0, -1)},"detections":[${rows.slice(0, -1)}]}`;
}

/** The same text as JSON.stringify. Only for this program's own messages: another's may have further fields. */
export const jsonOf = (message: Message): string =>
  (message.type === 'detections' ? detectionsJson(message) : undefined) ?? JSON.stringify(message);
