import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { crowd, KINDS, scene } from '../../scripts/bench/tracking-scenes.js';
import { lacksShared, sharedPath } from '../support/needs.js';
import { mean, normalisedError, run } from './run.js';

/** Tuned Stone Soup's GOSPA on the reference scenes. It switches identity 22 times in all. */
const STONE_SOUP = {
  crossing: 1.056,
  clutter: 1.232,
  pairs: 0.982,
  'crossing-agile': 1.647,
  'clutter-agile': 1.724,
};
const AGILE = ['crossing-agile', 'clutter-agile'];

function settingsOf(kind) {
  const { detectionProbability, processNoise } = KINDS[kind];
  return { detectionProbability, processNoise };
}

function reference(kind, seed) {
  const [detections, truth] = ['detections', 'truth'].map((part) =>
    String(gunzipSync(readFileSync(sharedPath(`tracking/${kind}-${seed}.${part}.ndjson.gz`))))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );
  return detections.map((message, i) => ({ detections: message, targets: truth[i].targets }));
}

const runs = (source, kind, more = {}) =>
  [1, 2, 3].map((seed) => run(source(kind, seed), { ...settingsOf(kind), ...more }));
const switchesOf = (results) => results.reduce((sum, { switches }) => sum + switches, 0);

test.skipIf(lacksShared('tracking'))('it beats Stone Soup on each reference kind, and switches less', () => {
  const all = Object.entries(STONE_SOUP).flatMap(([kind, theirs]) => {
    const results = runs(reference, kind);
    expect(mean(results.map(({ gospa }) => gospa)), kind).toBeLessThan(theirs);
    return results;
  });
  expect(switchesOf(all)).toBeLessThan(22);
});

for (const [name, source] of Object.entries({ reference, generated: scene })) {
  test.skipIf(source === reference && lacksShared('tracking'))(
    `on the ${name} agile scenes, one hypothesis switches identity more often`,
    () => {
      const [many, one] = [{}, { maxHypotheses: 1 }].map((cut) =>
        switchesOf(AGILE.flatMap((kind) => runs(source, kind, cut))),
      );
      expect(many).toBeLessThan(one);
    },
  );
}

test.each(Object.keys(KINDS))('%s: covariances match the errors, and probabilities the facts', (kind) => {
  const outputs = runs(scene, kind).flatMap(({ outputs }) => outputs);
  const pairs = outputs.flatMap(({ pairs }) => pairs);
  // Among close targets the nearest track may be a neighbour's, whose velocity says nothing of this one.
  const apart = (a, b) =>
    a === b || Math.hypot(a.position[0] - b.position[0], a.position[1] - b.position[1]) > 3;
  const sure = outputs.flatMap(({ pairs, targets }) =>
    pairs.filter(([own]) => targets.every((other) => apart(own, other))),
  );
  const ratio = mean(sure.map((pair) => normalisedError(pair, [0, 1, 3, 4]))) / 4;
  expect(ratio).toBeGreaterThan(0.75);
  expect(ratio).toBeLessThan(1.3);
  const stated = outputs.flatMap(({ confirmed }) => confirmed.map(({ probability }) => probability));
  expect(Math.abs(mean(stated) - pairs.length / stated.length)).toBeLessThan(0.04);
});

test('it holds nearly all of 200 targets among 500 false alarms', () => {
  const frames = crowd(200, 1).slice(0, 30);
  const { outputs, last } = run(frames, { processNoise: 0.3 });
  const { pairs } = outputs.at(-1);
  expect(pairs.length).toBeGreaterThan(0.95 * frames.at(-1).targets.length);
  expect(last.length - pairs.length).toBeLessThan(4);
});
