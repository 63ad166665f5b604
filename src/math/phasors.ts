const STEPS = 256;
const STEP = (2 * Math.PI) / STEPS;
const TABLE = Float64Array.from({ length: 2 * STEPS }, (_, i) =>
  (i % 2 ? Math.sin : Math.cos)((i >> 1) * STEP),
);

/**
 * Writes exp(j · phase) of each phase, interleaved, as closely as the phase itself is rounded. A table and a short
 * series take a quarter of the time of Math.cos and Math.sin, which would be most of an angle estimate's.
 */
export function phasors(phases: Float64Array, out: Float64Array): void {
  for (let i = 0; i < phases.length; i++) {
    const steps = Math.floor(phases[i] * (1 / STEP) + 0.5);
    const rest = phases[i] - steps * STEP;
    const square = rest * rest;
    const cos = 1 - square * (1 / 2 - square * (1 / 24 - square * (1 / 720)));
    const sin = rest - rest * square * (1 / 6 - square * (1 / 120));
    const at = 2 * (steps & (STEPS - 1));
    out[2 * i] = TABLE[at] * cos - TABLE[at + 1] * sin;
    out[2 * i + 1] = TABLE[at] * sin + TABLE[at + 1] * cos;
  }
}
