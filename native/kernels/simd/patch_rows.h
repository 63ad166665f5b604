// The parts of a Patch's work that grow with the channels.
#pragma once

#include "vector.h"

namespace chirpd {
namespace {

void copyPatch(const PatchJob& job, float* to) {
  constexpr size_t kBytes = kPatchColumns * sizeof(float);
  const size_t runs = job.runs, first = job.offsets[0];
  for (size_t sheet = 0; sheet < job.sheets; sheet++) {
    for (int row = 0; row < job.rowCount; row++) {
      const float* from = job.rows[row] + sheet * job.sheetStep;
      CHIRPD_UNROLL for (int part = 0; part < 2; part++, from += kWidth, to += kPatchColumns) {
        __builtin_memcpy(to, from + first, kBytes);
        for (size_t run = 1; run < runs; run++)
          __builtin_memcpy(to + job.starts[run], from + job.offsets[run], kBytes);
      }
    }
  }
}

void mixRows(const MixJob& job, float* out) {
  constexpr int kFloats = 2 * kPatchColumns, kVectors = kFloats / kWidth;
  for (int sum = 0; sum < job.sums; sum++, out += 2 * kFloats) {
    Floats byReal[kVectors] = {}, byImaginary[kVectors] = {};
    const float* row = job.rows + sum * job.sumStep * kFloats;
    for (int term = 0; term < job.terms; term++, row += job.termStep * kFloats) {
      CHIRPD_UNROLL for (int v = 0; v < kVectors; v++) {
        const Floats x = load(row + v * kWidth);
        byReal[v] += x * job.weights[term].real();
        byImaginary[v] += x * job.weights[term].imag();
      }
    }
    CHIRPD_UNROLL for (int v = 0; v < kVectors; v++) {
      store(out + v * kWidth, byReal[v]);
      store(out + kFloats + v * kWidth, byImaginary[v]);
    }
  }
}

}  // namespace
}  // namespace chirpd
