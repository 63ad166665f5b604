// The power map, and the part of the CFAR that visits every cell of it.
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

void poolLeast(const PowerMap& map, int begin, int end, float* out) {
  const ptrdiff_t stride = map.stride;
  const float* from = map.origin;
  for (ptrdiff_t i = begin * stride - map.margin, last = end * stride - map.margin; i < last; i += kWidth) {
    Floats lowest = load(from + i);
    CHIRPD_UNROLL for (int row = 1; row < kPooledRows; row++) lowest =
        least(lowest, load(from + i + row * stride));
    store(out + i, lowest);
  }
}

// AVX-512 adds under a mask; elsewhere a true lane is −1.
CHIRPD_INLINE inline Ints countWhere(Ints mask, Ints counts) {
  return kWidth == 16 ? (mask ? counts + 1 : counts) : counts - mask;
}

// Vectors screened together, to share the work of finding each training cell.
constexpr int kScreened = 4;

// A cell tops the training cell of a rank when no more than count − rank of them reach it. In noise that is
// settled long before the last one.
CHIRPD_INLINE inline bool screenOrdered(const ScreenJob& job, const float* training, const Floats* levels,
                                        Ints* passed) {
  const int allowed = job.count - job.rank;
  Ints reached[kScreened] = {};
  for (int i = 0, stop = allowed + 4; i < job.count; stop += 8) {
    for (stop = std::min(stop, job.count); i < stop; i++) {
      const float* cells = training + job.offsets[i];
      CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) {
        reached[v] = countWhere(levels[v] <= load(cells + v * kWidth), reached[v]);
      }
    }
    Ints open{};
    CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) open |= passed[v] = reached[v] <= allowed;
    if (!any(open)) return false;
  }
  return true;
}

CHIRPD_INLINE inline void screenMeans(const ScreenJob& job, const float* training, const Floats* levels,
                                      Ints* passed) {
  const int half = job.count / 2;
  Floats near[kScreened] = {}, far[kScreened] = {};
  const auto add = [&](Floats* sums, int begin, int end) CHIRPD_INLINE {
    for (int i = begin; i < end; i++) {
      CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) sums[v] +=
          load(training + job.offsets[i] + v * kWidth);
    }
  };
  add(near, 0, half);
  add(far, half, job.count);
  CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) {
    Floats mean = (near[v] + far[v]) * (1.0f / job.count);
    if (job.method != CfarMethod::kCellAveraging && half > 0) {
      const Floats a = near[v] * (1.0f / half), b = far[v] * (1.0f / (job.count - half));
      mean = job.method == CfarMethod::kGreatestOf ? greatest(a, b) : least(a, b);
    }
    passed[v] = levels[v] > mean;
  }
}

// The greatest value that fewer than `rank` lie under. Comparing all pairs beats partitioning, whose branches
// cannot be guessed.
float select(float* values, int count, int rank) {
  constexpr int kTogether = 16 / kWidth + 1;
  Floats best{};
  for (int i = 0; i < kTogether; i++) store(values + count + i * kWidth, best);
  for (int first = 0; first < count; first += kTogether * kWidth) {
    Floats some[kTogether];
    Ints under[kTogether] = {};
    CHIRPD_UNROLL for (int v = 0; v < kTogether; v++) some[v] = load(values + first + v * kWidth);
    for (int i = 0; i < count; i++) {
      CHIRPD_UNROLL for (int v = 0; v < kTogether; v++) under[v] = countWhere(values[i] < some[v], under[v]);
    }
    CHIRPD_UNROLL for (int v = 0; v < kTogether; v++) best =
        greatest(best, under[v] < rank ? some[v] : Floats{});
  }
  float result = 0;
  for (int lane = 0; lane < kWidth; lane++) result = std::max(result, best[lane]);
  return result;
}

// Reads up to kScreened vectors past the end of a row.
int screen(const ScreenJob& job, int* cells) {
  // A little low, so that rounding never hides a cell from the exact test.
  const float scale = 1.0001f / job.factor;
  int found = 0;
  for (int first = 0; first < job.loops; first += kScreened * kWidth) {
    Floats levels[kScreened];
    Ints passed[kScreened] = {};
    CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) {
      const int cell = first + v * kWidth;
      Floats highest{};
      CHIRPD_UNROLL for (int row = 0; row < kPooledRows; row++) highest =
          greatest(highest, load(job.power + cell + row * job.rowStep));
      levels[v] = cell < job.loops ? highest * scale : Floats{};
    }
    if (job.method != CfarMethod::kOrderedStatistic) {
      screenMeans(job, job.training + first, levels, passed);
    } else if (!screenOrdered(job, job.training + first, levels, passed)) {
      continue;
    }
    CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) {
      const Ints lanes = passed[v];
      if (!any(lanes)) continue;
      for (int lane = 0, cell = first + v * kWidth; lane < kWidth && cell < job.loops; lane++, cell++) {
        cells[found] = cell;
        found -= lanes[lane];
      }
    }
  }
  return found;
}

}  // namespace
}  // namespace chirpd
