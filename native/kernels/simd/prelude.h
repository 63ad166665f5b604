// Everything that the vector code includes from outside this folder. It comes before the instruction set is
// raised, so that no inline function shared with other files is compiled for instructions a processor may
// lack.
#pragma once

#ifdef __x86_64__
#include <immintrin.h>
#else
#include <arm_neon.h>
#endif

#include <algorithm>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>

#include "../kernel.h"

#if defined(__aarch64__) && !defined(__clang__)
// Scheduling ahead of register allocation lifts a butterfly's loads to its top, and then spills them.
#pragma GCC optimize("no-schedule-insns")
#endif
