import type { Tree } from './tree.js';

/** A closed tour through points on the ground plan, with `leg` seconds between them. */
function tour(leg: number, ...points: [number, number][]): Tree {
  const waypoints = [...points, points[0]].map(([x, y], i) => ({ time: i * leg, position: [x, y, 0] }));
  return { waypoints, smooth: true, repeat: true };
}

/** What `chirpd run` does with no file. The tours' periods differ, so the crossings keep changing. */
export const BUILT_IN: Tree = {
  radar: {
    startFrequency: 77e9,
    slope: 30e12,
    sampleRate: 10e6,
    samplesPerChirp: 256,
    chirpsPerTx: 64,
    chirpInterval: 40e-6,
    frameInterval: 0.05,
    tx: [
      [0, 0, 0],
      [0, 0.0078, 0],
    ],
    rx: [
      [0, 0, 0],
      [0, 0.00195, 0],
      [0, 0.0039, 0],
      [0, 0.00585, 0],
    ],
  },
  source: { type: 'simulator' },
  scene: {
    targets: [
      { rcs: 0.5, ...tour(5.3, [12, -5], [17, 0], [12, 5], [7, 0]) },
      { rcs: 2, ...tour(4.7, [20, 8], [14, 0], [20, -8], [26, 0]) },
      { rcs: 10, ...tour(5.9, [34, -8], [22, -11], [15, 3], [25, 12], [36, 6]) },
    ],
  },
};
