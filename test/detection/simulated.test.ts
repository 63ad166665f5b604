// Front ends of other shapes, with frames from the simulator.
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.js';
import { Detector } from '../../src/detection/detector.js';
import { withRadar } from '../../src/model/config.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { line, RADAR, RADIAN, RAISED_MIDDLE } from './planted.js';

const BGT60TR13C = {
  radar: {
    startFrequency: 61.02e9,
    slope: 1.42e13,
    sampleRate: 2e6,
    samplesPerChirp: 64,
    chirpsPerTx: 64,
    chirpInterval: 3e-4,
    frameInterval: 0.1,
    rx: [
      [0, 0.0025, 0],
      [0, 0, 0.0025],
      [0, 0, 0],
    ],
  },
  samples: { format: 'ru16_le', order: ['chirp', 'sample', 'rx'] },
};
const ROOM = {
  adcBits: 12,
  noise: 2,
  leakage: { snr: 85, flicker: 0.05 },
  clutter: { count: 8, snr: [40, 60] },
};
const SDR = {
  startFrequency: 5.8e9,
  slope: 1e11,
  sampleRate: 20e6,
  samplesPerChirp: 2000,
  chirpsPerTx: 16,
  chirpInterval: 1e-4,
  rx: line(2, 0.0258),
  signal: 'echo',
  basebandStart: -5e6,
  loopDelay: 1.3e-6,
};
const brief = { ...RADAR, chirpsPerTx: 16 };

function frames(settings, count) {
  const detection = { falseAlarmRate: 1e-10, ...settings.detection };
  const config = withRadar(parseConfig({ ...settings, detection }));
  const [simulator, detector] = [new Simulator(config), new Detector(config)];
  return Array.from({ length: count }, () => {
    const { frame, truth } = simulator.next();
    return { targets: truth.targets, detections: detector.processSync(frame).detections };
  });
}

test.each([
  [
    'a BGT60TR13C in a room',
    { ...BGT60TR13C, detection: { removeStatic: true } },
    { range: 3, rangeRate: 0.8, elevation: 15 },
    ROOM,
  ],
  [
    '3 × 4 with height',
    { radar: { ...brief, ...RAISED_MIDDLE }, samples: { iq: 'qqii' } },
    { range: 20, rangeRate: -5, elevation: -12 },
  ],
  [
    'a down sweep in real samples',
    { radar: { ...brief, slope: -30e12 }, samples: { format: 'ri16_le' } },
    { range: 9, rangeRate: 6 },
  ],
  ['one chirp for each transmitter', { radar: { ...brief, chirpsPerTx: 1 } }, { range: 9 }],
  ['echoes with a loop delay', { radar: SDR }, { range: 400, rangeRate: 30 }],
  ['echoes of a triangle', { radar: { ...SDR, sweep: 'triangle' } }, { range: 400, rangeRate: -30 }],
  [
    'an array model with complex tapers',
    {
      radar: {
        ...brief,
        tx: line(1),
        rx: { geometry: 'ula', elements: 6, spacing: 0.00195, taper: [0.7, [0, 1], -1, 1, [0, -1], 1.3] },
      },
    },
    { range: 9, rangeRate: 2 },
  ],
])(
  '%s: the target is where the truth says, within 4.5 stated deviations',
  (_, settings, target, scene = {}) => {
    const planted = { ...target, azimuth: 25, snr: 35 };
    for (const { targets, detections } of frames(
      { ...settings, scene: { ...scene, targets: [planted] } },
      8,
    )) {
      const [x, y, z] = targets[0].position;
      const range = Math.hypot(x, y, z);
      const truth = { ...planted, range, elevation: Math.asin(z / range) / RADIAN };
      expect(detections).toHaveLength(1);
      const [found] = detections;
      expect(Math.abs(found.snr - 35)).toBeLessThan(4);
      expect(found.variance.azimuth).toBeLessThan(1);
      for (const [key, variance] of Object.entries(found.variance)) {
        if (variance !== null)
          expect(Math.abs(found[key] - truth[key]) / Math.sqrt(variance), key).toBeLessThan(4.5);
      }
    }
  },
);

test('an empty room with flickering leakage gives nothing', () => {
  const settings = { ...BGT60TR13C, detection: { removeStatic: true }, scene: { ...ROOM, targets: [] } };
  expect(frames(settings, 50).flatMap(({ detections }) => detections)).toEqual([]);
});
