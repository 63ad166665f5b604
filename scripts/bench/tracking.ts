// The tracker's quality, speed and memory: npm run bench:tracking [-- parts, as listed at the end]
import { trackingSchema } from '../../src/config/schema/tracking.js';
import { Random } from '../../src/math/random.js';
import type { DetectionsMessage } from '../../src/model/detections.js';
import type { Vector3 } from '../../src/model/geometry.js';
import type { TrackingSettings } from '../../src/model/tracks.js';
import { Scorer } from '../../src/simulation/scoring.js';
import { Tracker } from '../../src/tracking/tracker.js';
import { gaitRoom } from './tracking-gait.js';
import { earlier, room, WALKS } from './tracking-people.js';
import { crowd, detect, INTERVAL, KINDS, knot, scene, type Kind } from './tracking-scenes.js';

const kinds = Object.keys(KINDS) as Kind[];
const trackerFor = (settings: Partial<TrackingSettings>): Tracker =>
  new Tracker(trackingSchema.parse(settings));
const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

function settingsOf(kind: Kind): Partial<TrackingSettings> {
  const { detectionProbability, processNoise } = KINDS[kind];
  return { detectionProbability, processNoise };
}

function report(figure: string, met = true): void {
  console.log(met ? figure : `${figure}  MISSED`);
  if (!met) process.exitCode = 1;
}

/** ms for each frame. Replay is exact, so the least of several passes is the cost without the machine's noise. */
function frameTimes(
  frames: { detections: DetectionsMessage }[],
  settings: Partial<TrackingSettings>,
): number[] {
  const times = frames.map(() => Infinity);
  for (let pass = 0; pass < 5; pass++) {
    const tracker = trackerFor(settings);
    frames.forEach(({ detections }, frame) => {
      const start = performance.now();
      tracker.update(detections);
      times[frame] = Math.min(times[frame], performance.now() - start);
    });
  }
  return times;
}

function quality(): void {
  const seeds = 20;
  for (const kind of kinds) {
    const figures = [{}, { maxHypotheses: 1 }].map((cut) => {
      let [gospa, switches] = [0, 0];
      for (let seed = 1; seed <= seeds; seed++) {
        const tracker = trackerFor({ ...settingsOf(kind), ...cut });
        const scorer = new Scorer();
        for (const { detections, targets } of scene(kind, seed)) {
          const { tracks } = tracker.update(detections).tracks;
          scorer.add(
            targets,
            tracks.filter(({ status }) => status === 'confirmed'),
          );
        }
        gospa += scorer.score.gospa / seeds;
        switches += scorer.score.switches;
      }
      return `GOSPA ${gospa.toFixed(3)}, ${switches} switches`;
    });
    report(`${kind}, ${seeds} seeds: ${figures[0]}; with one hypothesis ${figures[1]}`);
  }
}

/** The share of frames with just one confirmed track for each walker, within 1 m. */
function people(model: typeof gaitRoom, faults = {}): void {
  const seeds = Array.from({ length: 20 }, (_, i) => i + 1);
  const scorer = new Scorer(1);
  const cases: [walk: string, paths: number[][], before?: number[][]][] = [
    ...Object.entries(WALKS),
    ['toward, after one has walked away', WALKS.toward, WALKS.away],
    ['two abreast, toward, after one has walked away', WALKS['two abreast, toward'], WALKS.away],
  ];
  for (const [walk, paths, before] of cases) {
    const shares = [28, 35, 42].map((snr) => {
      const right = seeds.flatMap((seed) => {
        const tracker = trackerFor({});
        const past = before ? earlier(model(before, { seed: seed + seeds.length, snr, ...faults })) : [];
        for (const { detections } of past) tracker.update(detections);
        return model(paths, { seed, snr, ...faults }).map(({ detections, targets }) => {
          const tracks = tracker
            .update(detections)
            .tracks.tracks.filter(({ status }) => status === 'confirmed');
          return tracks.length === targets.length && scorer.match(targets, tracks).length === targets.length;
        });
      });
      return `${Math.round((100 * right.filter(Boolean).length) / right.length)}% at ${snr} dB`;
    });
    report(`${walk}: ${shares.join(', ')}`);
  }
}

function speed(): void {
  for (const kind of kinds) {
    const time = median([1, 2, 3].flatMap((seed) => frameTimes(scene(kind, seed), settingsOf(kind))));
    report(`${kind}: ${time.toFixed(2)} ms a frame (target: under 1)`, time < 1);
  }
}

function scale(): void {
  const [few, many] = [20, 200].map((targets) =>
    median(frameTimes(crowd(targets, 1), { processNoise: 0.3 })),
  );
  report(
    `20 targets and 50 false alarms: ${few.toFixed(2)} ms; 200 and 500: ${many.toFixed(2)} ms, ${(many / few).toFixed(1)}× (target: at most 15)`,
    many <= 15 * few,
  );
}

function throughOnePoint(): void {
  const runs = [1, 2, 3].map((seed) => frameTimes(knot(seed), { processNoise: 0.3 }));
  const ratio = Math.max(...runs.map((times) => Math.max(...times) / median(times)));
  report(
    `Ten targets through one point: median ${median(runs.flat()).toFixed(2)} ms, worst frame ${ratio.toFixed(1)}× (target: at most 20)`,
    ratio <= 20,
  );
}

/** Two targets circle for ever, and a third is replaced every 10 s. */
function memory(): void {
  const frames = 1_000_000;
  const tracker = trackerFor({});
  const random = new Random(1);
  const heap: number[] = [];
  for (let frame = 1; frame <= frames; frame++) {
    const targets = [0, 1, 2 + Math.floor(frame / 100)].map((id) => {
      const angle = 0.2 * frame * INTERVAL + 2 * id;
      const [x, y] = [8 * Math.cos(angle), 8 * Math.sin(angle)];
      return { id, position: [25 + x, y, 0] as Vector3, velocity: [-0.2 * y, 0.2 * x, 0] as Vector3 };
    });
    tracker.update(detect({ detectionProbability: 0.9, falseAlarms: 3 }, targets, frame, random));
    if (frame % (frames / 10) !== 0) continue;
    gc?.();
    heap.push(process.memoryUsage().heapUsed / 2 ** 20);
  }
  const figures = heap.map((size) => size.toFixed(1)).join(' ');
  report(`Heap over a million frames, MB: ${figures} (target: flat)`, Math.max(...heap) - heap[0] < 2);
}

const parts = {
  quality,
  people: () => people(room),
  gait: () => people(gaitRoom),
  'part-jumps': () => people(gaitRoom, { partJump: 10 }),
  'body-jumps': () => people(gaitRoom, { bodyJump: 10 }),
  uncalibrated: () => people(gaitRoom, { gainError: 3 }),
  speed,
  scale,
  knot: throughOnePoint,
  memory,
};
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(parts, name));
if (unknown) throw new Error(`There is no part ${unknown}. Choose from ${Object.keys(parts).join(', ')}.`);
for (const [name, run] of Object.entries(parts)) if (asked.length === 0 || asked.includes(name)) run();
