import { activeKernel } from './addon.js';
import type { Chain, ChainPlan, KernelName } from './chain-plan.js';
import { checkPlan } from './chain-support.js';
import { NativeChain } from './native-chain.js';
import { TwinChain } from './twin-chain.js';

export function createChain(plan: ChainPlan, kernel: KernelName = activeKernel()): Chain {
  checkPlan(plan);
  return kernel === 'js' ? new TwinChain(plan) : new NativeChain(plan, kernel);
}
