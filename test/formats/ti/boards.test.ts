// Samples are planted from TI's own description of each board, with neither our table nor our simulator.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { treeFromCfg } from '../../../src/config/ti.js';
import { unpackerOf } from '../../../src/formats/ti/lvds.js';
import { readProfile } from '../../../src/formats/ti/profile.js';
import { Detector } from '../../../src/detection/detector.js';
import { Random } from '../../../src/math/random.js';
import { scratchFolder } from '../../support/processes.js';
import { cfgText, firing } from './cfg-text.js';

const C = 299792458;
const [SAMPLES, LOOPS, RATE, CHIRP] = [128, 32, 4e6, 100e-6];
const [RANGE, RATE_OF_RANGE, LEFT, UP] = [5, 1.5, 20, 12];
const ROW = [
  [0, 0],
  [1, 0],
  [2, 0],
  [3, 0],
];
const RAISED = [
  [0, 1],
  [2, 0],
  [4, 1],
];

/** Antennas are [a, e] in pitches, seen from the scene: a to the viewer's right, e downward. */
// prettier-ignore
const BOARDS = {
  iwr1443boost: { pitch: 1.936e-3, tx: RAISED, rx: ROW },
  awr1642boost: { pitch: 1.936e-3, tx: [[0, 0], [4, 0]], rx: ROW },
  iwr1843boost: { pitch: 1.936e-3, tx: RAISED, rx: ROW },
  awr1843aop: { pitch: 1.936e-3, tx: [[0, 0], [0, 1], [0, 2]], rx: ROW.toReversed() },
  iwr6843isk: { pitch: 2.5e-3, tx: RAISED, rx: ROW },
  iwr6843ods: { pitch: 2.426e-3, tx: [[0, 0], [2, 0], [2, 2]], rx: [[0, 0], [0, 1], [1, 1], [1, 0]], signs: [1, -1, -1, 1] },
  iwr6843aop: { pitch: 2.5e-3, tx: [[0, 0], [2, 2], [0, 2]], rx: [[1, 1], [1, 0], [0, 1], [0, 0]], signs: [1, -1, 1, -1] },
};

/** Phase rising with a is a target to the sensor's right; rising with e, a target above. */
function planted({ pitch, tx, rx, signs = [1, 1, 1, 1] }, order, start, slope, fourLanes, up) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const [perA, perE] = [-Math.sin(radians(LEFT)) * Math.cos(radians(up)), Math.sin(radians(up))];
  const [chirps, random] = [LOOPS * order.length, new Random(1)];
  const words = new Int16Array(chirps * 4 * SAMPLES * 2);
  for (let chirp = 0; chirp < chirps; chirp++) {
    const range = RANGE + RATE_OF_RANGE * (chirp - (chirps - 1) / 2) * CHIRP;
    for (let r = 0; r < 4; r++) {
      const [a, e] = tx[order[chirp % order.length]].map((step, axis) => step + rx[r][axis]);
      const delay = (2 * range + pitch * (a * perA + e * perE)) / C;
      for (let n = 0; n < SAMPLES; n++) {
        const phase = 2 * Math.PI * (start + slope * (6e-6 + n / RATE)) * delay;
        // Two lanes: Q0 Q1 I0 I1, a receiver at a time. Four: I of each receiver, then Q.
        const pair = (chirp * 4 + r) * SAMPLES * 2 + 4 * (n >> 1) + (n & 1);
        const instant = (chirp * SAMPLES + n) * 8 + r;
        const [i, q] = fourLanes ? [instant, instant + 4] : [pair + 2, pair];
        words[i] = Math.round(20 * signs[r] * Math.cos(phase) + 30 * random.gaussian());
        words[q] = Math.round(20 * signs[r] * Math.sin(phase) + 30 * random.gaussian());
      }
    }
  }
  return new Uint8Array(words.buffer);
}

test.for(Object.entries(BOARDS))('%s finds a target to the left and above', ([name, board]) => {
  const [start, fourLanes, raised] = [
    name.includes('68') ? 60 : 77,
    name.includes('1443'),
    board.tx.length === 3,
  ];
  const order = raised ? [1, 0, 2] : [1, 0];
  const cfg = join(scratchFolder(), 'my.cfg');
  const changes = {
    ...firing(...order.map((tx) => 1 << tx)),
    profileCfg: `0 ${start} 60 6 40 0 0 48.28 1 128 4000 0 0 30`,
    adcbufCfg: fourLanes ? '0 0 0 1' : '-1 0 1 1 1',
  };
  writeFileSync(cfg, cfgText(changes));
  const wire = planted(board, order, start * 1e9, 48.28e12, fourLanes, raised ? UP : 0);
  const data = wire.slice();
  unpackerOf(readProfile(cfg, name).lvds, data.length)?.unpack(wire, data);

  const detector = new Detector(
    parseConfig({ ...treeFromCfg(cfg, name), detection: { falseAlarmRate: 1e-9 } }),
  );
  const { detections } = detector.processSync({ number: 0, time: 0, data });
  expect(detections).toHaveLength(1);
  const [{ range, rangeRate, azimuth, elevation }] = detections;
  expect(Math.abs(range - RANGE)).toBeLessThan(0.01);
  expect(Math.abs(rangeRate - RATE_OF_RANGE)).toBeLessThan(0.02);
  expect(Math.abs(azimuth - LEFT)).toBeLessThan(1);
  if (raised) expect(Math.abs(elevation - UP)).toBeLessThan(1);
  else expect(elevation).toBeNull();
});
