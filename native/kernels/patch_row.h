// The cells about a peak, in the layout that Kernel::copyPatch and Kernel::mixRows use.
#pragma once

#include "chain_plan.h"

namespace chirpd {

// Every processor has vectors of four floats. The kernel does the work that gains from wider ones.
typedef float Quad __attribute__((vector_size(16)));

// One range cell's Doppler cells, with a column to spare.
struct alignas(64) Row {
  Quad re[2], im[2];
};
static_assert(sizeof(Row) == 2 * kPatchColumns * sizeof(float));
using Rows = std::array<Row, kPatchWidth>;

inline Row rowOf(const Line& line) {
  Row row{};
  for (int i = 0; i < kPatchWidth; i++) {
    row.re[i / 4][i % 4] = static_cast<float>(line[i].real());
    row.im[i / 4][i % 4] = static_cast<float>(line[i].imag());
  }
  return row;
}

inline std::complex<double> cellOf(const Row& row, int column) {
  return {row.re[column / 4][column % 4], row.im[column / 4][column % 4]};
}

// Column by column.
inline Row product(const Row& a, const Row& b) {
  return {{a.re[0] * b.re[0] - a.im[0] * b.im[0], a.re[1] * b.re[1] - a.im[1] * b.im[1]},
          {a.re[0] * b.im[0] + a.im[0] * b.re[0], a.re[1] * b.im[1] + a.im[1] * b.re[1]}};
}

inline Row& operator+=(Row& a, const Row& b) {
  a.re[0] += b.re[0], a.re[1] += b.re[1], a.im[0] += b.im[0], a.im[1] += b.im[1];
  return a;
}

inline Row operator*(const Row& a, float b) {
  return {{a.re[0] * b, a.re[1] * b}, {a.im[0] * b, a.im[1] * b}};
}

}  // namespace chirpd
