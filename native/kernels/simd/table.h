// The whole kernel, for vectors of CHIRPD_WIDTH floats. It is compiled once for each instruction set.
#pragma once

#include "batch.h"
#include "cfar.h"
#include "interference.h"
#include "patch_rows.h"
#include "power_map.h"
#include "transform.h"

namespace chirpd {
namespace {

constexpr Kernel tableNamed(const char* name) {
  return {name,       kWidth,   transform, merge,   fold,         wrap,         poolLeast,
          screen,     select,   copyPatch, mixRows, readChirp,    countOutside, probe,
          meanOfRows, distance, surprise,  fftRows, matrixProduct};
}

}  // namespace
}  // namespace chirpd
