import { detect, INTERVAL } from '../../scripts/bench/tracking-scenes.js';
import { trackingSchema } from '../../src/config/schema/tracking.js';
import { Random } from '../../src/math/random.js';
import { Scorer } from '../../src/simulation/scoring.js';
import { Tracker } from '../../src/tracking/tracker.js';

export const CLEAN = { detectionProbability: 0.95, falseAlarms: 1 };

export const trackerFor = (settings = {}) => new Tracker(trackingSchema.parse(settings));

export const confirmedOf = ({ tracks }) => tracks.filter(({ status }) => status === 'confirmed');

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A path: the target at each time. */
export const straight =
  (position, velocity, id = 0) =>
  (time) => ({ id, position: position.map((value, i) => value + time * velocity[i]), velocity });

export const timesOf = (count, start = 0) => Array.from({ length: count }, (_, i) => start + i * INTERVAL);

/** What a radar detects of the paths at each time. */
export function watch(radar, paths, times, seed = 1) {
  const random = new Random(seed);
  return times.map((time, frame) => {
    const targets = paths.map((path) => path(time)).filter(Boolean);
    return { detections: detect(radar, targets, frame, random, time), targets };
  });
}

/** Tracks the frames. `ids` are all that were ever confirmed, and `pairs` match targets to tracks. */
export function run(frames, settings = {}, cutoff = 2) {
  const tracker = trackerFor(settings);
  const scorer = new Scorer(cutoff);
  const outputs = frames.map(({ detections, targets }) => {
    const output = tracker.update(detections);
    const confirmed = confirmedOf(output.tracks);
    scorer.add(targets, confirmed);
    return { ...output, targets, confirmed, pairs: scorer.match(targets, confirmed) };
  });
  const ids = [...new Set(outputs.flatMap(({ confirmed }) => confirmed.map(({ id }) => id)))];
  return { ...scorer.score, outputs, ids, counts: tracker.counts, last: outputs.at(-1).confirmed };
}

/** The error squared over the stated covariance, on some of the six axes. Its mean should be their number. */
export function normalisedError([target, track], axes) {
  const [truth, state] = [target, track].map(({ position, velocity }) => [...position, ...velocity]);
  const rows = axes.map((i) => [...axes.map((j) => track.covariance[i][j]), truth[i] - state[i]]);
  return rows.reduce((sum, pivot, k) => {
    for (const row of rows.slice(k + 1)) {
      const factor = row[k] / pivot[k];
      pivot.forEach((value, j) => (row[j] -= factor * value));
    }
    return sum + pivot.at(-1) ** 2 / pivot[k];
  }, 0);
}
