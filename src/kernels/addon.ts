/** Loads the SIMD addon, and chooses a kernel. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AxisPlan } from './axis-plan.js';
import type { CfarPlan } from './cfar-plan.js';
import type { ChainPlan, ChainWorker, KernelName } from './chain-plan.js';

/** Raise this, and its twin in native/binding/addon.cc, when an older binary would no longer do. */
const INTERFACE_VERSION = 3;

export interface AddonChain {
  run(frame: Uint8Array): Promise<void>;
  runSync(frame: Uint8Array): void;
  start(frame: Uint8Array, worker: ChainWorker): void;
  isDone(): boolean;
  wait(): void;
  /** Copies out the last run. `summary` is count, overflow, finite, bursts, clipped, and each stage's seconds. */
  collect(
    cells: Int32Array,
    power: Float32Array,
    noise: Float32Array,
    tones: Float64Array,
    summary: Float64Array,
  ): void;
  fitBeam(peak: number, weights: Float64Array, tone: Float64Array): void;
  copyMap(map: Float32Array): void;
  rowPower(range: number, rank: number): number;
  copyCells(cells: Int32Array, snapshots: Float32Array): void;
}

/** native/binding/addon.cc */
export interface Addon {
  version: number;
  /** Those that this processor can run, fastest first. */
  kernels: KernelName[];
  Chain: new (
    kernel: KernelName,
    plan: ChainPlan,
    cfar: CfarPlan & { roundingFloor: number },
    axes: { range: AxisPlan; doppler: AxisPlan },
  ) => AddonChain;
  createWorker(): ChainWorker;
  scanBeams(weights: Float32Array, snapshot: Float64Array, powers: Float64Array): number;
  /** The ASCII `pattern` for each row, with the next value as JSON in place of each #. Old compilers leave it out. */
  printRows?: (pattern: Uint8Array, values: Float64Array, rows: number) => string;
  detach: (buffer: ArrayBufferLike) => void;
  keepFreedMemory(): void;
  fftRows(kernel: KernelName, data: Float32Array, length: number, inverse: boolean): void;
  matrixProduct(
    kernel: KernelName,
    a: Float32Array,
    b: Float32Array,
    rows: number,
    inner: number,
    columns: number,
    out: Float32Array,
  ): void;
}

interface Loaded {
  addon?: Addon;
  /** Why there is none. */
  failure?: string;
}

/** CHIRPD_ADDON names another build, such as a sanitized or a cross-compiled one. */
function candidates(): string[] {
  if (process.env.CHIRPD_ADDON) return [resolve(process.env.CHIRPD_ADDON)];
  return ['build/Release', `prebuilds/${process.platform}-${process.arch}`].map((folder) =>
    fileURLToPath(new URL(`../../${folder}/chirpd.node`, import.meta.url)),
  );
}

function findAddon(): Loaded {
  let failure = 'is not built';
  for (const path of candidates().filter((candidate) => existsSync(candidate))) {
    try {
      const addon = createRequire(import.meta.url)(path) as Addon;
      if (addon.version === INTERFACE_VERSION) return { addon };
      failure = `at ${path} is from another version of chirpd`;
    } catch (error) {
      failure = `did not load (${String(error).split('\n')[0]})`;
    }
  }
  return { failure };
}

let loaded: Loaded | undefined;
const load = (): Loaded => (loaded ??= findAddon());

/** The kernels that can run here, fastest first. The last is always `js`. */
export function availableKernels(): KernelName[] {
  return [...(load().addon?.kernels ?? []), 'js'];
}

/** The one that CHIRPD_KERNEL names, if it can run here; else the fastest. */
export function activeKernel(): KernelName {
  const kernels = availableKernels();
  return kernels.find((kernel) => kernel === process.env.CHIRPD_KERNEL?.trim().toLowerCase()) ?? kernels[0];
}

/** The addon, for a native kernel that can run here. */
export function addonFor(kernel: KernelName): Addon {
  const { addon } = load();
  if (addon?.kernels.includes(kernel)) return addon;
  throw new RangeError(`The ${kernel} kernel cannot run here. These can: ${availableKernels().join(', ')}.`);
}

/** A thread for native chains. It ends when it is collected. */
export const createWorker = (): ChainWorker => addonFor(activeKernel()).createWorker();

/** What frees a buffer at once and leaves its views empty, if the addon is there. */
export const bufferFreer = (): Addon['detach'] | undefined => load().addon?.detach;

/** What prints numbers quickly, if the addon can. */
export const rowPrinter = (): Addon['printRows'] => load().addon?.printRows;

/** Has the allocator keep up to 64 MiB for reuse. It affects the whole process, so a library must not call it. */
export const keepFreedMemory = (): void => load().addon?.keepFreedMemory();

/** What to tell the user when the kernel is not the one they would want. */
export function kernelWarning(): string | undefined {
  const { failure } = load();
  if (failure) {
    return (
      `The SIMD addon ${failure}, so the slow TypeScript kernels run instead. For the fast ones, install a ` +
      'C++ compiler (on Debian: apt install g++ make python3) and run `npm rebuild chirpd`, or ' +
      '`npm run build:addon` in a checkout.'
    );
  }
  const wanted = process.env.CHIRPD_KERNEL?.trim().toLowerCase();
  if (!wanted || wanted === activeKernel()) return undefined;
  return `CHIRPD_KERNEL is ${wanted}, but this machine has ${availableKernels().join(', ')}. Using ${activeKernel()}.`;
}
