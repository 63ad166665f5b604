// Prints the figures of docs/accuracy.md: npx tsx test/detection/figures.ts
import { Calibrator } from '../../src/detection/calibrator.js';
import {
  anywhere,
  channelErrors,
  eitherWay,
  flickerNoise,
  interference,
  line,
  mean,
  MODULE,
  RAISED_MIDDLE,
  rig,
  scatter,
  shareRight,
  survey,
  THREE_IN_LINE,
} from './planted.js';

const FRAMES = 200;
const seed = 100;
const digits = (_, value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value);
const show = (name, value) => console.log(`${name}: ${JSON.stringify(value, digits).replaceAll('"', '')}`);

for (const [name, settings] of Object.entries({
  '2 × 4': {},
  '3 × 4 in line': { radar: THREE_IN_LINE },
  '3 × 4 with height': { radar: RAISED_MIDDLE },
  'real samples': { real: true },
  'down sweep': { radar: { slope: -30e12 } },
  triangle: { radar: { sweep: 'triangle' } },
  '3.8 GHz, 128 chirps': { radar: { slope: 150e12, chirpsPerTx: 128 } },
})) {
  show(name, survey(rig({ seed, ...settings }), FRAMES));
}
for (const snr of [16, 18, 20, 22, 50, 70]) {
  const bench = rig({ seed });
  show(
    `2 × 4 at ${snr} dB`,
    survey(bench, 50, () => scatter(bench, [snr, snr])),
  );
}

for (const [name, radar] of Object.entries({
  '1 channel': { tx: line(1), rx: line(1) },
  '2 channels': { tx: line(1), rx: line(2) },
  '8 channels': {},
  'triangle, 8 channels': { sweep: 'triangle', chirpsPerTx: 128 },
})) {
  const ratios = [
    [1e-3, 200],
    [1e-5, 2000],
  ].map(([falseAlarmRate, frames]) => {
    const { detect, detector, rangeCell } = rig({ seed, radar, detection: { falseAlarmRate } });
    const [first, last] = detector.coverage.range.map((range) => range / rangeCell);
    const cells = Array.from({ length: frames }, () =>
      detect([]).map(({ range }) => range / rangeCell),
    ).flat();
    const due = 64 * frames * falseAlarmRate;
    const edges = cells.filter((cell) => cell < first + 8 || cell > last - 8);
    return {
      falseAlarmRate,
      alarms: cells.length,
      all: cells.length / due / (last - first),
      edges: edges.length / due / 16,
    };
  });
  show(`false alarms, ${name}`, ratios);
}

function hardCase(name, scene, settings = {}, optionsFor = () => ({})) {
  const bench = rig({ seed, ...settings });
  show(
    name,
    shareRight(bench, FRAMES, () => scene(bench), optionsFor(bench)),
  );
}
for (const apart of [28, 14, 10]) {
  hardCase(`two in a cell, ${apart}° apart`, (bench) => {
    const target = { ...anywhere(bench, 34), azimuth: bench.random.uniform(-50, 50 - apart) };
    return [target, { ...target, azimuth: target.azimuth + apart, snr: 32 }];
  });
}
hardCase(
  'extendSpeed',
  (bench) => [
    { ...anywhere(bench, 32), rangeRate: eitherWay(bench) * bench.random.uniform(1.1, 1.8) * bench.topSpeed },
  ],
  { detection: { extendSpeed: true } },
);
hardCase('32 dB beside 75 dB', (bench) => {
  const strong = anywhere(bench, 75);
  const range = strong.range + 9 * eitherWay(bench) * bench.rangeCell;
  return [strong, { ...strong, range, azimuth: bench.random.uniform(-50, 50), snr: 32 }];
});
hardCase(
  'interference',
  (bench) => [anywhere(bench, 28)],
  {},
  (bench) => ({ spoil: interference(bench) }),
);
hardCase(
  'leakage',
  (bench) => [{ ...anywhere(bench, 30), range: 12 * bench.rangeCell }],
  {},
  (bench) => ({
    unwanted: () => [{ range: bench.random.uniform(0.3, 3) * bench.rangeCell, snr: 80, flicker: 0.1 }],
    spoil: (cube) => cube.forEach((value, i) => (cube[i] = value + 400)),
  }),
);
hardCase(
  'flicker noise',
  (bench) => [{ ...anywhere(bench, 28), range: 12 * bench.rangeCell }],
  {},
  (bench) => ({ spoil: flickerNoise(bench) }),
);

const lone = rig({ seed, detection: { falseAlarmRate: 1e-12 } });
const splits = (errors) =>
  mean(
    Array.from(
      { length: FRAMES },
      () => survey(lone, 1, () => scatter(lone, [24, 60]), { errors: errors() }).extra / 15,
    ),
  );
show('one target split in two', {
  ideal: splits(() => undefined),
  uncalibrated: splits(() => channelErrors(lone)),
});

const ideal = survey(rig({ seed }), 20).overBound.azimuth;
const boards = { before: [], after: [] };
for (let board = 0; board < 10; board++) {
  const bench = rig({ seed: board });
  const hardware = { errors: channelErrors(bench) };
  const place = { range: 5, azimuth: 10, elevation: 0 };
  const calibrator = new Calibrator(bench.config, place);
  for (let i = 0; i < 20; i++) await calibrator.add(bench.frame([{ ...place, snr: 40 }], hardware).data);
  const { calibration } = calibrator.result();
  boards.before.push(survey(rig({ seed }), 20, undefined, hardware).overBound.azimuth / ideal);
  boards.after.push(survey(rig({ seed, calibration }), 20, undefined, hardware).overBound.azimuth / ideal);
}
show("angle error over an ideal array's", boards);

for (const count of [1, 2, 3]) {
  const bench = rig({ seed, radar: MODULE });
  const { random } = bench;
  const target = () => ({
    range: random.uniform(3, 60),
    rangeRate: random.uniform(-10, 10),
    snr: random.uniform(26, 45),
  });
  const matches = (found, { range, rangeRate }) =>
    Math.hypot(found.range - range, found.rangeRate - rangeRate) < 0.5;
  const { found, flagged } = survey({ ...bench, matches }, 1000, () => Array.from({ length: count }, target));
  show(`one triangle, ${count} at once`, { found, flagged });
}
