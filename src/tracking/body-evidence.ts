// A sequential test of a body against point targets among false alarms. Evidence is ln of the odds.
import { extent, type Body } from './body.js';
import type { FieldOfView } from './field-of-view.js';
import { RANGE, RATE, type Plot } from './plot.js';

/** The returns beyond the first that a body is taken to give in a frame, at the least. */
const FURTHER_RETURNS = 0.4;
/** The most that one further return counts, and one frame: chance can put three returns together once. */
const PER_PART = 2.8;
const MAX_STEP = 3.5;
/** For a lone return that stays near but that no point track explains. */
const RESTLESS = 0.5;
/** Against: a proven body with a lone return, two returns that each keep their speed, and no return. */
const FADE = 0.15;
const STEADY = 1;
const ABSENT = 0.8;
const PROOF = 4.5;
const MAX_EVIDENCE = 12;
/** m/s by which a point's range rate may change in a frame, beyond its errors. */
const RATE_DRIFT = 0.05;
/** m. Points of different speeds do not stay this close in range. */
const TOUCHING = 0.27;
/** Deviations across a body's gate. */
const GATE_WIDTH = 7.5;
/** False alarms in a body's gate below which a lone return is worth watching. */
export const CLEAN = 0.01;

/** The share of all that the radar searches which a body's gate at the plot takes up. */
export function gateShare({ value, variance }: Plot, { span }: FieldOfView): number {
  let share = 1;
  for (let axis = RANGE; axis <= RATE; axis++) {
    if (Number.isNaN(value[axis])) continue;
    share *= Math.min(1, (GATE_WIDTH * Math.sqrt(extent(axis, value[RANGE]) + variance[axis])) / span[axis]);
  }
  return share;
}

/** Whether range rates agree within their errors and `slack`. False if they are not measured. */
function alike(a: Plot, b: Plot, slack = RATE_DRIFT): boolean {
  return Math.abs(a.value[RATE] - b.value[RATE]) < slack + 3 * Math.sqrt(a.variance[RATE] + b.variance[RATE]);
}

function step({ parts, lastPair, proven }: Body, chance: number, tracked: boolean): number {
  if (parts.length === 0) return -ABSENT;
  if (parts.length === 1) return proven ? -FADE : chance < CLEAN && !tracked ? RESTLESS : -FURTHER_RETURNS;
  if (parts.length === 2) {
    // Limbs differ in speed, and change it. Two point targets travel together, or each keeps its own.
    const [a, b, c, d] = [...parts, ...lastPair];
    const touching =
      Math.abs(a.value[RANGE] - b.value[RANGE]) + 2 * Math.sqrt(a.variance[RANGE] + b.variance[RANGE]) <
      TOUCHING;
    if (c && !touching && ((alike(a, c) && alike(b, d)) || (alike(a, d) && alike(b, c)))) return -STEADY;
    if (alike(a, b, 0)) return -FADE;
  }
  // The ratio of two Poisson counts.
  return (parts.length - 1) * Math.min(PER_PART, Math.log(1 + FURTHER_RETURNS / chance)) - FURTHER_RETURNS;
}

/** `chance` is the false alarms expected in its gate; `tracked`, whether a point track explains its first part. */
export function weighEvidence(body: Body, chance: number, tracked: boolean): void {
  body.evidence = Math.min(body.evidence + Math.min(step(body, chance, tracked), MAX_STEP), MAX_EVIDENCE);
  body.proven ||= body.evidence >= PROOF;
  if (body.parts.length === 2) body.lastPair = body.parts;
}
