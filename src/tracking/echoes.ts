// Multipath puts weaker returns behind a person, in the same direction and at the same speed.
import type { Body } from './body.js';
import { AZIMUTH, RANGE, type Plot } from './plot.js';

/** The most m behind, and the Mahalanobis distance squared in direction and speed. */
const DEPTH = 3;
const ECHO_GATE = 20;
/** dB by which an echo is weaker: one that gives lone returns, and one that gives several as a person does. */
const LONE_LOSS = 3;
const LOSS = 7;
/** Mean returns in a frame from which it may be a person. */
const SEVERAL = 1.9;
/** Beyond NEAR m, where another person could be, that one is also MARGIN dB weaker than range explains. */
const NEAR = 1.2;
const MARGIN = 2;

const decibels = (power: number): number => 10 * Math.log10(power);

/** A body that is not yet proven may be points, whose powers add. */
const loneLoss = ({ proven }: Body): number => (proven ? LONE_LOSS : LOSS);

function isBehind(plot: Plot, body: Body): boolean {
  const behind = body.offset(plot, RANGE);
  return behind > 0 && behind <= DEPTH && body.distance(plot, AZIMUTH) < ECHO_GATE;
}

/** For a return that is part of no body. */
export const isLoneEcho = (plot: Plot, body: Body): boolean =>
  isBehind(plot, body) && decibels(body.power) - plot.snr >= loneLoss(body);

export function isEcho(weak: Body, body: Body): boolean {
  const behind = body.offset(weak, RANGE);
  if (behind <= 0 || !weak.parts.some((part) => isBehind(part, body))) return false;
  const loss = decibels(body.power / weak.power);
  if (!weak.proven || weak.returns < SEVERAL) return loss >= loneLoss(body);
  const spreading = 4 * decibels(weak.value[RANGE] / body.value[RANGE]);
  return loss >= (behind > NEAR ? Math.max(LOSS, spreading + MARGIN) : LOSS);
}
