import { COVARIANCE, factor, whiten, type Gaussian } from './gaussian.js';
import { advance } from './motion.js';
import type { Tree, Branch } from './tree.js';

/** s for which a vanished track's id waits for its target. */
const MEMORY = 5;
const MAX_REMEMBERED = 4096;
/** Vanished tracks compared with new ones in a frame. */
const MAX_COMPARISONS = 4096;
/** A track is lost when its target does what the model did not expect, so the match allows more: m and m/s. */
const SLACK = [0.3, 0.3, 0.3, 1, 1, 1];
const GATE = 20;

/** A tree that is to be published. */
export interface Sighting {
  tree: Tree;
  best: Branch;
  state: Gaussian;
  probability: number;
}

interface Holder extends Sighting {
  time: number;
}

function distance(a: Gaussian, b: Gaussian): number {
  const sum = a.slice(COVARIANCE, COVARIANCE + 36).map((value, i) => value + b[COVARIANCE + i]);
  SLACK.forEach((slack, i) => (sum[7 * i] += slack ** 2));
  factor(sum, 6, 6);
  return whiten(
    sum,
    6,
    6,
    SLACK.map((_, i) => a[i] - b[i]),
  );
}

/** Keeps an id with its target when another tree takes the target over. */
export class Identities {
  private last = 0;
  /** By id: each confirmed track, as last published. */
  private readonly holders = new Map<number, Holder>();

  constructor(private readonly processNoise: number) {}

  idOf(tree: Tree): number {
    return (tree.id ||= ++this.last);
  }

  forget(): void {
    this.holders.clear();
  }

  /** Confirms `fresh` trees. Each takes the id of a track that vanished where it appeared, if there is one. */
  assign(confirmed: readonly Sighting[], fresh: readonly Sighting[], time: number): void {
    for (const sighting of confirmed) this.hold(sighting, time);
    for (const [id, holder] of this.holders) if (time - holder.time > MEMORY) this.holders.delete(id);
    const matches: { sighting: Sighting; id: number; holder: Holder; cost: number }[] = [];
    const published = new Set(confirmed.map(({ tree }) => tree));
    let comparisons = 0;
    for (const [id, holder] of fresh.length > 0 ? this.holders : []) {
      const vanished = !published.has(holder.tree);
      // A track that is still coasting has lost its target if the new one has had all the hits since.
      const heirs = fresh.filter(({ tree }) => vanished || holder.best.lastHit < tree.born);
      if (heirs.length === 0 || (comparisons += heirs.length) > MAX_COMPARISONS) continue;
      const expected = holder.state.slice();
      advance(expected, time - holder.time, this.processNoise, holder.best.freedom);
      for (const sighting of heirs) {
        const cost = distance(expected, sighting.state);
        if (cost < GATE) matches.push({ sighting, id, holder, cost });
      }
    }
    for (const { sighting, id, holder } of matches.sort((a, b) => a.cost - b.cost)) {
      if (sighting.tree.confirmed || holder.tree.id !== id) continue;
      holder.tree.id = 0;
      holder.tree.confirmed = false;
      sighting.tree.id = id;
      sighting.tree.confirmed = true;
    }
    for (const sighting of fresh) {
      sighting.tree.confirmed = true;
      this.hold(sighting, time);
    }
  }

  private hold(sighting: Sighting, time: number): void {
    const id = this.idOf(sighting.tree);
    if (this.holders.size < MAX_REMEMBERED || this.holders.has(id))
      this.holders.set(id, { ...sighting, time });
  }
}
