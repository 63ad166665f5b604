import { DEGREE } from '../math/constants.js';
import { isBeside, Rows } from './abreast.js';
import { CLEAN, gateShare, weighEvidence } from './body-evidence.js';
import { Body } from './body.js';
import { isEcho, isLoneEcho } from './echoes.js';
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
const SAME = { range: 0.55, across: 0.75, angle: 2.8 * DEGREE, rate: 2 };
/** The returns of two walkers abreast blend toward the middle, so they may overlap for this many frames. */
const MERGE_FRAMES = 6;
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

function eachNear(plots: Plot[], body: Body, visit: (index: number, distance: number) => void): void {
  const range = body.value[RANGE];
  const first = Math.max(firstFrom(plots, range - REACH), firstFrom(plots, range) - MAX_SCANNED / 2);
  const end = Math.min(plots.length, first + MAX_SCANNED);
  for (let i = first; i < end && plots[i].value[RANGE] <= range + REACH; i++) {
    const distance = body.distance(plots[i]);
    if (distance < GATE || (body.row && isBeside(body, plots[i]))) visit(i, distance);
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
  private readonly rows = new Rows();

  constructor(private readonly view: FieldOfView) {}

  get peopled(): boolean {
    return this.bodies.some(({ proven }) => proven);
  }

  /** `plots` and the result are by rising range. `falseAlarms` is how many of them are expected to be false. */
  group(plots: Plot[], owners: Owners, dt: number, falseAlarms: number): Plot[] {
    if (!(dt >= 0 && dt <= MAX_GAP)) {
      for (const body of this.bodies.splice(0)) body.end();
      this.rows.forget();
    }
    for (const body of this.bodies) body.predict(dt);
    const chance = (plot: Plot): number => falseAlarms * gateShare(plot, this.view);
    const held = this.gather(plots, owners);
    this.seed(plots, owners, held, chance);

    for (const body of this.bodies) {
      const [first] = body.parts;
      weighEvidence(body, first ? chance(first) : 0, owners.has(first));
    }
    this.bodies.push(...this.rows.update(this.bodies, plots, dt, MAX_BODIES - this.bodies.length));
    const centres = new Map<Body, Plot>();
    for (const body of this.bodies) {
      if (body.parts.length > 0) centres.set(body, body.centre());
      body.correct(centres.get(body));
    }
    const likely = this.bodies.filter((body) => (body.proven ? !body.ended : body.evidence > LIKELY));
    const kept = plots.filter(
      (plot, i) =>
        !held[i] && (isSeasoned(owners.get(plot)) || !likely.some((body) => isLoneEcho(plot, body))),
    );
    for (const [body, centre] of centres) {
      const covers = (other: Body): boolean =>
        isEcho(body, other) || (other.proven && !body.proven && other.distance(centre) < STRAY_GATE);
      body.echo = likely.some(covers) && !body.parts.some((part) => isSeasoned(owners.get(part)));
      if (!body.echo) kept.push(...(body.proven ? [centre] : body.parts));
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

  /** Ends the bodies that have faded or become one with an older body. */
  private review(): void {
    const kept: Body[] = [];
    for (const body of this.bodies.sort((a, b) => Number(b.proven) - Number(a.proven))) {
      const others = kept.filter((older) => older !== body.partner);
      const apart = others.reduce((least, older) => Math.min(least, separation(older, body)), Infinity);
      body.overlap = apart < 1 ? body.overlap + 1 : Math.max(body.overlap - 1, 0);
      if (body.ended || apart < 0.5 || body.overlap > (body.proven ? MERGE_FRAMES : 0)) body.end();
      else kept.push(body);
    }
    this.bodies = kept;
  }
}
