/** Log-likelihood by which a pairing must beat another to be beyond doubt. */
const CLEAR = 3;
const MAX_PASSES = 8;

export interface Pair {
  first: number;
  second: number;
  /** The likeliest other pair that shares a member with this one, if it is nearly as likely. */
  rival?: { first: number; second: number; chance: number };
}

/**
 * Matches two lists, one to one, for a low sum of costs (negative log-likelihoods) below `gate`:
 * cheapest first, then by exchanges of partners, which also show where the choice was close.
 */
export function pairUp(
  firsts: number,
  seconds: number,
  costOf: (first: number, second: number) => number,
  gate: number,
): Pair[] {
  const costs = new Float64Array(firsts * seconds);
  const allowed: number[] = [];
  for (let at = 0; at < costs.length; at++) {
    costs[at] = Math.min(costOf(Math.floor(at / seconds), at % seconds), gate);
    if (costs[at] < gate) allowed.push(at);
  }
  allowed.sort((a, b) => costs[a] - costs[b]);
  const secondOf = new Int32Array(firsts).fill(-1);
  const firstOf = new Int32Array(seconds).fill(-1);
  const saving = (i: number, j: number): number => (i < 0 || j < 0 ? 0 : gate - costs[i * seconds + j]);
  /** What is lost by joining i and j, and their partners to each other. */
  const loss = (i: number, j: number): number =>
    saving(i, secondOf[i]) + saving(firstOf[j], j) - saving(i, j) - saving(firstOf[j], secondOf[i]);

  for (let pass = 0, changed = true; changed && pass < MAX_PASSES; pass++) {
    changed = false;
    for (const at of allowed) {
      const [i, j] = [Math.floor(at / seconds), at % seconds];
      if (secondOf[i] === j || loss(i, j) > -1e-9) continue;
      const [otherFirst, otherSecond] = [firstOf[j], secondOf[i]];
      const joined = saving(otherFirst, otherSecond) > 0;
      if (otherFirst >= 0) secondOf[otherFirst] = joined ? otherSecond : -1;
      if (otherSecond >= 0) firstOf[otherSecond] = joined ? otherFirst : -1;
      secondOf[i] = j;
      firstOf[j] = i;
      changed = true;
    }
  }

  const pairs = Array.from(secondOf, (second, first): Pair => ({ first, second }));
  for (const at of allowed) {
    const [first, second] = [Math.floor(at / seconds), at % seconds];
    const lost = loss(first, second);
    if (secondOf[first] === second || lost >= CLEAR) continue;
    const chance = 1 / (1 + Math.exp(lost));
    for (const pair of [pairs[first], pairs[firstOf[second]]]) {
      if (pair && chance > (pair.rival?.chance ?? 0)) pair.rival = { first, second, chance };
    }
  }
  return pairs.filter(({ second }) => second >= 0);
}
