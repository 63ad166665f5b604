/** The benchmarks that run in this process. */
import { Detector } from '../../src/detection/detector.js';
import { activeKernel, availableKernels } from '../../src/kernels/addon.js';
import { createChain } from '../../src/kernels/chain.js';
import type { KernelName } from '../../src/kernels/chain-plan.js';
import { jsonOf } from '../../src/service/json.js';
import { configOf, framesOf, nameOf, planOf, REFERENCE, type Shape } from './frames.js';
import { interleave, median, micros, secondsOf, show, times } from './measure.js';
import { loadFftw } from './peer.js';

const STAGES = ['transform', 'cfar', 'estimate', 'json', 'total'] as const;

/** The detector and JSON, as a contender that keeps each stage's times. */
class Whole {
  private readonly detector: Detector;
  private readonly times: number[][] = STAGES.map(() => []);
  private text = '';

  constructor(
    shape: Shape,
    private readonly frames = framesOf(shape),
    { kernel = activeKernel(), overrides = [] }: { kernel?: KernelName; overrides?: string[] } = {},
  ) {
    const before = activeKernel();
    process.env.CHIRPD_KERNEL = kernel;
    this.detector = new Detector(configOf(shape, ...overrides));
    process.env.CHIRPD_KERNEL = before;
  }

  readonly run = (number: number): number => {
    const start = performance.now();
    const message = this.detector.processSync({
      number,
      time: 0,
      data: this.frames[number % this.frames.length],
    });
    const json = secondsOf(() => (this.text = jsonOf(message)));
    const seconds = { ...this.detector.seconds, json, total: (performance.now() - start) / 1e3 };
    STAGES.forEach((stage, i) => this.times[i].push(seconds[stage]));
    return seconds.total;
  };

  outputOf(number: number): string {
    this.run(number);
    return this.text;
  }

  /** Medians, in the order of STAGES. */
  get seconds(): number[] {
    return this.times.map(median);
  }

  row(name: string): string[] {
    return [
      name,
      ...this.seconds.map(micros),
      (this.detector.counts.detections / this.times[0].length).toFixed(1),
    ];
  }
}

const HEADINGS = ['', ...STAGES, 'detections'];
const race = (wholes: Whole[], seconds: number, turn?: number): number[] =>
  interleave(
    wholes.map(({ run }) => run),
    seconds,
    turn,
  );

export function stages(): void {
  const frames = framesOf(REFERENCE);
  const kernels = availableKernels();
  const wholes = kernels.map((kernel) => new Whole(REFERENCE, frames, { kernel }));
  // The TypeScript kernel would leave the others too few frames to warm up on.
  const totals = [...race(wholes.slice(0, -1), kernels.length > 1 ? 3 : 0), ...race(wholes.slice(-1), 1, 3)];
  show(`A frame of ${nameOf(REFERENCE)} by stage`, [
    [...HEADINGS, 'against js'],
    ...wholes.map((whole, i) => [...whole.row(kernels[i]), times(totals[totals.length - 1] / totals[i])]),
  ]);
}

const SMALL: Shape = { samples: 64, loops: 64, slots: 1, receivers: 3 };
const LARGE: Shape = { samples: 512, loops: 256, slots: 4, receivers: 4 };
const SHAPES: Shape[] = [
  REFERENCE,
  { ...REFERENCE, real: true },
  { ...REFERENCE, echo: true },
  SMALL,
  { ...SMALL, real: true },
  { samples: 200, loops: 48, slots: 2, receivers: 4 },
  LARGE,
];

export function transform(): void {
  const fftw = loadFftw();
  const kernels = availableKernels().slice(0, -1);
  const timings = SHAPES.map((shape) => {
    const plan = { ...planOf(shape), repairBursts: false };
    const frames = framesOf(shape);
    const frame = (number: number): Uint8Array => frames[number % frames.length];
    const chains = kernels.map((kernel) => createChain(plan, kernel));
    const contenders = chains.map((chain) => (n: number) => chain.runSync(frame(n)).seconds.transform);
    const peer = fftw?.createPeer(plan);
    if (peer) {
      const { cells, power } = createChain(plan).runSync(frames[0]);
      peer.run(frames[0]);
      const ratio = peer.powerMap()[cells[0] * plan.loops + cells[1]] / power[0];
      if (!(Math.abs(ratio - 1) < 1e-3)) throw new Error(`FFTW disagrees on ${nameOf(shape)}, by ${ratio}.`);
      contenders.push((n) => peer.run(frame(n)));
    }
    return interleave(contenders, 2);
  });
  show(`int16 to power map${fftw ? `, and speed over ${fftw.version}` : ''}`, [
    ['', ...kernels, ...(fftw ? ['FFTW'] : [])],
    ...timings.map((row, i) => [
      nameOf(SHAPES[i]),
      ...row.map(
        (time, k) =>
          `${micros(time)}${fftw && k < kernels.length ? ` ${times(row[kernels.length] / time)}` : ''}`,
      ),
    ]),
  ]);

  const { samples, loops, slots, receivers } = REFERENCE;
  const flops = 5 * samples * loops * Math.log2(samples * loops) * slots * receivers;
  const frames = framesOf(REFERENCE);
  const copy = new Uint8Array(frames[0].length);
  const [memcpy] = interleave([(n) => secondsOf(() => copy.set(frames[n % frames.length]))], 0.2);
  show('The limits, on the reference frame', [
    ['GFLOP/s, at 5 N log₂ N a transform', (flops / timings[0][0] / 1e9).toFixed(0)],
    ...(fftw
      ? [["GFLOP/s, the core's peak of FMAs", interleave([() => fftw.peak()], 0.2)[0].toFixed(0)]]
      : []),
    ['One memcpy of the int16 cube', micros(memcpy)],
  ]);

  const costs = [REFERENCE, SMALL].map((shape) => {
    const [real, complex] = interleave(
      [{ ...shape, real: true }, shape].map((kind) => transformer(kind)),
      1,
    );
    return [nameOf(shape), times(real / complex)];
  });
  show('Real input, over the time of complex', costs);
}

function transformer(shape: Shape, frames = framesOf(shape), settings = {}): (number: number) => number {
  const chain = createChain({ ...planOf(shape), repairBursts: false, ...settings });
  return (number) => chain.runSync(frames[number % frames.length]).seconds.transform;
}

export function scaling(): void {
  const shapes = [REFERENCE, { ...REFERENCE, samples: 640, loops: 512 }, { ...REFERENCE, targets: 160 }];
  const wholes = shapes.map((shape) => new Whole(shape));
  const [reference, larger] = race(wholes, 4);
  const perDetection = ({ seconds }: Whole): number => seconds[2] + seconds[3];
  show('Ten times the work', [
    [...HEADINGS, 'ratio'],
    [...wholes[0].row(nameOf(REFERENCE)), ''],
    [...wholes[1].row(nameOf(shapes[1])), `total ${times(larger / reference)}`],
    [
      ...wholes[2].row('160 targets'),
      `estimate + json ${times(perDetection(wholes[2]) / perDetection(wholes[0]))}`,
    ],
  ]);
}

/** 12-sample bursts, 40 dB over the noise, on three chirps in ten. */
function withBursts(frame: Uint8Array): Uint8Array {
  const { samples, loops, slots, receivers } = REFERENCE;
  const words = new Int16Array(frame.slice().buffer);
  for (let row = 0; row < loops * slots * receivers; row++) {
    const chirp = Math.floor(row / receivers);
    if (chirp % 10 >= 3) continue;
    const start = 2 * (row * samples + ((chirp * 89) % (samples - 12)));
    for (let i = 0; i < 24; i++)
      words[start + i] += 2828 * (i % 2 ? Math.sin : Math.cos)(0.26 * (i >> 1) ** 2 + row);
  }
  return new Uint8Array(words.buffer);
}

export function hazards(): void {
  const frames = framesOf(REFERENCE);
  const words = frames.map(({ buffer }) => new Int16Array(buffer));
  const floats = (scale: number): Uint8Array[] =>
    words.map((frame) => new Uint8Array(Float32Array.from(frame, (x) => x * scale).buffer));
  const clipped = words.map(
    (frame) => new Uint8Array(frame.map((x) => Math.max(-128, Math.min(127, 4 * x))).buffer),
  );
  const cases: [string, Uint8Array[], object][] = [
    ['clean, with no look for bursts', frames, {}],
    ['clean', frames, { repairBursts: true }],
    ['bursts on 30% of chirps', frames.map(withBursts), { repairBursts: true }],
    ['clipped', clipped, {}],
    ['I0 I1 Q0 Q1 order', frames, { iq: 'iiqq' }],
    ['float32', floats(1), { scalar: 'f32' }],
    ['float32, denormal', floats(1e-42), { scalar: 'f32' }],
    ['float32, NaN', floats(NaN), { scalar: 'f32' }],
  ];
  const seconds = interleave(
    cases.map(([, data, settings]) => transformer(REFERENCE, data, settings)),
    3,
  );
  show(
    'The transform on other input',
    cases.map(([name], i) => [name, micros(seconds[i])]),
  );
}

export function sharedFrames(): void {
  for (const shape of [REFERENCE, LARGE]) {
    const frames = framesOf(shape);
    const wholes = [1, 2].map(
      (count) => new Whole(shape, frames, { overrides: [`detection.threads=${count}`] }),
    );
    const [one, two] = race(wholes, 3, 30);
    const identical = frames.every((_, number) => wholes[0].outputOf(number) === wholes[1].outputOf(number));
    show(
      `Two threads sharing each frame of ${nameOf(shape)}: ${times(one / two)} the throughput, with ${identical ? 'identical' : 'DIFFERENT'} output`,
      [HEADINGS, ...wholes.map((whole, i) => whole.row(`threads: ${i + 1}`))],
    );
  }
}
