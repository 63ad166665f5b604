// The ziggurat of Marsaglia and Tsang (2000): 128 layers of equal area under the normal density.
const LAYERS = 128;
const TAIL_START = 3.442619855899;
const LAYER_AREA = 9.91256303526217e-3;
const density = (x: number): number => Math.exp(-0.5 * x * x);

const EDGES = new Float64Array(LAYERS + 1);
EDGES.set([LAYER_AREA / density(TAIL_START), TAIL_START]);
for (let i = 2; i < LAYERS; i++) {
  EDGES[i] = Math.sqrt(-2 * Math.log(LAYER_AREA / EDGES[i - 1] + density(EDGES[i - 1])));
}

function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** Seeded random numbers (sfc32), the same on every machine. Not for secrets. */
export class Random {
  private readonly state = Int32Array.of(0x243f6a88, 0x13198a2e, 0x299f31d0, 1);

  /** Each list of integers, such as (seed, purpose, frame), gives a stream of its own. */
  constructor(...seeds: number[]) {
    for (const seed of seeds) {
      this.state[0] ^= scramble(seed | 0);
      this.state[1] ^= scramble(Math.floor(seed / 2 ** 32) | 0);
      for (let i = 0; i < 12; i++) this.word();
    }
  }

  private word(): number {
    const { state } = this;
    const b = state[1];
    const c = state[2];
    const word = (state[0] + b + state[3]++) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + word;
    return word;
  }

  /** Between the two limits, and never at either. */
  uniform(low = 0, high = 1): number {
    return low + ((high - low) * ((this.word() >>> 0) + 0.5)) / 2 ** 32;
  }

  /** 0 to count − 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  chance(probability: number): boolean {
    return this.uniform() < probability;
  }

  /** Mean 1. */
  exponential(): number {
    return -Math.log(this.uniform());
  }

  /** Mean 0 and variance 1, with true tails. */
  gaussian(): number {
    return this.gaussianFrom(this.word());
  }

  /** Fills `values` as `gaussian() * deviation` would, with the generator's state kept in registers. */
  fillGaussian(values: Float64Array, deviation: number): void {
    const { state } = this;
    for (let i = 0; i < values.length; i++) {
      let a = state[0];
      let b = state[1];
      let c = state[2];
      let counter = state[3];
      let word = 0;
      for (; i < values.length; i++) {
        word = (((a + b) | 0) + counter) | 0;
        counter = (counter + 1) | 0;
        a = b ^ (b >>> 9);
        b = (c + (c << 3)) | 0;
        c = (((c << 21) | (c >>> 11)) + word) | 0;
        const layer = word & 127;
        const x = ((word >> 7) + 0.5) * 2 ** -24 * EDGES[layer];
        if (Math.abs(x) >= EDGES[layer + 1]) break;
        values[i] = x * deviation;
      }
      state[0] = a;
      state[1] = b;
      state[2] = c;
      state[3] = counter;
      if (i < values.length) values[i] = this.gaussianFrom(word) * deviation;
    }
  }

  private gaussianFrom(word: number): number {
    for (; ; word = this.word()) {
      const layer = word & 127;
      const x = ((word >> 7) + 0.5) * 2 ** -24 * EDGES[layer];
      if (Math.abs(x) < EDGES[layer + 1]) return x;
      if (layer === 0) return Math.sign(x) * this.tail();
      if (this.uniform(density(EDGES[layer]), density(EDGES[layer + 1])) < density(x)) return x;
    }
  }

  private tail(): number {
    for (;;) {
      const excess = this.exponential() / TAIL_START;
      if (2 * this.exponential() > excess * excess) return TAIL_START + excess;
    }
  }
}
