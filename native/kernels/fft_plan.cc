#include "fft_plan.h"

#include <algorithm>
#include <numeric>

namespace chirpd {
namespace {

using Complex = std::complex<double>;

int costOf(const std::vector<int>& radices) {
  return std::accumulate(radices.begin(), radices.end(), 100 * static_cast<int>(radices.size()));
}

// Splits a product of 2, 3 and 5 into the fewest passes, and then the most even ones.
std::vector<int> smoothRadices(int length, int largest) {
  std::vector<int> best;
  for (int radix : {16, 10, 8, 6, 5, 4, 3, 2}) {
    if (radix > largest || length % radix) continue;
    std::vector<int> radices = smoothRadices(length / radix, radix);
    if (radices.empty() && length > radix) continue;
    radices.insert(radices.begin(), radix);
    if (best.empty() || costOf(radices) < costOf(best)) best = radices;
  }
  return best;
}

// Empty when the length has too large a prime.
std::vector<int> radicesOf(int length) {
  int rest = length;
  for (int prime : {2, 3, 5}) {
    while (rest % prime == 0) rest /= prime;
  }
  // The largest radix comes first, where there are no twiddles to take up registers.
  std::vector<int> radices = smoothRadices(length / rest, 16);
  radices.resize(std::max<size_t>(radices.size(), 2), 1);
  for (int prime = 7; prime <= kLargestPrimeRadix; prime += 2) {
    for (; rest % prime == 0; rest /= prime) radices.insert(radices.end() - 1, prime);
  }
  return rest == 1 ? radices : std::vector<int>();
}

// `frequencies` has, for each block, what the passes before have settled of its frequencies: their remainder.
FftPass passOf(int radix, int span, const std::vector<int>& frequencies) {
  FftPass pass{radix, span, {}, {}};
  for (int64_t frequency : frequencies) {
    for (int n = 1; n < radix; n++) {
      const std::complex<float> twiddle(turn(frequency * n, radix * frequencies.size()));
      pass.twiddles.insert(pass.twiddles.end(), {twiddle.real(), twiddle.imag()});
    }
  }
  for (int k = 0; radix > 5 && radix % 2 && k < radix; k++) {
    const std::complex<float> root(turn(k, radix));
    pass.roots.insert(pass.roots.end(), {root.real(), -root.imag()});
  }
  return pass;
}

}  // namespace

Complex turn(int64_t numerator, int64_t denominator) {
  return std::polar(1.0, -2 * M_PI * static_cast<double>(numerator % denominator) / denominator);
}

int passesOf(int length) {
  const std::vector<int> radices = radicesOf(length);
  if (radices.empty()) return 8;
  return radices[0] == length ? 1 : static_cast<int>(radices.size());
}

std::vector<Complex> spectrumOf(std::vector<Complex> values) {
  const size_t length = values.size();
  if (length < 2) return values;
  size_t radix = 2;
  while (length % radix) radix++;
  std::vector<Complex> roots(length), spectrum(length), part(length / radix);
  for (size_t k = 0; k < length; k++) roots[k] = turn(k, length);
  for (size_t j = 0; j < radix; j++) {
    for (size_t n = 0; n < part.size(); n++) part[n] = values[n * radix + j];
    part = spectrumOf(std::move(part));
    for (size_t k = 0; k < length; k++) spectrum[k] += part[k % part.size()] * roots[j * k % length];
  }
  return spectrum;
}

FftPlan::FftPlan(int length) : length(length), position(length) {
  std::vector<int> frequencies{0};
  for (int radix : radicesOf(length)) {
    const int blocks = static_cast<int>(frequencies.size());
    passes.push_back(passOf(radix, length / (blocks * radix), frequencies));
    std::vector<int> finer;
    for (int frequency : frequencies) {
      for (int k = 0; k < radix; k++) finer.push_back(frequency + k * blocks);
    }
    frequencies = std::move(finer);
  }
  for (size_t at = 0; at < frequencies.size(); at++) position[frequencies[at]] = static_cast<int>(at);
  if (!passes.empty()) return;

  passes = {passOf(1, length, {}), passOf(1, 1, {})};
  std::iota(position.begin(), position.end(), 0);
  int size = 1;
  while (size < 2 * length - 1) size *= 2;
  convolution = std::make_unique<FftPlan>(size);
  std::vector<Complex> response(size);
  for (int n = 0; n < length; n++) {
    const Complex value = turn(int64_t{n} * n, 2 * int64_t{length});
    chirp.emplace_back(value);
    response[n] = response[(size - n) % size] = std::conj(value) / static_cast<double>(size);
  }
  for (const Complex& value : spectrumOf(response)) filter.emplace_back(value);
}

}  // namespace chirpd
