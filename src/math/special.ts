import jStat from 'jstat';

/** ln Γ(x) */
export const logGamma = (x: number): number => jStat.gammaln(x);

/** P(a, x), the regularised lower incomplete gamma function. */
export const lowerGamma = (a: number, x: number): number => jStat.lowRegGamma(a, x);

/** I_x(a, b), the regularised incomplete beta function. */
export const incompleteBeta = (x: number, a: number, b: number): number => jStat.ibeta(x, a, b);

/** Accurate in absolute terms: the tail below 1e-16 is lost. */
export const erfc = (x: number): number => jStat.erfc(x);
