import { DEGREE } from '../math/constants.js';
import { CLEAN, gateShare, weighEvidence } from './body-evidence.js';
import { Body } from './body.js';
import type { FieldOfView } from './field-of-view.js';
import { AZIMUTH, byRange, firstFrom, RANGE, RATE, type Plot } from './plot.js';
import type { Tree } from './tree.js';

/** Mahalanobis distance squared within which a return belongs to a body, and the most m in range. */
const GATE = 14;
const REACH = 0.75;
/** Added to the distance from an unproven body, so that a proven one has first claim. */
const UNPROVEN_COST = 3;
/** Returns this near to a proven body are its strays, until they prove to be a body of their own. */
const STRAY_GATE = 25;
/** With more false alarms than this in a gate, no body could be told from them. */
const CROWDED = 0.3;
const MAX_BODIES = 256;
const MAX_SCANNED = 64;
/** A point track with fewer hits may be a limb. */
const SEASONED_HITS = 8;
/** s without a frame after which the bodies are forgotten. */
const MAX_GAP = 1.5;

/** Bodies overlap within these: m, m across the beam plus an angle, and m/s. */
const SAME = { range: 0.55, across: 0.75, angle: 2.8 * DEGREE, rate: 1.2 };
/** The returns of two walkers abreast blend toward the middle, so they may overlap for this many frames. */
const MERGE_FRAMES = 6;
/** A body is two if this many of its returns deviate across the beam by more than the width (m) and the angle. */
const SPLIT = { samples: 8, width: 0.4, angle: 3 * DEGREE };
/**
 * An echo is within `gate` of its body's direction and speed, up to `depth` m behind, and `loss` dB weaker.
 * Beyond `near` m, where another person could be, it is also `margin` dB weaker than range explains.
 */
const ECHO = { gate: 20, depth: 3, loss: 7, near: 1.2, margin: 2 };
/** The evidence from which a body is taken to cast echoes. */
const LIKELY = 1.5;

/** The point track that explains each plot. */
export type Owners = ReadonlyMap<Plot, Tree>;

const isSeasoned = (tree: Tree | undefined): boolean => (tree?.best?.hits ?? 0) >= SEASONED_HITS;

/** How far apart two bodies are: below 1 they overlap. */
function separation(a: Body, b: Body): number {
  if (Math.abs(a.offset(b, RANGE)) > SAME.range || Math.abs(a.offset(b, RATE)) > SAME.rate) return Infinity;
  return Math.abs(a.offset(b, AZIMUTH)) / (SAME.across / a.value[RANGE] + SAME.angle);
}

function isEcho(weak: Body, body: Body): boolean {
  const behind = body.offset(weak, RANGE);
  if (behind <= 0 || behind > ECHO.depth) return false;
  const spreading = 40 * Math.log10(weak.value[RANGE] / body.value[RANGE]);
  const loss = behind > ECHO.near ? Math.max(ECHO.loss, spreading + ECHO.margin) : ECHO.loss;
  if (10 * Math.log10(body.power / weak.power) < loss) return false;
  return weak.parts.some((part) => body.distance(part, AZIMUTH) < ECHO.gate);
}

function eachNear(plots: Plot[], body: Body, visit: (index: number, distance: number) => void): void {
  const range = body.value[RANGE];
  const first = Math.max(firstFrom(plots, range - REACH), firstFrom(plots, range) - MAX_SCANNED / 2);
  const end = Math.min(plots.length, first + MAX_SCANNED);
  for (let i = first; i < end && plots[i].value[RANGE] <= range + REACH; i++) {
    const distance = body.distance(plots[i]);
    if (distance < GATE) visit(i, distance);
  }
}

/** Two point tracks that meet are not a body, so one that is unproven takes the plots of only one. */
function admit(body: Body, plot: Plot, owners: Owners): boolean {
  const owner = owners.get(plot);
  if (owner && !body.proven) {
    if (body.parts.some((part) => owners.has(part))) return false;
    body.tree = owner;
  }
  body.parts.push(plot);
  return true;
}

/** Replaces the returns of each body by one plot, and withholds its echoes. Points pass unchanged. */
export class Grouper {
  /** The proven first, and then by age. */
  private bodies: Body[] = [];

  constructor(private readonly view: FieldOfView) {}

  get peopled(): boolean {
    return this.bodies.some(({ proven }) => proven);
  }

  /** `plots` and the result are by rising range. `falseAlarms` is how many of them are expected to be false. */
  group(plots: Plot[], owners: Owners, dt: number, falseAlarms: number): Plot[] {
    if (!(dt >= 0 && dt <= MAX_GAP)) for (const body of this.bodies.splice(0)) end(body);
    for (const body of this.bodies) body.predict(dt);
    const chance = (plot: Plot): number => falseAlarms * gateShare(plot, this.view);
    const held = this.gather(plots, owners);
    this.seed(plots, owners, held, chance);

    const centres = new Map<Body, Plot>();
    for (const body of this.bodies) {
      const [first] = body.parts;
      if (first) centres.set(body, body.centre());
      weighEvidence(body, first ? chance(first) : 0, owners.has(first));
      body.correct(centres.get(body), dt);
    }
    const likely = this.bodies.filter(({ proven, evidence }) => proven || evidence > LIKELY);
    const kept = plots.filter((_, i) => !held[i]);
    for (const [body, centre] of centres) {
      const covers = (other: Body): boolean =>
        isEcho(body, other) || (other.proven && !body.proven && other.distance(centre) < STRAY_GATE);
      if (likely.some(covers) && !body.parts.some((part) => isSeasoned(owners.get(part)))) continue;
      kept.push(...(body.proven ? [centre] : body.parts));
    }
    this.review();
    return kept.sort(byRange);
  }

  /** Gives each plot to the nearest body that may have it, and tells which were taken. */
  private gather(plots: Plot[], owners: Owners): boolean[] {
    const nearest = new Map<number, { body: Body; cost: number }>();
    for (const body of this.bodies) {
      eachNear(plots, body, (i, distance) => {
        const owner = owners.get(plots[i]);
        if (body.proven && isSeasoned(owner) && owner !== body.tree) return;
        const cost = body.proven ? distance : distance + UNPROVEN_COST;
        if (cost < (nearest.get(i)?.cost ?? Infinity)) nearest.set(i, { body, cost });
      });
    }
    return plots.map((plot, i) => {
      const body = nearest.get(i)?.body;
      return body !== undefined && admit(body, plot, owners);
    });
  }

  /** Starts bodies on the plots left over, the strongest first. */
  private seed(plots: Plot[], owners: Owners, held: boolean[], chance: (plot: Plot) => number): void {
    const { peopled } = this;
    const free = plots
      .map((_, i) => i)
      .filter((i) => !held[i] && !owners.has(plots[i]) && chance(plots[i]) < CROWDED);
    for (const first of free.sort((a, b) => plots[b].snr - plots[a].snr)) {
      if (held[first] || this.bodies.length >= MAX_BODIES) continue;
      const body = new Body(plots[first].value, this.view.ratePeriod);
      const members: number[] = [];
      eachNear(plots, body, (i) => {
        if (!held[i] && admit(body, plots[i], owners)) members.push(i);
      });
      if (members.length < 2 && !peopled && chance(plots[first]) > CLEAN) continue;
      for (const i of members) held[i] = true;
      this.bodies.push(body);
    }
  }

  /** Ends the bodies that have faded or become one with an older body, and splits those too wide to be one. */
  private review(): void {
    const kept: Body[] = [];
    for (const body of this.bodies.sort((a, b) => Number(b.proven) - Number(a.proven))) {
      const apart = kept.reduce((least, older) => Math.min(least, separation(older, body)), Infinity);
      body.overlap = apart < 1 ? body.overlap + 1 : Math.max(body.overlap - 1, 0);
      if (body.evidence < 0 || apart < 0.5 || body.overlap > (body.proven ? MERGE_FRAMES : 0)) {
        end(body);
        continue;
      }
      kept.push(body);
      const widest = SPLIT.width ** 2 + (SPLIT.angle * body.value[RANGE]) ** 2;
      const wide = body.proven && body.samples >= SPLIT.samples && body.width > widest;
      if (wide && kept.length < MAX_BODIES) kept.push(body.split());
    }
    this.bodies = kept;
  }
}

/** Tracks' histories still refer to it, and must not hold a chain of dead tracks through it. */
function end(body: Body): void {
  body.evidence = -1;
  body.tree = undefined;
}
