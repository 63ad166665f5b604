import type { DetectionsMessage } from '../model/detections.js';

const AXES = ['range', 'rangeRate', 'azimuth', 'elevation'] as const;

type Fields = Record<string, unknown>;

function refuse(field: string, expected: string, value: unknown): never {
  const got = Array.isArray(value) ? `a list of ${value.length}` : isFields(value) ? 'an object' : value;
  const text = typeof got === 'string' && got === value ? JSON.stringify(got.slice(0, 40)) : String(got);
  throw new TypeError(`${field}: expected ${expected}, got ${value === undefined ? 'nothing' : text}.`);
}

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isNumber = (value: unknown): value is number => Number.isFinite(value);

const areNumbers = (value: unknown, length: number): value is number[] =>
  Array.isArray(value) && value.length === length && value.every(isNumber);

function checkDetection(detection: unknown, index: number): void {
  if (!isFields(detection)) refuse(`detections[${index}]`, 'an object', detection);
  const { variance } = detection;
  if (!isFields(variance)) refuse(`detections[${index}].variance`, 'an object', variance);
  for (const axis of AXES) {
    const value = detection[axis];
    if (value == null && axis !== 'range') continue;
    if (!isNumber(value)) refuse(`detections[${index}].${axis}`, 'a finite number', value);
    const spread = variance[axis];
    if (!isNumber(spread) || spread < 0) {
      refuse(`detections[${index}].variance.${axis}`, 'a number of 0 or more', spread);
    }
  }
}

function checkMount(mount: unknown): void {
  if (!isFields(mount)) refuse('mount', 'an object', mount);
  if (!areNumbers(mount.position, 3)) refuse('mount.position', '[x, y, z] in metres', mount.position);
  for (const angle of ['yaw', 'pitch', 'roll']) {
    if (!isNumber(mount[angle])) refuse(`mount.${angle}`, 'an angle in degrees', mount[angle]);
  }
}

function checkCoverage(coverage: unknown): void {
  if (!isFields(coverage)) refuse('coverage', 'an object', coverage);
  for (const axis of AXES) {
    const limits = coverage[axis];
    if (limits == null || (areNumbers(limits, 2) && limits[0] <= limits[1])) continue;
    refuse(`coverage.${axis}`, '[least, greatest] or null', limits);
  }
}

/**
 * Checks all that the tracker reads of a message from elsewhere, and returns the same object. It runs on
 * every frame, so it copies nothing. Throws a TypeError that names the field.
 */
export function parseDetections(message: unknown): DetectionsMessage {
  if (!isFields(message)) refuse('message', 'a detections message', message);
  const { type, version, sensor, frame, time, mount, coverage, detections } = message;
  if (type !== 'detections') refuse('type', '"detections"', type);
  if (version !== 1) refuse('version', '1', version);
  if (typeof sensor !== 'string') refuse('sensor', "the radar's name", sensor);
  if (!Number.isInteger(frame)) refuse('frame', 'a whole number', frame);
  if (!isNumber(time)) refuse('time', 'a time in seconds', time);
  if (mount !== undefined) checkMount(mount);
  if (coverage !== undefined) checkCoverage(coverage);
  if (!Array.isArray(detections)) refuse('detections', 'a list', detections);
  for (let index = 0; index < detections.length; index++) checkDetection(detections[index], index);
  return message as unknown as DetectionsMessage;
}

/** Also checks the fields that only recorders and the viewer read, for a message that is to be passed on. */
export function parseWholeDetections(value: unknown): DetectionsMessage {
  const message = parseDetections(value);
  message.detections.forEach(({ snr, position, covariance }, index) => {
    if (!isNumber(snr)) refuse(`detections[${index}].snr`, 'a number of dB', snr);
    if (!areNumbers(position, 3)) refuse(`detections[${index}].position`, '[x, y, z]', position);
    if (
      !Array.isArray(covariance) ||
      covariance.length !== 3 ||
      !covariance.every((row) => areNumbers(row, 3))
    ) {
      refuse(`detections[${index}].covariance`, '3 × 3 numbers', covariance);
    }
  });
  return message;
}
