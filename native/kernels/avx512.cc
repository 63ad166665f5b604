#ifdef __x86_64__

#include "simd/prelude.h"

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma,avx512f,avx512bw,avx512dq,avx512vl"))), \
                             apply_to = function)
#else
#pragma GCC target("avx2,fma,avx512f,avx512bw,avx512dq,avx512vl")
#endif

#define CHIRPD_WIDTH 16
#include "simd/table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

namespace chirpd {
extern const Kernel kAvx512 = tableNamed("avx512");
}

#endif
