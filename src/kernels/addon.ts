import type { KernelName } from './chain-plan.js';

/** The kernels that can run here, fastest first. The last is always `js`. */
export function availableKernels(): KernelName[] {
  return ['js'];
}

export function activeKernel(): KernelName {
  return availableKernels()[0];
}

/** What to tell the user when the kernel is not the one they would want. */
export function kernelWarning(): string | undefined {
  return 'The SIMD addon is not built, so the slow TypeScript kernels run instead.';
}
