// People in a room, from simulated samples through the detector.
import type { ConfigInput } from '../../src/config/schema/config.js';
import type { Vector3 } from '../../src/model/geometry.js';
import { createDetector, createSimulator } from '../../src/service/embed.js';
import type { SceneFrame } from './tracking-scenes.js';

/** An Infineon BGT60TR13C: 0.33 m cells to 10.5 m, three receivers in an L, 12-bit real samples. */
export const BGT60 = {
  radar: {
    startFrequency: 61.02e9,
    slope: 14.2e12,
    sampleRate: 2e6,
    samplesPerChirp: 64,
    chirpsPerTx: 64,
    chirpInterval: 300e-6,
    frameInterval: 0.1,
    rx: [
      [0, 0, 0.00245],
      [0, 0.00245, 0],
      [0, 0, 0],
    ],
  },
  samples: { format: 'ru16_le', order: ['chirp', 'sample', 'rx'] },
  detection: { removeStatic: true },
} satisfies ConfigInput;
const ROOM = {
  adcBits: 12,
  noise: 3,
  leakage: { snr: 62, flicker: 0.05 },
  clutter: { count: 8, snr: [35, 50] },
} satisfies ConfigInput['scene'];
export const SECONDS = 6;

/** Each walker's path, as x and y of each corner. Where there are two, they are 1.5 m apart. */
export const WALKS = {
  away: [[2, -0.5, 8, 1]],
  toward: [[7, 1.5, 1.5, -0.5]],
  across: [[4, -3, 4.5, 3]],
  'there and back': [[2, 0, 5.5, 1, 2, 0.5]],
  turning: [[2, -2, 5, -1, 3, 2]],
  'two in file': [
    [2, 0, 7, 0],
    [3.5, 0, 8.5, 0],
  ],
  'two passing': [
    [2, -0.75, 8, -0.75],
    [8, 0.75, 2, 0.75],
  ],
  'two abreast': [
    [2, -0.75, 6, -0.75],
    [2, 0.75, 6, 0.75],
  ],
  'two abreast, toward': [
    [6, -0.75, 2, -0.75],
    [6, 0.75, 2, 0.75],
  ],
  nobody: [],
};

/** `snr` is that of a whole target, which is a person unless `points`. */
export function room(paths: number[][], { seed = 1, snr = 35, points = false } = {}): SceneFrame[] {
  const targets = paths.map((path) => ({
    snr,
    extent: points ? undefined : ('person' as const),
    waypoints: Array.from({ length: path.length / 2 }, (_, i) => ({
      time: (SECONDS * i) / (path.length / 2 - 1),
      position: [path[2 * i], path[2 * i + 1], 0] as Vector3,
    })),
  }));
  const config = { ...BGT60, scene: { ...ROOM, seed, targets } };
  const [simulator, detector] = [createSimulator(config), createDetector(config)];
  return Array.from({ length: 10 * SECONDS }, () => {
    const { frame, truth } = simulator.next();
    return { detections: detector.processSync(frame), targets: truth.targets };
  });
}

/** The same frames two minutes earlier, so that their tracks have ended when another scene begins. */
export const earlier = (frames: SceneFrame[]): SceneFrame[] =>
  frames.map(({ detections, targets }) => ({
    detections: { ...detections, time: detections.time - 120 },
    targets,
  }));
