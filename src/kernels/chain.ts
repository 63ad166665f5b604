import { activeKernel } from './addon.js';
import type { Chain, ChainPlan, KernelName } from './chain-plan.js';
import { checkPlan } from './chain-support.js';
import { TwinChain } from './twin-chain.js';

export function createChain(plan: ChainPlan, kernel: KernelName = activeKernel()): Chain {
  checkPlan(plan);
  if (kernel !== 'js') throw new RangeError(`The ${kernel} kernel is not available.`);
  return new TwinChain(plan);
}
