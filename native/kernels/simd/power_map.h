// The power map.
#pragma once

#include "vector.h"

namespace chirpd {
namespace {

template <int Count>
bool mergeSome(const MergeJob& job, int begin, int end) {
  const PowerMap map = job.map;
  const size_t blockStride = job.tables->run * kWidth, stride = job.stride,
               *offsets = job.tables->powerOffsets.data();
  const float* sums = job.sums;
  Ints broken{};
  for (int range = begin; range < end; range++) {
    const float* from = sums + offsets[range] * kWidth;
    float* row = map.row(range);
    for (int cell = 0; cell < map.loops; cell += kWidth, from += blockStride) {
      Floats sum = load(from);
      CHIRPD_UNROLL for (int i = 1; i < Count; i++) sum += load(from + i * stride);
      store(row + cell, sum);
      // Only infinity and NaN leave bits set.
      broken |= (Ints)(sum - sum);
    }
  }
  return !any(broken);
}

bool merge(const MergeJob& job, int begin, int end) {
  constexpr decltype(&merge) kByCount[kGroups] = {mergeSome<1>, mergeSome<2>, mergeSome<3>, mergeSome<4>};
  return kByCount[job.count - 1](job, begin, end);
}

void fold(const float* row, const float* mirror, int loops, float* out) {
  for (int cell = 0; cell < loops; cell += kWidth) {
    const Floats reversed = load(mirror + loops - cell - (kWidth - 1));
    store(out + cell, (load(row + cell) + shuffle<Exchange<kWidth - 1>>(reversed, reversed)) * 0.5f);
  }
  out[0] = (row[0] + mirror[0]) * 0.5f;
}

void wrap(const PowerMap& map, int range) {
  float* row = map.row(range);
  for (int i = 0; i < map.margin; i += kWidth) {
    store(row + map.loops + i, load(row + i));
    store(row - i - kWidth, load(row + map.loops - i - kWidth));
  }
}

}  // namespace
}  // namespace chirpd
