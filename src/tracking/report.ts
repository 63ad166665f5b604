import { mergeRanked, type Hypothesis } from '../blocks/branch-search.js';
import type { Vector3 } from '../model/geometry.js';
import type {
  DetectionReference,
  HypothesesMessage,
  Track,
  TrackBranch,
  TrackingSettings,
} from '../model/tracks.js';
import { addUnseenVariance } from './branching.js';
import { collapse, COVARIANCE, type Gaussian } from './gaussian.js';
import type { Ranking } from './hypotheses.js';
import { Identities, type Sighting } from './identity.js';
import { blend } from './motion.js';
import type { Plot } from './plot.js';
import { Projection } from './projection.js';
import { existence } from './pruning.js';
import type { Sensor } from './sensor.js';
import type { Branch, Tree } from './tree.js';

/** The probability of existence that confirms a track. */
const CONFIRM = 0.85;
/** Two or three false alarms line up often enough that so few hits must be surer. */
const CONFIRM_TWO = 0.997;
const CONFIRM_THREE = 0.94;
/** In a radar's first frames all of its targets are new, and two hits count as three. */
const FIRST_FRAMES = 5;
/** Stray returns and echoes of a person line up more often still. */
const HITS_AMONG_PEOPLE = 4;
/** The probability of existence down to which a track is published. */
const KEEP = 0.5;
/** The probability of being in view below which a track that was missed is not published. */
const IN_VIEW = 0.6;
/** Real targets fade for several frames together, so a track with this many hits coasts through that many misses. */
const SEASONED_HITS = 8;
const COAST_MISSES = 4;
/** s without a hit, whatever the reason, after which a track is no longer published. */
const COAST_TIME = 2;

const vector = (state: Gaussian, at: number): Vector3 => [
  state[at] + 0,
  state[at + 1] + 0,
  state[at + 2] + 0,
];

/** The mean over a tree's branches errs less than the best branch alone. */
function estimate({ branches }: Tree, best: Branch): Gaussian {
  const alike = branches.filter(({ freedom }) => freedom === best.freedom);
  if (alike.length === 1) return blend(best.states).slice();
  return collapse(
    alike.map(({ states }) => blend(states)),
    alike.map(({ probability, alive }) => probability * alive + 1e-30),
  );
}

function isSure({ tree: { sensor }, best, probability }: Sighting, time: number): boolean {
  const body = best.history.at(-1)?.body;
  // Its row has weighed the frames before, so one of a pair need not wait for hits of its own.
  if (body?.partner && best.lastHit === time) return probability >= CONFIRM;
  const leastHits = sensor.grouper.peopled && !body ? HITS_AMONG_PEOPLE : 2;
  if (best.hits < leastHits || best.lastHit !== time) return false;
  if (best.hits > 3) return probability >= CONFIRM;
  return probability >= (best.hits === 3 || sensor.frames <= FIRST_FRAMES ? CONFIRM_THREE : CONFIRM_TWO);
}

function referencesOf(history: readonly Plot[]): DetectionReference[] {
  const all: DetectionReference[] = [];
  for (const { references } of history) for (const reference of references) all.push(reference);
  return all;
}

/** Decides which trees are published, under which ids, and writes the messages' contents. */
export class Reporter {
  readonly identities: Identities;
  private readonly projection = new Projection();

  constructor(private readonly settings: TrackingSettings) {
    this.identities = new Identities(settings.processNoise);
  }

  sightings(trees: readonly Tree[], sensors: readonly Sensor[], time: number): Sighting[] {
    const shown: Sighting[] = [];
    for (const tree of trees) {
      const { best } = tree;
      if (!best || time - best.lastHit > COAST_TIME) continue;
      // Trees that differ only in how they began share one target's probability, which its last plot sums.
      const probability = Math.min(
        Math.max(existence(tree), (best.history.at(-1)?.claimed ?? 0) * best.alive),
        1,
      );
      const coasting = tree.confirmed && best.hits >= SEASONED_HITS && best.misses <= COAST_MISSES;
      if (probability < KEEP && !coasting) continue;
      const state = estimate(tree, best);
      const inView = ({ pose, view }: Sensor): boolean =>
        view.contains(this.projection.locate(state, pose, view.ratePeriod)) > IN_VIEW;
      if (best.lastHit === time || sensors.some(inView)) shown.push({ tree, best, state, probability });
    }
    const confirmed = shown.filter(({ tree }) => tree.confirmed);
    const fresh = shown.filter((sighting) => !sighting.tree.confirmed && isSure(sighting, time));
    this.identities.assign(confirmed, fresh, time);
    const replaced = new Set(confirmed.filter(({ tree }) => !tree.confirmed));
    return shown.filter((sighting) => !replaced.has(sighting));
  }

  tracks(sightings: readonly Sighting[]): Track[] {
    const tracks = sightings.map(({ tree, best, state, probability }): Track => {
      const whole = state.slice();
      addUnseenVariance(whole, best.freedom, this.settings.processNoise);
      const covariance: number[][] = [];
      for (let at = COVARIANCE; at < COVARIANCE + 36; at += 6) covariance.push(whole.slice(at, at + 6));
      return {
        id: this.identities.idOf(tree),
        status: tree.confirmed ? 'confirmed' : 'tentative',
        position: vector(state, 0),
        velocity: vector(state, 3),
        covariance,
        score: best.score,
        probability,
      };
    });
    return tracks.sort((a, b) => a.id - b.id);
  }

  /** The best hypotheses whose branches all outlived pruning. The first holds exactly the published tracks. */
  hypotheses(
    { branches, owners, clusters }: Ranking,
    sightings: readonly Sighting[],
  ): Pick<HypothesesMessage, 'branches' | 'hypotheses'> {
    const shown = new Set(sightings.map(({ tree }) => tree));
    const hidden = (index: number): boolean => owners[index].best !== undefined && !shown.has(owners[index]);
    const lists = clusters.map((ranked) => {
      // Hypotheses that differ over a track that is not published would look alike, or be out of order.
      const fixed = ranked[0].branches.filter(hidden);
      const list: Hypothesis[] = [];
      for (const hypothesis of ranked) {
        if (!fixed.every((index) => hypothesis.branches.includes(index))) continue;
        const listed =
          fixed.length === 0 ? hypothesis.branches : hypothesis.branches.filter((i) => !hidden(i));
        if (!listed.every((index) => owners[index].branches.includes(branches[index]))) continue;
        list.push({ branches: listed, score: listed.reduce((sum, index) => sum + branches[index].score, 0) });
      }
      return list;
    });
    const merged = mergeRanked(lists, this.settings.maxHypotheses).sort((a, b) => b.score - a.score);
    const total = merged.reduce((sum, { score }) => sum + Math.exp(score - merged[0].score), 0);
    const used = new Uint8Array(branches.length);
    const hypotheses = merged.map(({ branches: members, score }) => ({
      score,
      probability: Math.exp(score - merged[0].score) / total,
      branches: members.map((index) => ((used[index] = 1), branches[index].id)),
    }));
    const listed: TrackBranch[] = [];
    branches.forEach(({ id, parent, score, states, history }, index) => {
      if (!used[index]) return;
      const state = blend(states);
      listed.push({
        id,
        track: this.identities.idOf(owners[index]),
        parent,
        score,
        position: vector(state, 0),
        velocity: vector(state, 3),
        history: referencesOf(history),
      });
    });
    return { branches: listed, hypotheses };
  }
}
