// The part of the CFAR that visits every cell of the power map, and its ordered statistic.
#pragma once

#include "vector.h"

namespace chirpd {
namespace {

// Two powers in each lane, as the top halves of their floats: rounded down, and still in order.
using Halves = VectorOf<int16_t, 2 * kWidth>::Type;

CHIRPD_INLINE inline Halves halvesOf(Floats first, Floats second) {
  return (Halves)((Words)first >> 16 | ((Words)second & 0xffff0000));
}

void poolLeast(const PowerMap& map, int rows, CfarMethod method, float* out) {
  const ptrdiff_t stride = map.stride, last = (rows + 1 - screenedRows(method)) * stride - map.margin;
  const auto pool = [from = map.origin, stride](ptrdiff_t at) CHIRPD_INLINE {
    Floats lowest = load(from + at);
    CHIRPD_UNROLL for (int row = 1; row < kPooledRows; row++) lowest =
        least(lowest, load(from + at + row * stride));
    return lowest;
  };
  const ptrdiff_t first = -map.margin, second = kPooledRows * stride;
  if (method != CfarMethod::kOrderedStatistic) {
    for (ptrdiff_t i = first; i < last; i += kWidth) store(out + i, pool(i));
    return;
  }
  // Backwards, since a row's second pool is the first of a later row.
  ptrdiff_t i = last - kWidth;
  for (const ptrdiff_t end = std::max(first, last - second); i >= end; i -= kWidth)
    store(out + i, (Floats)halvesOf(pool(i), pool(i + second)));
  for (; i >= first; i -= kWidth)
    store(out + i, (Floats)halvesOf(pool(i), (Floats)(load<Words>(out + i + second) << 16)));
}

// AVX-512 adds under a mask; elsewhere a true lane is −1.
template <class Counts>
CHIRPD_INLINE inline Counts countWhere(Counts mask, Counts counts) {
  return kWidth == 16 ? (mask ? counts + 1 : counts) : counts - mask;
}

// Vectors screened together, to share the work of finding each training cell.
constexpr int kScreened = 4;

// A cell tops the training cell of a rank when no more than count − rank of them reach it. In noise that is
// settled long before the last one.
CHIRPD_INLINE inline bool screenOrdered(const ScreenJob& job, const float* training, const Halves* levels,
                                        Ints* passed) {
  const int16_t allowed = job.count - job.rank;
  // A row alone is trained by plain floats, whose low halves mean nothing.
  const Halves start = (Halves)(Ints{} + (job.rowStep ? 0 : allowed + 1));
  Halves reached[kScreened];
  CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) reached[v] = start;
  for (int i = 0, stop = allowed + 4; i < job.count; stop += 8) {
    for (stop = std::min(stop, job.count); i < stop; i++) {
      const float* cells = training + job.offsets[i];
      CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) {
        reached[v] = countWhere(load<Halves>(cells + v * kWidth) > levels[v], reached[v]);
      }
    }
    Ints open{};
    CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) open |= passed[v] = (Ints)(reached[v] <= allowed);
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

// Reads up to kScreened vectors past the end of a row.
int screen(const ScreenJob& job, int* cells) {
  // A little high, so that rounding never hides a cell from the exact test.
  const float scale = 1.0001f / job.factor;
  const auto levelOf = [&](int cell, int pool) CHIRPD_INLINE {
    const float* power = job.power + cell + pool * kPooledRows * job.rowStep;
    Floats highest{};
    CHIRPD_UNROLL for (int row = 0; row < kPooledRows; row++) highest =
        greatest(highest, load(power + row * job.rowStep));
    return cell < job.loops ? highest * scale : Floats{};
  };
  const bool ordered = job.method == CfarMethod::kOrderedStatistic;
  int found = 0;
  for (int first = 0; first < job.loops; first += kScreened * kWidth) {
    Ints passed[kScreened] = {};
    if (ordered) {
      Halves levels[kScreened];
      CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) {
        const Halves level = halvesOf(levelOf(first + v * kWidth, 0), levelOf(first + v * kWidth, 1));
        // 0 becomes −1, which every training cell tops. Otherwise a silent frame would pass whole.
        levels[v] = level + (level == 0);
      }
      if (!screenOrdered(job, job.training + first, levels, passed)) continue;
    } else {
      Floats levels[kScreened];
      CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) levels[v] = levelOf(first + v * kWidth, 0);
      screenMeans(job, job.training + first, levels, passed);
    }
    const bool twoPools = ordered && job.rowStep;
    CHIRPD_UNROLL for (int v = 0; v < kScreened; v++) {
      const Ints lanes = passed[v];
      if (!any(lanes)) continue;
      for (int lane = 0, cell = first + v * kWidth; lane < kWidth && cell < job.loops; lane++, cell++) {
        cells[found] = cell;
        found += twoPools & lanes[lane];
        cells[found] = cell + twoPools * job.loops;
        found += lanes[lane] < 0;
      }
    }
  }
  return found;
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

}  // namespace
}  // namespace chirpd
