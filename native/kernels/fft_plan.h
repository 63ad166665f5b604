#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <vector>

namespace chirpd {

// Primes up to this get a pass of their own. A length with a larger one goes through Bluestein's convolution.
constexpr int kLargestPrimeRadix = 47;

// Butterflies over `radix` values that lie `span` apart, in blocks of radix × span values.
struct FftPass {
  int radix;
  int span;
  // [block][radix − 1][re, im], for the inputs after the first. Those of block 0 are 1.
  std::vector<float> twiddles;
  // For a radix with no butterfly of its own: [radix][cos, sin] of 2πk / radix.
  std::vector<float> roots;
};

// An in-place transform from natural to digit-reversed order, the same for every vector width.
struct FftPlan {
  explicit FftPlan(int length);

  // Complex vectors of scratch that a transform needs.
  size_t scratch() const { return convolution ? 2 * static_cast<size_t>(convolution->length) : 0; }

  int length;
  // At least two. The first and last have butterflies of their own, of radix 1 if need be, so that loading
  // and storing can be fused into them.
  std::vector<FftPass> passes;
  // Where each frequency ends up.
  std::vector<int> position;

  // Bluestein only: exp(−jπn² / length), and the spectrum of its conjugate over the convolution's length.
  std::unique_ptr<FftPlan> convolution;
  std::vector<std::complex<float>> chirp, filter;
};

// exp(−j2π · numerator / denominator)
std::complex<double> turn(int64_t numerator, int64_t denominator);

// Passes over the data that a transform takes; for Bluestein's, a rough equivalent.
int passesOf(int length);

// The transform of `values` in double precision, for tables.
std::vector<std::complex<double>> spectrumOf(std::vector<std::complex<double>> values);

}  // namespace chirpd
