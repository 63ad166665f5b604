import { expect, test } from 'vitest';
import { parseDetections, parseWholeDetections } from '../../src/formats/detections.js';
import { envelope } from '../../src/model/envelope.js';

const detection = { range: 5, rangeRate: null, azimuth: 3, variance: { range: 0.01, azimuth: 1 } };
const message = { ...envelope('detections', 'radar', 0, 0), detections: [detection] };

test('only what the tracker reads is needed, unless the message is to be passed on', () => {
  expect(parseDetections(message)).toBe(message);
  expect(() => parseWholeDetections(message)).toThrow(
    'detections[0].snr: expected a number of dB, got nothing.',
  );
});

test.each([
  [{ type: 'tracks' }, 'type: expected "detections", got "tracks".'],
  [{ version: 2 }, 'version: expected 1, got 2.'],
  [{ time: NaN }, 'time: expected a time in seconds, got NaN.'],
  [{ mount: { position: [1, 2] } }, 'mount.position: expected [x, y, z] in metres, got a list of 2.'],
  [{ coverage: { range: [5, 1] } }, 'coverage.range'],
  [{ detections: [detection, null] }, 'detections[1]: expected an object, got null.'],
  [{ detections: [{ ...detection, rangeRate: 1 }] }, 'detections[0].variance.rangeRate'],
  [
    { detections: [{ ...detection, variance: { range: -1 } }] },
    'variance.range: expected a number of 0 or more',
  ],
])('%j is refused', (change, error) => {
  expect(() => parseDetections({ ...message, ...change })).toThrow(error);
});
