import type { ChainPlan } from '../kernels/chain-plan.js';
import type { Peak } from './peak.js';
import { cellsApart } from './sidelobes.js';

/** Unequal I and Q mirror a return about 0 Hz, 20 dB down or more. */
const IMAGE_REJECTION = 100;
/** A product of clipping has at most this share of the power of the returns that make it. */
const STRONGEST_PRODUCT = 0.25;
const HIGHEST_HARMONIC = 41;
/** Cells, beyond three standard deviations, within which a ghost lies of where it is due. */
const SLACK = 0.1;

/** Whether a peak lies at m times one return's frequencies plus n times another's. */
function liesAt(plan: ChainPlan, peak: Peak, m: number, a: Peak, n: number, b: Peak): boolean {
  // A real signal holds each frequency's negative too.
  for (let sign = 1; sign >= (plan.complex ? 1 : -1); sign -= 2) {
    const along = cellsApart(sign * peak.beat, m * a.beat + n * b.beat, plan.samples) - SLACK;
    if (along > 0.5 || (along > 0 && along * along > 9 * (peak.beatVariance + b.beatVariance))) continue;
    const across = cellsApart(sign * peak.doppler, m * a.doppler + n * b.doppler, plan.loops) - SLACK;
    if (across < 0 || across * across < 9 * (peak.dopplerVariance + b.dopplerVariance)) return true;
  }
  return false;
}

/** Whether the receiver made this peak out of the `stronger` ones, which come strongest first. */
export function isGhost(plan: ChainPlan, peak: Peak, stronger: Peak[], clipped: boolean): boolean {
  // An echo's image sweeps the other way, and does not come to a peak.
  if (plan.reference || stronger.length === 0) return false;
  for (let i = 0; plan.complex && i < stronger.length && stronger[i].snr > IMAGE_REJECTION * peak.snr; i++) {
    if (liesAt(plan, peak, 0, stronger[i], -1, stronger[i])) return true;
  }
  if (!clipped) return false;

  // Clipping I and Q apart makes the odd orders −3, 5, −7…, each weaker than a square wave's.
  const top = stronger[0];
  for (let order = 3; order <= HIGHEST_HARMONIC && peak.snr * order * order < 2 * top.snr; order += 2) {
    if (liesAt(plan, peak, order % 4 === 1 ? order : -order, top, 0, top)) return true;
  }
  for (let i = 1; i < stronger.length && peak.snr < stronger[i].snr; i++) {
    const other = stronger[i];
    if (other.snr > STRONGEST_PRODUCT * top.snr && peak.snr > STRONGEST_PRODUCT * other.snr) continue;
    // Each step of twice the strongest return's frequency makes another, mirrored or not.
    if (liesAt(plan, peak, 2, top, -1, other) || liesAt(plan, peak, -2, top, -1, other)) return true;
    if (liesAt(plan, peak, 4, top, 1, other) || liesAt(plan, peak, -4, top, 1, other)) return true;
  }
  return false;
}
