import { ArrayError } from './array-error.js';
import { withAzimuth } from './bearings.js';
import type { Body } from './body.js';
import { AZIMUTH, firstFrom, RANGE, RATE, wrapAngle, type Plot } from './plot.js';
import { Row } from './row.js';

/** Bodies within these are in one row: m in range, m/s, and m across the beam. */
const ROW_DEPTH = 0.5;
const ROW_RATE = 0.9;
const ROW_WIDTH = 2.8;
/** m. Further off, two abreast are within 3° of their middle, which one body's returns can be too. */
const MAX_RANGE = 15;
/** Two leave their row at this many times those. */
const PARTING = 1.6;
/** Mahalanobis distance squared, on all axes but azimuth, within which a return is in a body's row. */
const ROW_GATE = 10;
/** The probabilities of two people at which a body becomes two, and two become one. */
const SPLIT = 0.45;
const MERGE = 0.2;
/** Beyond FAR m, two abreast look too much like one whose angles jump: SPLIT rises by this each m, to a limit. */
const FAR = 6;
const SPLIT_RISE = 0.5;
const FAR_SPLIT = 0.9;
/** Past frames from which a new row learns, and the plots of each that it looks at. */
const REPLAYED = 6;
const MAX_SCANNED = 64;
/** Rows from which others learn how this radar's angles jump. */
const WITNESSES = 8;

const splitAt = (range: number): number => Math.min(SPLIT + SPLIT_RISE * Math.max(range - FAR, 0), FAR_SPLIT);

/** Below 1, two bodies are in one row. */
const rowDistance = (a: Body, b: Body): number =>
  Math.max(
    Math.abs(a.offset(b, RANGE)) / ROW_DEPTH,
    Math.abs(a.offset(b, RATE)) / ROW_RATE,
    (Math.abs(a.offset(b, AZIMUTH)) * a.value[RANGE]) / ROW_WIDTH,
  );

/** Whether a return could be that of someone beside the body. */
export function isBeside(body: Body, plot: Pick<Plot, 'value' | 'variance'>): boolean {
  const across = Math.abs(body.offset(plot, AZIMUTH)) * body.value[RANGE];
  if (across > (body.partner ? ROW_WIDTH / 2 : ROW_WIDTH)) return false;
  return body.distance(plot) - body.term(plot, AZIMUTH) < ROW_GATE;
}

/** The mean of bodies' places on one axis. */
const middleOf = (members: Body[], axis: number): number =>
  members[0].value[axis] + members[0].offset(members[members.length - 1], axis) / 2;

/** From left to right. */
function membersOf(body: Body): Body[] {
  const { partner } = body;
  if (!partner) return [body];
  return body.offset(partner, AZIMUTH) < 0 ? [body, partner] : [partner, body];
}

function place(members: Body[], row: Row): void {
  const { middle, side, ownJump, sharedJump } = row.layout(members.length);
  members.forEach((body, i) => {
    body.value[AZIMUTH] = wrapAngle(i === 0 ? middle + side : middle - side);
    Object.assign(body, { row, ownJump, sharedJump, partner: members[1 - i] });
  });
}

/** A blend belongs to both of a pair, so one with no return takes the nearest of the other's several. */
function share(body: Body, partner: Body): void {
  if (body.parts.length > 0 || partner.parts.length < 2) return;
  const nearest = partner.parts.reduce((a, b) => (body.distance(b) < body.distance(a) ? b : a));
  if (body.distance(nearest) - body.term(nearest, AZIMUTH) > ROW_GATE) return;
  partner.parts = partner.parts.filter((part) => part !== nearest);
  body.parts.push(nearest);
}

/** Keeps each proven body in a row, alone or with a partner, and lets the row decide how many they are. */
export class Rows {
  private readonly past: { plots: Plot[]; dt: number }[] = [];
  /** The latest rows, ended or not. */
  private readonly witnesses: Row[] = [];
  private readonly array = new ArrayError();

  forget(): void {
    this.past.length = 0;
  }

  /** `bodies` hold their parts of `plots`. Gives those to be added, at most `room`. */
  update(bodies: readonly Body[], plots: Plot[], dt: number, room: number): Body[] {
    if (this.past.push({ plots, dt }) > REPLAYED) this.past.shift();
    this.array.learn(withAzimuth(bodies.flatMap(({ parts }) => parts)));
    // The echoes of two blend differently from the two themselves, and would mislead other rows.
    const fits = ({ proven, ended, value, echo, partner }: Body): boolean =>
      proven && !(echo && !partner) && !ended && value[RANGE] < MAX_RANGE && !Number.isNaN(value[AZIMUTH]);
    for (const body of bodies) {
      const { partner } = body;
      if (fits(body) && (!partner || (fits(partner) && rowDistance(body, partner) < PARTING))) continue;
      for (const each of [body, partner ?? body]) each.partner = each.row = undefined;
    }
    const proven = bodies.filter(fits);
    const added: Body[] = [];
    const done = new Set<Body>();
    for (const body of proven) {
      if (done.has(body)) continue;
      done.add(body);
      const free = (other: Body): boolean => !other.partner && !done.has(other);
      const joining = body.partner ? undefined : proven.find((b) => free(b) && rowDistance(body, b) < 1);
      if (joining) [body.partner, body.row] = [joining, undefined];
      const { partner } = body;
      if (partner) done.add(partner);
      let members = membersOf(body);
      const parts = members.flatMap((member) => member.parts);
      body.row?.update(parts, middleOf(members, RANGE), dt);
      const row = body.row ?? this.replay(members, proven);
      row.consult(this.witnesses);
      if (partner && row.paired < MERGE) {
        body.absorb(partner);
        members = [body];
      } else if (!partner && row.paired > splitAt(body.value[RANGE]) && added.length < room) {
        // The body, and so its track, stays on the side where it was.
        const left = wrapAngle(body.value[AZIMUTH] - row.layout(2).middle) > 0;
        const twin = body.twin();
        added.push(twin);
        members = left ? [body, twin] : [twin, body];
      }
      place(members, row);
      if (members.length === 1) continue;
      const [left, right] = members;
      // Dealt by range or speed, the returns would draw the two apart until they left the row.
      left.parts = parts.filter((part) => left.term(part, AZIMUTH) < right.term(part, AZIMUTH));
      right.parts = parts.filter((part) => !left.parts.includes(part));
      share(left, right);
      share(right, left);
    }
    return added;
  }

  /** A new row, which has seen the last frames' returns where its members were, but for those nearer to others. */
  private replay(members: Body[], proven: Body[]): Row {
    const others = proven.filter((body) => !members.includes(body));
    const rate = middleOf(members, RATE) || 0;
    let age = this.past.slice(1).reduce((sum, { dt }) => sum + dt, 0);
    const rangeThen = (): number => Math.max(middleOf(members, RANGE) - age * rate, 0.01);
    const row = new Row(middleOf(members, AZIMUTH), rangeThen(), this.array);
    this.past.forEach(({ plots, dt }, frame) => {
      const step = frame === 0 ? 0 : dt;
      age -= step;
      const first = firstFrom(plots, rangeThen() - 2 * ROW_DEPTH);
      const returns = plots.slice(first, first + MAX_SCANNED).filter(({ value, variance }) => {
        const now = { value: value.with(RANGE, value[RANGE] + age * rate), variance };
        const body = members.find((member) => isBeside(member, now));
        return body && !others.some((other) => other.distance(now) < body.distance(now));
      });
      row.update(returns, rangeThen(), step);
    });
    if (this.witnesses.push(row) > WITNESSES) this.witnesses.shift();
    return row;
  }
}
