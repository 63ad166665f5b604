#ifdef __x86_64__

#include "simd/prelude.h"

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define CHIRPD_WIDTH 8
#include "simd/table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

namespace chirpd {
extern const Kernel kAvx2 = tableNamed("avx2");
}

#endif
