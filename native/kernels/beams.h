// The counterpart of BeamBank in src/kernels/beam-bank.ts.
#pragma once

#include <cstddef>

namespace chirpd {

// Beams formed together. Each group's weights are [channel][re, im][beam].
constexpr size_t kBeamsInGroup = 8;

// Writes each beam's |wᴴx|², and returns the first of the strongest.
inline size_t scanBeams(const float* weights, const double* snapshot, size_t channels, double* powers,
                        size_t beams) {
  typedef float Quad __attribute__((vector_size(16), aligned(4)));
  const Quad* w = reinterpret_cast<const Quad*>(weights);
  size_t best = 0;
  float strongest = 0;
  for (size_t first = 0; first < beams; first += kBeamsInGroup) {
    Quad re[2] = {}, im[2] = {};
    for (size_t channel = 0; channel < channels; channel++, w += 4) {
      const float a = static_cast<float>(snapshot[2 * channel]),
                  b = static_cast<float>(snapshot[2 * channel + 1]);
      re[0] += w[0] * a + w[2] * b, im[0] += w[0] * b - w[2] * a;
      re[1] += w[1] * a + w[3] * b, im[1] += w[1] * b - w[3] * a;
    }
    const Quad power[2] = {re[0] * re[0] + im[0] * im[0], re[1] * re[1] + im[1] * im[1]};
    for (size_t i = 0; i < kBeamsInGroup && first + i < beams; i++) {
      const float value = power[i / 4][i % 4];
      powers[first + i] = value;
      if (value > strongest) strongest = value, best = first + i;
    }
  }
  return best;
}

}  // namespace chirpd
