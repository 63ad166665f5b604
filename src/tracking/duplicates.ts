import type { Body } from './body.js';
import { blend } from './motion.js';
import { AZIMUTH } from './plot.js';
import { Projection } from './projection.js';
import type { Scan, Tree } from './tree.js';

/** Mahalanobis distance squared within which a track lies inside a body. */
const INSIDE = 9;
/** Hits after which a track with no grouped plot is surely a point. */
const POINT_HITS = 12;
/** s by which an ended track must be the older, for its id to replace a confirmed one. */
const SENIORITY = 0.5;

const projection = new Projection();

/**
 * A body gives one plot a frame, so two tracks on it would take turns and both live. This ends each track
 * that lies within a body whose plot went to another, unless it has long been a point or is another body's.
 */
export function endDuplicates(trees: readonly Tree[], { plots, sensor, time }: Scan): void {
  if (!plots.some(({ body }) => body)) return;
  const holders = new Map<Body, Tree>();
  const missed: Tree[] = [];
  for (const tree of trees) {
    const last = tree.best?.history.at(-1);
    if (tree.best?.lastHit === time && last?.body) holders.set(last.body, tree);
    else if (tree.best && tree.best.misses > 0) missed.push(tree);
  }
  for (const tree of missed) {
    const { best } = tree;
    if (!best) continue;
    const own = best.history.findLast(({ body }) => body)?.body;
    if (!own && best.hits >= POINT_HITS) continue;
    const ownLives = own !== undefined && !own.ended;
    projection.locate(blend(best.states), sensor.pose, sensor.view.ratePeriod);
    for (const [body, holder] of holders) {
      const distance = body.distance(projection) - (own?.absorbed ? body.term(projection, AZIMUTH) : 0);
      if (own !== body && (ownLives || distance > INSIDE)) continue;
      if (tree.confirmed && (!holder.confirmed || holder.born > tree.born + SENIORITY)) {
        [holder.id, holder.confirmed, holder.born] = [tree.id, true, tree.born];
      }
      tree.branches = [];
      break;
    }
  }
}
