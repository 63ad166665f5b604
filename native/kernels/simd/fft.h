// kWidth transforms at once. The first pass takes its input from a source and the last hands its output to a
// sink, so that conversion, windows and power cost no passes of their own.
#pragma once

#include "butterflies.h"

namespace chirpd {
namespace {

template <class Body>
CHIRPD_INLINE inline auto withRadix(int radix, Body body) {
  // clang-format off
  switch (radix) {
    case 1: return body(std::integral_constant<int, 1>());
    case 2: return body(std::integral_constant<int, 2>());
    case 3: return body(std::integral_constant<int, 3>());
    case 4: return body(std::integral_constant<int, 4>());
    case 5: return body(std::integral_constant<int, 5>());
    case 6: return body(std::integral_constant<int, 6>());
    case 8: return body(std::integral_constant<int, 8>());
    case 10: return body(std::integral_constant<int, 10>());
    default: return body(std::integral_constant<int, 16>());
  }
  // clang-format on
}

// The source and the sink that leave data where it is.
struct InPlace {
  CHIRPD_INLINE Complex read(const Complex* at, ptrdiff_t) { return get(*at); }
  CHIRPD_INLINE void write(Complex* at, ptrdiff_t, Complex x) { put(*at, x); }
};

// `Span` is 0 when it is known only at run time. A constant one turns every address into an offset.
template <int Radix, int Span, class Source>
__attribute__((noinline)) void twiddledPass(const FftPass& pass, Complex* data, Source& shared) {
  Source source = shared;
  const ptrdiff_t span = Span ? Span : pass.span;
  const float* twiddles = pass.twiddles.data();
  _Pragma("GCC unroll 1") for (ptrdiff_t i = 0; i < span; i++, data++, twiddles += 2 * (Radix - 1)) {
    butterfly<Radix>([&](int n) CHIRPD_INLINE { return source.read(data + n * span, i + n * span); },
                     [&](int k, Complex x) CHIRPD_INLINE {
                       put(data[k * span], k ? times(x, twiddles[2 * k - 2], twiddles[2 * k - 1]) : x);
                     });
  }
  shared = source;
}

template <class Source>
void firstPass(const FftPass& pass, Complex* data, Source& source) {
  if (pass.radix == 16 && pass.span == 16) return twiddledPass<16, 16>(pass, data, source);
  if (pass.radix == 8 && pass.span == 16) return twiddledPass<8, 16>(pass, data, source);
  if (pass.radix == 8 && pass.span == 8) return twiddledPass<8, 8>(pass, data, source);
  withRadix(pass.radix, [&](auto radix) { twiddledPass<decltype(radix)::value, 0>(pass, data, source); });
}

template <int Radix, class Sink>
__attribute__((noinline)) void lastPass(ptrdiff_t length, Complex* data, Sink& shared) {
  Sink sink = shared;
  for (ptrdiff_t i = 0; i < length; i += Radix, data += Radix) {
    butterfly<Radix>([&](int n) CHIRPD_INLINE { return get(data[n]); },
                     [&](int k, Complex x) CHIRPD_INLINE { sink.write(data + k, i + k, x); });
  }
  shared = sink;
}

// Any odd radix, from the symmetry of its roots.
void primePass(const FftPass& pass, Complex* data) {
  const ptrdiff_t radix = pass.radix, half = radix / 2, span = pass.span;
  Complex sums[kLargestPrimeRadix / 2 + 1], differences[kLargestPrimeRadix / 2 + 1];
  for (ptrdiff_t i = 0; i < span; i++, data++) {
    const float* twiddles = pass.twiddles.data() + 2 * i * (radix - 1);
    const Complex first = get(data[0]);
    Complex total = first;
    for (ptrdiff_t n = 1; n <= half; n++) {
      const Complex a = get(data[n * span]), b = get(data[(radix - n) * span]);
      put(sums[n], a + b);
      put(differences[n], a - b);
      total = total + (a + b);
    }
    put(data[0], total);
    for (ptrdiff_t k = 1; k <= half; k++) {
      Complex even = first, odd{};
      for (ptrdiff_t n = 1, root = k; n <= half; n++, root += root + k < radix ? k : k - radix) {
        even = even + get(sums[n]) * pass.roots[2 * root];
        odd = odd + get(differences[n]) * pass.roots[2 * root + 1];
      }
      const ptrdiff_t mirror = radix - k;
      put(data[k * span], times(minusJ(even, odd), twiddles[2 * k - 2], twiddles[2 * k - 1]));
      put(data[mirror * span], times(plusJ(even, odd), twiddles[2 * mirror - 2], twiddles[2 * mirror - 1]));
    }
  }
}

void convolve(const FftPlan& plan, Complex* data, Complex* scratch);

// Frequency k ends up at plan.position[k].
template <class Source, class Sink>
void fft(const FftPlan& plan, Complex* data, Complex* scratch, Source& source, Sink& sink) {
  firstPass(plan.passes.front(), data, source);
  InPlace inPlace;
  for (size_t i = 1; i + 1 < plan.passes.size(); i++) {
    const FftPass& pass = plan.passes[i];
    for (ptrdiff_t at = 0; at < plan.length; at += pass.radix * pass.span) {
      pass.roots.empty() ? firstPass(pass, data + at, inPlace) : primePass(pass, data + at);
    }
  }
  if (plan.convolution) convolve(plan, data, scratch);
  withRadix(plan.passes.back().radix,
            [&](auto radix) { lastPass<decltype(radix)::value>(plan.length, data, sink); });
}

template <int Radix, class Source, class Sink>
__attribute__((noinline)) void onlyPass(Complex* data, Source source, Sink sink) {
  butterfly<Radix>([&](int n) CHIRPD_INLINE { return source.read(data + n, n); },
                   [&](int k, Complex x) CHIRPD_INLINE { sink.write(data + k, k, x); });
}

// For lengths that are often a single butterfly.
template <class Source, class Sink>
CHIRPD_INLINE inline void shortFft(const FftPlan& plan, Complex* data, Complex* scratch, Source& source,
                                   Sink& sink) {
  if (plan.passes[0].radix != plan.length) return fft(plan, data, scratch, source, sink);
  withRadix(plan.length, [&](auto radix) { onlyPass<decltype(radix)::value>(data, source, sink); });
}

void fft(const FftPlan& plan, Complex* data, Complex* scratch) {
  InPlace inPlace;
  fft(plan, data, scratch, inPlace, inPlace);
}

// Bluestein: kn = (k² + n² − (k − n)²) / 2 turns the transform into a convolution with a chirp.
void convolve(const FftPlan& plan, Complex* data, Complex* scratch) {
  const FftPlan& inner = *plan.convolution;
  const auto product = [](const Complex& x, const std::complex<float>& y)
                           CHIRPD_INLINE { return times(get(x), y.real(), y.imag()); };
  Complex* second = scratch + inner.length;
  for (int n = 0; n < plan.length; n++) put(scratch[n], product(data[n], plan.chirp[n]));
  for (int n = plan.length; n < inner.length; n++) put(scratch[n], Complex{});
  fft(inner, scratch, nullptr);
  for (int k = 0; k < inner.length; k++) put(second[k], product(scratch[inner.position[k]], plan.filter[k]));
  // A second forward transform is the inverse, read backwards.
  fft(inner, second, nullptr);
  for (int k = 0; k < plan.length; k++) {
    put(data[k], product(second[inner.position[k ? inner.length - k : 0]], plan.chirp[k]));
  }
}

}  // namespace
}  // namespace chirpd
