/**
 * Finds and fills the bursts that another radar's sweep leaves in a beat signal.
 *
 * Leakage and near targets can be stronger than a burst, so neither a threshold on the samples nor blanking will
 * do. Static returns are subtracted first, and a linear predictor, fitted to the quietest chirps, takes out the
 * movers. A burst is where the prediction fails from both sides. It is replaced by the prediction.
 */
import type { ChainPlan } from './chain-plan.js';

// These have their twins in native/kernels/bursts.cc.
const LONGEST_PREDICTOR = 12;
const FITTED_SAMPLES = 2048;
/** With fewer loops, their mean says little about the static returns. */
const LEAST_LOOPS = 8;
/** The usual level of the prediction error is the median of its means over blocks of this many samples. */
const BLOCK = 16;
/** Over that level. Gaussian noise passes it once in 10¹³ samples; real noise needs twice as much. */
const THRESHOLD = 30;
/** Samples on each side of a burst that the receiver's filter has smeared it into. */
const MARGIN = 1;

/** Interleaved complex samples, [receiver][loop]. */
type Chirps = Float64Array[][];

function energyOf(x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * x[i];
  return sum;
}

function meanOf(chirps: Float64Array[], loops: number[]): Float64Array {
  const mean = new Float64Array(chirps[0].length);
  if (chirps.length < LEAST_LOOPS) return mean;
  for (const loop of loops) for (let i = 0; i < mean.length; i++) mean[i] += chirps[loop][i] / loops.length;
  return mean;
}

function subtract(x: Float64Array, y: Float64Array, out = new Float64Array(x.length)): Float64Array {
  for (let i = 0; i < x.length; i++) out[i] = x[i] - y[i];
  return out;
}

/** The half of the loops that differ least from the mean, quietest first. */
function quietLoops(chirps: Chirps): number[] {
  const loops = chirps[0].map((_, loop) => loop);
  const energy = new Float64Array(loops.length);
  const work = new Float64Array(chirps[0][0].length);
  for (const receiver of chirps) {
    const mean = meanOf(receiver, loops);
    for (const loop of loops) energy[loop] += energyOf(subtract(receiver[loop], mean, work));
  }
  return loops.sort((a, b) => energy[a] - energy[b]).slice(0, Math.ceil(loops.length / 2));
}

/** Burg's method: a[0] = 1, and Σ a[k] · x[n − k] is the prediction error. It overwrites the rows. */
function fitPredictor(rows: Float64Array[], order: number): Float64Array {
  const backward = rows.map((row) => row.slice());
  let a = new Float64Array(2 * order + 2);
  a[0] = 1;
  for (let m = 2; m <= 2 * order; m += 2) {
    let [re, im, energy] = [0, 0, 1e-30];
    rows.forEach((f, row) => {
      const b = backward[row];
      for (let i = m, j = 0; i < f.length; i += 2, j += 2) {
        re += f[i] * b[j] + f[i + 1] * b[j + 1];
        im += f[i + 1] * b[j] - f[i] * b[j + 1];
        energy += f[i] ** 2 + f[i + 1] ** 2 + b[j] ** 2 + b[j + 1] ** 2;
      }
    });
    const [kr, ki] = [(-2 * re) / energy, (-2 * im) / energy];
    rows.forEach((f, row) => {
      const b = backward[row];
      for (let i = m, j = 0; i < f.length; i += 2, j += 2) {
        const fr = f[i];
        const fi = f[i + 1];
        f[i] += kr * b[j] - ki * b[j + 1];
        f[i + 1] += kr * b[j + 1] + ki * b[j];
        b[j] += kr * fr + ki * fi;
        b[j + 1] += kr * fi - ki * fr;
      }
    });
    const next = a.slice();
    for (let i = 2; i <= m; i += 2) {
      next[i] += kr * a[m - i] + ki * a[m - i + 1];
      next[i + 1] += ki * a[m - i] - kr * a[m - i + 1];
    }
    a = next;
  }
  return a;
}

const predicted = new Float64Array(2);

/** Sets `predicted` to sample n, from those before it (side 1) or those after it (side −1). */
function predict(x: Float64Array, a: Float64Array, n: number, side: number): void {
  let re = 0;
  let im = 0;
  for (let k = 2, at = 2 * (n - side); k < a.length; k += 2, at -= 2 * side) {
    re -= a[k] * x[at] - side * a[k + 1] * x[at + 1];
    im -= a[k] * x[at + 1] + side * a[k + 1] * x[at];
  }
  predicted[0] = re;
  predicted[1] = im;
}

/** Per sample, the lesser of the two sides' squared prediction errors, each summed over the receivers. */
function surpriseOf(receivers: Float64Array[], a: Float64Array): Float64Array {
  const samples = receivers[0].length / 2;
  const order = a.length / 2 - 1;
  const surprise = new Float64Array(samples).fill(Infinity);
  for (const side of [1, -1]) {
    for (let n = side > 0 ? order : 0; n < (side > 0 ? samples : samples - order); n++) {
      let sum = 0;
      for (const x of receivers) {
        predict(x, a, n, side);
        sum += (x[2 * n] - predicted[0]) ** 2 + (x[2 * n + 1] - predicted[1]) ** 2;
      }
      surprise[n] = Math.min(surprise[n], sum);
    }
  }
  return surprise;
}

function usualLevel(surprises: Float64Array[]): number {
  const means: number[] = [];
  for (const row of surprises) {
    for (let n = 0; n + BLOCK <= row.length; n += BLOCK) {
      means.push(row.subarray(n, n + BLOCK).reduce((sum, value) => sum + value) / BLOCK);
    }
  }
  return Float64Array.from(means).sort()[means.length >> 1];
}

/** [first, one past the last]. Runs too close to predict between are one; one of over half a chirp is no burst. */
function burstsOf(surprise: Float64Array, threshold: number, order: number): [number, number][] {
  const runs: [number, number][] = [];
  for (let n = 0; n < surprise.length; n++) {
    if (!(surprise[n] > threshold)) continue;
    const [begin, end] = [Math.max(0, n - MARGIN), Math.min(surprise.length, n + 1 + MARGIN)];
    const last = runs.at(-1);
    if (last && begin < last[1] + order) last[1] = end;
    else runs.push([begin, end]);
  }
  return runs.filter(([begin, end]) => 2 * (end - begin) <= surprise.length);
}

/** Fades from the prediction out of the samples before into that out of the samples after. */
function fill(x: Float64Array, a: Float64Array, begin: number, end: number): Float64Array {
  const order = a.length / 2 - 1;
  const sides = [begin >= order && 1, 2 * (end + order) <= x.length && -1].filter((side) => side !== false);
  const filled = new Float64Array(2 * (end - begin));
  for (const side of sides) {
    for (let step = 0; step < end - begin; step++) {
      const n = side > 0 ? begin + step : end - 1 - step;
      const weight = sides.length === 1 ? 1 : 1 - (step + 1) / (end - begin + 1);
      predict(x, a, n, side);
      x.set(predicted, 2 * n);
      filled[2 * (n - begin)] += weight * predicted[0];
      filled[2 * (n - begin) + 1] += weight * predicted[1];
    }
  }
  return filled;
}

function repairSlot(plan: ChainPlan, chirps: Chirps): number {
  const { samples, loops, receivers } = plan;
  const order = Math.min(LONGEST_PREDICTOR, samples >> 3);
  const quiet = quietLoops(chirps);
  const findStatics = (): Float64Array[] => chirps.map((receiver) => meanOf(receiver, quiet));
  let statics = findStatics();
  const moving = (loop: number): Float64Array[] => chirps.map((rx, i) => subtract(rx[loop], statics[i]));
  const fitted = quiet.slice(0, Math.ceil(FITTED_SAMPLES / (samples * receivers)));
  const a = fitPredictor(fitted.flatMap(moving), order);
  const surprises = Array.from({ length: loops }, (_, loop) => surpriseOf(moving(loop), a));

  // Noise-free input still has the rounding of its format, which the predictor amplifies.
  const power = chirps.reduce((sum, receiver) => sum + energyOf(receiver[quiet[0]]), 0) / samples;
  const rounding = energyOf(a) * (1e-10 * power + (plan.scalar[0] === 'f' ? 0 : receivers / 6));
  const threshold = (plan.complex ? 1 : 2) * THRESHOLD * Math.max(usualLevel(surprises), rounding);

  const bursts = surprises.flatMap((surprise, loop) =>
    burstsOf(surprise, threshold, order).map(([begin, end]) => ({ loop, begin, end })),
  );
  const fillAll = (): void => {
    for (const { loop, begin, end } of bursts) {
      moving(loop).forEach((x, rx) => {
        const filled = fill(x, a, begin, end).map((value, i) => value + statics[rx][2 * begin + i]);
        chirps[rx][loop].set(filled, 2 * begin);
      });
    }
  };
  fillAll();
  // Even the quiet chirps were hit, so the static returns are taken again, from the repaired ones.
  if (bursts.length > loops - quiet.length) {
    statics = findStatics();
    fillAll();
  }
  return bursts.length;
}

/** Repairs channels of [loop][sample][re, im] in place, and returns the number of bursts. */
export function repairBursts(plan: ChainPlan, channels: Float64Array[]): number {
  const { samples, loops, receivers } = plan;
  if (samples < 2 * BLOCK) return 0;
  const chirpsOf = (x: Float64Array): Float64Array[] =>
    Array.from({ length: loops }, (_, loop) => x.subarray(2 * loop * samples, 2 * (loop + 1) * samples));
  let count = 0;
  for (let first = 0; first < channels.length; first += receivers) {
    count += repairSlot(plan, channels.slice(first, first + receivers).map(chirpsOf));
  }
  return count;
}
