#include "kernel.h"

#include <stdexcept>

namespace chirpd {

extern const Kernel kAvx512, kAvx2, kBaseline;

std::vector<const Kernel*> availableKernels() {
  std::vector<const Kernel*> kernels;
#ifdef __x86_64__
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    kernels.push_back(&kAvx512);
  }
  if (avx2) kernels.push_back(&kAvx2);
#endif
  kernels.push_back(&kBaseline);
  return kernels;
}

const Kernel& kernelNamed(const std::string& name) {
  for (const Kernel* kernel : availableKernels()) {
    if (name == kernel->name) return *kernel;
  }
  throw std::invalid_argument("This processor has no " + name + " kernel.");
}

}  // namespace chirpd
