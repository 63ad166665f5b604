// Every x86-64 processor has SSE2, and every arm64 one has NEON.
#include "simd/prelude.h"

#define CHIRPD_WIDTH 4
#include "simd/table.h"

namespace chirpd {
#if defined(__x86_64__)
extern const Kernel kBaseline = tableNamed("sse2");
#elif defined(__aarch64__) && defined(__AARCH64EL__)
extern const Kernel kBaseline = tableNamed("neon");
#else
#error "The SIMD kernels are for x86-64 and arm64."
#endif
}  // namespace chirpd
