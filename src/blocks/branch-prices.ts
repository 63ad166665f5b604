/** One way to settle a track: a branch, or none of them (`branch` -1). */
export interface Option {
  branch: number;
  score: number;
  /** The contested detections that it uses. */
  uses: number[];
  /** The score less the prices of those detections. */
  net: number;
}

/**
 * Lagrangian prices for contested detections. For any prices ≥ 0, their sum plus each track's best net
 * score bounds every hypothesis from above. Each step here moves one price to where that bound is least:
 * midway between the two highest bids. Sets each option's `net`.
 */
export function priceDetections(tracks: Option[][], bidders: number[][], rounds: number): number[] {
  const prices = bidders.map(() => 0);
  for (let round = 0; round < rounds; round++) {
    let moved = 0;
    for (let detection = 0; detection < bidders.length; detection++) {
      let highest = 0;
      let second = 0;
      for (const track of bidders[detection]) {
        let using = -Infinity;
        let without = -Infinity;
        for (const { net, uses } of tracks[track]) {
          if (net <= using && net <= without) continue;
          if (uses.includes(detection)) using = Math.max(using, net);
          else without = Math.max(without, net);
        }
        const bid = using + prices[detection] - without;
        second = Math.max(second, Math.min(highest, bid));
        highest = Math.max(highest, bid);
      }
      // An old track would bid its whole score; a price far above the runner-up only loosens deeper bounds.
      const change = second + Math.min((highest - second) / 2, second + 1) - prices[detection];
      if (change === 0) continue;
      prices[detection] += change;
      moved = Math.max(moved, Math.abs(change));
      for (const track of bidders[detection]) {
        for (const option of tracks[track]) if (option.uses.includes(detection)) option.net -= change;
      }
    }
    if (moved < 0.01) break;
  }
  return prices;
}
