import { expect, test } from 'vitest';
import { channelErrors, line, rig } from './planted.js';

const TARGETS = [
  { range: 12, rangeRate: 9, azimuth: 20, snr: 50 },
  { range: 12, rangeRate: -4, azimuth: -40, snr: 45 },
];

function brightest({ ranges, power }, columns, keep = () => true) {
  const cells = power.flatMap((row, i) =>
    row.map((level, j) => ({ range: ranges[i], column: columns[j], level })),
  );
  return cells.filter(keep).reduce((best, cell) => (cell.level > best.level ? cell : best));
}

test.each([30e12, -30e12])(
  'both maps show moving targets where they are, on one scale (slope %d)',
  (slope) => {
    const errors = channelErrors(rig());
    const { detect, detector, rangeCell, speedCell } = rig({
      radar: { slope },
      calibration: { channels: errors },
    });
    detect(TARGETS, { errors });
    const [doppler, angle] = [detector.rangeDopplerMap(), detector.rangeAngleMap()];
    for (const { range, rangeRate, azimuth, snr } of TARGETS) {
      const side = ({ column }) => column * azimuth > 0;
      const [inDoppler, inAngle] = [
        brightest(doppler, doppler.rangeRates, side),
        brightest(angle, angle.angles, side),
      ];
      expect(Math.abs(inDoppler.column - rangeRate)).toBeLessThan(speedCell);
      expect(Math.abs(inAngle.column - azimuth)).toBeLessThanOrEqual(2);
      for (const cell of [inDoppler, inAngle]) expect(Math.abs(cell.range - range)).toBeLessThan(rangeCell);
      // Eight channels' noise is 9 dB over one's, and the windows cost 3.5 to 6.4 dB.
      expect(Math.abs(inDoppler.level - (snr - 14))).toBeLessThan(2.5);
      expect(Math.abs(inAngle.level - inDoppler.level)).toBeLessThan(1.5);
    }
  },
);

test('the range-angle map has low sidelobes, and shows noise and what the limits leave out', () => {
  const { detect, detector } = rig({ detection: { minRange: 20, maxRange: 30, falseAlarmRate: 1e-10 } });
  expect(detect([{ ...TARGETS[0], snr: 70 }])).toEqual([]);
  const map = detector.rangeAngleMap();
  const aside = brightest(map, map.angles, ({ column }) => column < -4 || column > 50);
  expect(brightest(map, map.angles).level - aside.level).toBeGreaterThan(20);
  expect(map.ranges.at(-1)).toBeCloseTo(30, 0);
  expect(new Set(map.power.at(-1)).size).toBeGreaterThan(20);
  expect(Math.max(...map.power.at(-1))).toBeLessThan(5);
});

test('one channel and one chirp give maps of one column, and silence gives finite ones', () => {
  const { detect, detector } = rig({ radar: { tx: line(1), rx: line(1), chirpsPerTx: 1 } });
  detect([], { noise: 0 });
  expect(detector.rangeDopplerMap().rangeRates).toEqual([0]);
  expect(detector.rangeAngleMap().angles).toEqual([0]);
  expect(detector.rangeAngleMap().power.flat().every(Number.isFinite)).toBe(true);
});
