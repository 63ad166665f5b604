import { type AddonChain, addonFor } from './addon.js';
import { planAxes } from './axis-plan.js';
import { planCfar } from './cfar-plan.js';
import {
  type Chain,
  type ChainOutput,
  type ChainPlan,
  type ChainWorker,
  type KernelName,
  rangeCellsOf,
} from './chain-plan.js';
import { checkFrame, createOutputArrays, type OutputArrays, roundingFloor } from './chain-support.js';

/** The chain on the addon. */
export class NativeChain implements Chain {
  private readonly chain: AddonChain;
  private readonly arrays: OutputArrays;
  private readonly summary = new Float64Array(8);

  constructor(
    private readonly plan: ChainPlan,
    readonly kernel: KernelName,
  ) {
    const { Chain } = addonFor(kernel);
    this.chain = new Chain(
      kernel,
      plan,
      { ...planCfar(plan), roundingFloor: roundingFloor(plan) },
      planAxes(plan),
    );
    this.arrays = createOutputArrays(plan);
  }

  async run(frame: Uint8Array): Promise<ChainOutput> {
    checkFrame(this.plan, frame);
    await this.chain.run(frame);
    return this.collect();
  }

  runSync(frame: Uint8Array): ChainOutput {
    this.start(frame);
    return this.collect();
  }

  start(frame: Uint8Array, worker?: ChainWorker): void {
    checkFrame(this.plan, frame);
    if (worker) this.chain.start(frame, worker);
    else this.chain.runSync(frame);
  }

  get ready(): boolean {
    return this.chain.isDone();
  }

  finish(): ChainOutput {
    this.chain.wait();
    return this.collect();
  }

  private collect(): ChainOutput {
    const { summary, powerMap, rowPower, snapshots, fitBeam } = this;
    const { cells, power, noise, tones } = this.arrays;
    this.chain.collect(cells, power, noise, tones, summary);
    return {
      cells,
      power,
      noise,
      tones,
      count: summary[0] | 0,
      overflow: summary[1],
      finite: summary[2] === 1,
      bursts: summary[3],
      clipped: summary[4],
      powerMap,
      rowPower,
      snapshots,
      fitBeam,
      seconds: { transform: summary[5], cfar: summary[6], fit: summary[7] },
    };
  }

  private readonly fitBeam = (peak: number, weights: Float64Array, tone: Float64Array): void =>
    this.chain.fitBeam(peak, weights, tone);

  private readonly rowPower = (range: number, rank: number): number => this.chain.rowPower(range, rank);

  private readonly snapshots = (cells: Int32Array): Float32Array => {
    const values = new Float32Array(cells.length * this.plan.slotCount * this.plan.receivers);
    this.chain.copyCells(cells, values);
    return values;
  };

  private readonly powerMap = (): Float32Array => {
    const map = new Float32Array(rangeCellsOf(this.plan) * this.plan.loops);
    this.chain.copyMap(map);
    return map;
  };
}
