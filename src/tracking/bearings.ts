// The likelihood of a return's azimuth. A cell that holds several parts gives an azimuth between theirs, and
// a wave that is not plane, for which the detector widens the variance in proportion to the parts' spread.
import { DEGREE } from '../math/constants.js';
import { WIDENED, type ArrayError } from './array-error.js';
import { AZIMUTH, powerOf, totalPower, wrapAngle, type Plot } from './plot.js';

/** m: the deviation of one person's returns across the beam, and of the parts that share a cell. */
const BREADTH = 0.13;
const GIRTH = 0.17;
/** rad: the least error of an azimuth. */
const LEAST_ERROR = 0.5 * DEGREE;
/** The odds of a blend are the first × the return's share of the frame's amplitude, × the second if it fits poorly. */
const BLEND_ODDS = 0.5;
const POOR_FIT_ODDS = 4;
/** As shares of the parts' mean square angle: a blend's variance, and the median widening of a blend and of others. */
const BLEND_VARIANCE = 0.53;
const BLEND_WIDENING = 0.03;
const PURE_WIDENING = 0.0016;
/** A variance counts as widened beyond the noise's limit and this many deviations of the array's error. */
const MARGIN = 1.5;
const LEAST_WIDENED = (3.3 * DEGREE) ** 2;
/** A return that is not flagged must be this many times wider still. */
const UNFLAGGED = 1.5;
/** The share of a widened variance that the spread does not already account for. */
const BELIEVED = 0.27;
/** The share of returns that fall anywhere within STRAY_SPAN m, and of those the share that are widened. */
const STRAYS = 0.01;
const STRAY_SPAN = 5;
const WIDENED_STRAYS = 0.02;
const MAX_RETURNS = 12;
/** Deviations at which the integral over a frame's middle is sampled. */
export const NODE_STEP = 0.5;
export const NODES = Array.from({ length: 6 / NODE_STEP + 1 }, (_, i) => i * NODE_STEP - 3);

export interface Bearing {
  azimuth: number;
  variance: number;
  /** The variance beyond which it counts as widened. */
  limit: number;
  /** The chance that it is a blend. */
  blended: number;
}

/** Those that are worth weighing. */
export const withAzimuth = (plots: readonly Plot[]): Plot[] =>
  plots.filter(({ value }) => !Number.isNaN(value[AZIMUTH])).slice(0, MAX_RETURNS);

export function bearingsOf(plots: readonly Plot[], array: ArrayError): Bearing[] {
  const power = totalPower(plots);
  return plots.map((plot) => {
    const odds = BLEND_ODDS * Math.sqrt(powerOf(plot) / power) * (plot.poorFit ? POOR_FIT_ODDS : 1);
    const [noise, floor] = [array.noiseOf(plot), array.floorOf(plot)];
    const usual = (Math.sqrt(WIDENED * noise) + MARGIN * Math.sqrt(floor)) ** 2;
    const limit = Math.max(usual, LEAST_WIDENED) * (plot.poorFit ? 1 : UNFLAGGED);
    const stated = plot.variance[AZIMUTH];
    return {
      azimuth: plot.value[AZIMUTH],
      // The array's error shifts all returns alike, and so does not scatter them.
      variance: stated > limit ? stated : Math.max(stated - 2 * floor, Math.min(noise, stated)),
      limit,
      blended: odds / (1 + odds),
    };
  });
}

const densities = new Float64Array(NODES.length);

/**
 * Adds `share` × the density of two errors' sum, one even within ±`reach` and one logistic, at `offset` less
 * each node: sinh(edge) / (2 reach (cosh(x / scale) + cosh(edge))). Even steps make the exponential a product.
 */
function addPlateau(share: number, offset: number, sigma: number, reach: number, variance: number): void {
  const scale = Math.sqrt(3 * variance) / Math.PI;
  const edge = reach / scale + 1e-6;
  const rim = Math.exp(edge);
  const height = (share * (rim - 1 / rim)) / (2 * edge * scale);
  const ratio = Math.exp((-sigma * NODE_STEP) / scale) || Number.MIN_VALUE;
  let power = Math.exp((offset - sigma * NODES[0]) / scale);
  for (let i = 0; i < NODES.length; i++, power *= ratio)
    densities[i] += height / (power + 1 / power + rim + 1 / rim);
}

/** For a variance that exceeds v with a chance of 1 / (1 + v / median): the density of ln v, or P(v ≤ limit). */
function widening({ variance, limit }: Bearing, median: number): number {
  return variance > limit ? (median * variance) / (median + variance) ** 2 : 1 / (1 + median / limit);
}

/**
 * The returns' joint density if the frame's middle is at `middle` + `sigma` × each node. The people are at
 * ±`side` from there, and their parts jump within ±`reach`; all in rad.
 */
export function densitiesOf(
  returns: readonly Bearing[],
  side: number,
  reach: number,
  range: number,
  middle: number,
  sigma: number,
): number[] {
  const spread = side ** 2 + reach ** 2 / 3;
  const inCell = spread + (GIRTH / range) ** 2;
  const joint = NODES.map(() => 1);
  for (const bearing of returns) {
    const { variance, limit, blended } = bearing;
    const widened = variance > limit;
    const offset = wrapAngle(bearing.azimuth - middle);
    const error = (widened ? BELIEVED : 1) * variance + (BREADTH / range) ** 2 + LEAST_ERROR ** 2;
    const pure = (1 - blended) * widening(bearing, PURE_WIDENING * inCell);
    const blend = blended * widening(bearing, BLEND_WIDENING * inCell);
    densities.fill(((widened ? WIDENED_STRAYS : 1) * STRAYS * range) / STRAY_SPAN);
    addPlateau(pure / 2, offset - side, sigma, reach, error);
    addPlateau(pure / 2, offset + side, sigma, reach, error);
    addPlateau(blend, offset, sigma, 0, error + BLEND_VARIANCE * spread);
    for (let i = 0; i < NODES.length; i++) joint[i] *= densities[i];
  }
  return joint;
}
