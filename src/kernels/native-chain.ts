import { type AddonChain, addonFor } from './addon.js';
import { planCfar } from './cfar-plan.js';
import { type Chain, type ChainOutput, type ChainPlan, type KernelName, rangeCellsOf } from './chain-plan.js';
import { checkFrame, createOutputArrays, type OutputArrays, roundingFloor } from './chain-support.js';

/** The chain on the addon. */
export class NativeChain implements Chain {
  private readonly chain: AddonChain;
  private readonly arrays: OutputArrays;

  constructor(
    private readonly plan: ChainPlan,
    readonly kernel: KernelName,
  ) {
    const { Chain } = addonFor(kernel);
    this.chain = new Chain(kernel, plan, { ...planCfar(plan), roundingFloor: roundingFloor(plan) });
    this.arrays = createOutputArrays(plan);
  }

  async run(frame: Uint8Array): Promise<ChainOutput> {
    checkFrame(this.plan, frame);
    await this.chain.run(frame);
    return this.collect();
  }

  runSync(frame: Uint8Array): ChainOutput {
    checkFrame(this.plan, frame);
    this.chain.runSync(frame);
    return this.collect();
  }

  private collect(): ChainOutput {
    const { cells, power, noise, patches } = this.arrays;
    const { count, overflow, finite, bursts, clipped, transform, cfar } = this.chain.collect(
      cells,
      power,
      noise,
      patches,
    );
    const { powerMap, snapshots } = this;
    return {
      cells,
      power,
      noise,
      patches,
      count,
      overflow,
      finite,
      bursts,
      clipped,
      powerMap,
      snapshots,
      seconds: { transform, cfar },
    };
  }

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
