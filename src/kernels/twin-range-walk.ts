import { multiply } from '../math/snapshot.js';
import { type AxisPlan, REACH, WIDTH } from './axis-plan.js';
import type { ChainPlan } from './chain-plan.js';

/** Cells. A longer walk runs out of the patch. */
const LONGEST = 6;
/** A walk is worth taking out from this many cells, or where its square times the peak's amplitude is over BIASING. */
const LOSSY = 0.5;
const BIASING = 22;
/** The twist of the middle 3 × 3 cells for each cell of walk, to within a quarter. */
const TWIST = 0.4;
/** Cells: the deviation of a walk so measured, at unit amplitude over the noise. */
const DEVIATION = 3;
/** The largest eigenvalue of slopes ⊗ slopes / 2π, and the last term of the series that counts. */
const GROWTH = 0.8;
const LAST_TERM = 1e-4;
const MAX_TRIES = 3;

const CELLS = WIDTH * WIDTH;
const MIDDLE = REACH * WIDTH + REACH;

/**
 * A target that crosses m range cells in a frame is a tone times exp(j2π·m·u·w), for fast and slow time u and w from
 * −½ to ½. No product of one shape for each axis fits that. Multiplying by u differentiates a tone's cells by its
 * offset, which the axis's `slopes` A do, so exp(jm/2π · A ⊗ A) takes the walk out: a keystone transform of the patch.
 */
export class RangeWalk {
  /** Cells, positive receding: the walk that was taken out. */
  removed = 0;
  /** Cells of walk that may remain. */
  private left = 0;

  /** [range][Doppler][re, im], as all patches here. `turns` phases the cells about the middle sample and chirp. */
  private readonly turns = new Float64Array(2 * CELLS);
  private readonly given = new Float64Array(2 * CELLS);
  private readonly trial = new Float64Array(2 * CELLS);
  private readonly term = new Float64Array(2 * CELLS);
  private readonly half = new Float64Array(2 * CELLS);
  /** Of the last patch measured: the walk that it shows, and its size with the twist that no walk gives. */
  private seen = 0;
  private twist = 0;

  constructor(
    private readonly plan: ChainPlan,
    private readonly range: AxisPlan,
    private readonly doppler: AxisPlan,
  ) {
    const share = (cell: number, length: number): number => ((cell - REACH) * (length - 1)) / length;
    for (let i = 0; i < CELLS; i++) {
      const angle = Math.PI * (share(Math.floor(i / WIDTH), plan.samples) + share(i % WIDTH, plan.loops));
      this.turns.set([Math.cos(angle), Math.sin(angle)], 2 * i);
    }
  }

  /** Starts on a peak in a Doppler cell. Until `straighten`, its walk is taken to be that of its folded speed. */
  centre(cell: number): void {
    this.removed = 0;
    this.left = Math.abs(this.walkAt(cell));
  }

  /**
   * Takes the walk out of a beam of unit noise, if it shows one that matters. The Doppler cell gives the walk but for
   * the fold of the speed, which the beam's twist settles. Returns whether the beam changed.
   */
  straighten(beam: Float64Array, cell: number): boolean {
    const { given, trial } = this;
    const { samples, loops, slots, migration } = this.plan;
    const amplitude = Math.hypot(beam[2 * MIDDLE], beam[2 * MIDDLE + 1]);
    if (Math.min(samples, loops) <= WIDTH || !(migration > 0 && amplitude > 0)) return false;
    const doubt = DEVIATION / amplitude;
    this.measure(beam);
    if (Math.abs(this.seen) < Math.max(2 * doubt, Math.min(LOSSY, Math.sqrt(BIASING / amplitude)))) {
      this.left = Math.min(this.left, Math.abs(this.seen) + 2 * doubt);
      return false;
    }
    const folded = this.walkAt(cell);
    const span = migration * loops;
    const furthest = Math.max(1, slots >> 1);
    let least = this.twist;
    given.set(beam);
    for (let tries = 0, likely = this.seen, last = NaN; tries < MAX_TRIES; tries++) {
      const beyond = Math.abs(likely - folded) > 3 * doubt ? Math.round((likely - folded) / span) : 0;
      const fold = Math.max(-furthest, Math.min(furthest, beyond));
      if (fold === last) break;
      last = fold;
      const whole = folded + fold * span;
      const walk = Math.max(-LONGEST, Math.min(LONGEST, whole));
      trial.set(given);
      this.transform(trial, walk, false);
      this.measure(trial);
      likely = walk + this.seen;
      // A neighbour twists the cells too, so a faster fold must explain most of the twist.
      if (!(this.twist < (fold === 0 ? least : least / 2))) continue;
      least = this.twist;
      beam.set(trial);
      this.removed = walk;
      this.left = Math.abs(whole - walk);
    }
    return this.removed !== 0;
  }

  /** Turns weights for the straightened cells into those for the cells as they are. */
  bend(weights: Float64Array): void {
    if (this.removed !== 0) this.transform(weights, this.removed, true);
  }

  /** Range cells crossed, as far as is known. */
  get length(): number {
    return Math.abs(this.removed) + this.left;
  }

  /** The share of a lone target's power that then has not a tone's shape. This and the next are fits to noiseless tones. */
  get tolerance(): number {
    const square = this.removed ** 2;
    return Math.min(0.02 * this.left ** 4, 0.3) + 1e-5 * (1 + square) + 1e-7 * square ** 3;
  }

  /** Cells: the RMS error of either offset, with no noise. */
  get bias(): number {
    const { left, removed } = this;
    return 5e-3 * left ** 2 + 7e-4 * left ** 4 + 4e-4 * Math.min(Math.abs(removed), 2) + 5e-7 * removed ** 6;
  }

  /** What straightening multiplies the noise in an offset by, as a variance. */
  get noiseGain(): number {
    return 1 + (0.25 * this.removed ** 2) / (this.removed ** 2 + 3);
  }

  private walkAt(cell: number): number {
    const { loops, migration, conjugate } = this.plan;
    return (conjugate ? -migration : migration) * (2 * cell > loops ? cell - loops : cell);
  }

  /** The mixed derivative of log Z at the middle, by central differences. It is 0 for any product of two shapes. */
  private measure(patch: Float64Array): void {
    const { term: z } = this;
    multiply(patch, this.turns, 1, z);
    const at = 2 * MIDDLE;
    const row = 2 * WIDTH;
    const power = z[at] ** 2 + z[at + 1] ** 2;
    const overMiddle = (of: (i: number) => number): [number, number] => [
      (of(at) * z[at] + of(at + 1) * z[at + 1]) / power,
      (of(at + 1) * z[at] - of(at) * z[at + 1]) / power,
    ];
    const down = overMiddle((i) => z[i + row] - z[i - row]);
    const across = overMiddle((i) => z[i + 2] - z[i - 2]);
    const both = overMiddle((i) => z[i + row + 2] - z[i + row - 2] - z[i - row + 2] + z[i - row - 2]);
    this.seen = (down[0] * across[1] + down[1] * across[0] - both[1]) / TWIST;
    this.twist = Math.hypot(this.seen, (both[0] - down[0] * across[0] + down[1] * across[1]) / TWIST);
  }

  /** By the exponential's series. */
  private transform(patch: Float64Array, walk: number, transposed: boolean): void {
    const { term, half } = this;
    const [outer, inner] = transposed ? [1, WIDTH] : [WIDTH, 1];
    multiply(patch, this.turns, transposed ? -1 : 1, patch);
    term.set(patch);
    for (let n = 1, size = 1; (size *= (GROWTH * Math.abs(walk)) / n) > LAST_TERM; n++) {
      const step = walk / (2 * Math.PI * n);
      half.fill(0);
      for (let i = 0; i < 2 * CELLS; i++) {
        const [row, rest] = [Math.floor(i / (2 * WIDTH)), i % (2 * WIDTH)];
        for (let k = 0; k < WIDTH; k++)
          half[i] += this.range.slopes[row * outer + k * inner] * term[2 * k * WIDTH + rest];
      }
      for (let i = 0; i < CELLS; i++) {
        const column = i % WIDTH;
        let re = 0;
        let im = 0;
        for (let k = 0; k < WIDTH; k++) {
          const slope = this.doppler.slopes[column * outer + k * inner];
          re += slope * half[2 * (i - column + k)];
          im += slope * half[2 * (i - column + k) + 1];
        }
        patch[2 * i] += term[2 * i] = -step * im;
        patch[2 * i + 1] += term[2 * i + 1] = step * re;
      }
    }
    multiply(patch, this.turns, transposed ? 1 : -1, patch);
  }
}
