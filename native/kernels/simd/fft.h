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
__attribute__((noinline)) void plainPass(const FftPass& pass, Complex* data, Source source) {
  const ptrdiff_t span = Span ? Span : pass.span;
  _Pragma("GCC unroll 1") for (ptrdiff_t i = 0; i < span; i++, data++) {
    butterfly<Radix>([&](int n) CHIRPD_INLINE { return source.read(data + n * span, i + n * span); },
                     [&](int k, Complex x) CHIRPD_INLINE { put(data[k * span], x); });
  }
}

template <class Source>
void firstPass(const FftPass& pass, Complex* data, Source source) {
  if (pass.radix == 16 && pass.span == 16) return plainPass<16, 16>(pass, data, source);
  if (pass.radix == 16 && pass.span == 8) return plainPass<16, 8>(pass, data, source);
  if (pass.radix == 8 && pass.span == 8) return plainPass<8, 8>(pass, data, source);
  withRadix(pass.radix, [&](auto radix) { plainPass<decltype(radix)::value, 0>(pass, data, source); });
}

// Input n of a butterfly, by its block's twiddles.
CHIRPD_INLINE inline Complex twiddled(const Complex& x, const float* twiddles, ptrdiff_t n) {
  return n ? times(get(x), twiddles[2 * n - 2], twiddles[2 * n - 1]) : get(x);
}

template <int Radix>
__attribute__((noinline)) void middleBlock(ptrdiff_t span, const float* shared, Complex* data) {
  _Pragma("GCC unroll 1") for (const Complex* end = data + span; data < end; data++) {
    const float* twiddles = opaque(shared);
    butterfly<Radix>([&](int n) CHIRPD_INLINE { return twiddled(data[n * span], twiddles, n); },
                     [&](int k, Complex x) CHIRPD_INLINE { put(data[k * span], x); });
  }
}

template <int Radix, class Sink>
__attribute__((noinline)) void lastPass(ptrdiff_t length, const float* twiddles, Complex* data, Sink sink) {
  // The first block's twiddles are all 1.
  butterfly<Radix>([&](int n) CHIRPD_INLINE { return get(data[n]); },
                   [&](int k, Complex x) CHIRPD_INLINE { sink.write(data + k, k, x); });
  for (ptrdiff_t i = Radix; i < length; i += Radix) {
    data += Radix, twiddles += 2 * (Radix - 1);
    butterfly<Radix>([&](int n) CHIRPD_INLINE { return twiddled(data[n], twiddles, n); },
                     [&](int k, Complex x) CHIRPD_INLINE { sink.write(data + k, i + k, x); });
  }
}

// Any odd radix, from the symmetry of its roots.
void primeBlock(const FftPass& pass, const float* twiddles, Complex* data) {
  const ptrdiff_t radix = pass.radix, half = radix / 2, span = pass.span;
  Complex sums[kLargestPrimeRadix / 2 + 1], differences[kLargestPrimeRadix / 2 + 1];
  for (ptrdiff_t i = 0; i < span; i++, data++) {
    const Complex first = get(data[0]);
    Complex total = first;
    for (ptrdiff_t n = 1; n <= half; n++) {
      const Complex a = twiddled(data[n * span], twiddles, n);
      const Complex b = twiddled(data[(radix - n) * span], twiddles, radix - n);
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
      put(data[k * span], minusJ(even, odd));
      put(data[(radix - k) * span], plusJ(even, odd));
    }
  }
}

void middlePass(const FftPass& pass, ptrdiff_t length, Complex* data) {
  const float* twiddles = pass.twiddles.data();
  for (ptrdiff_t at = 0; at < length; at += pass.radix * pass.span, twiddles += 2 * (pass.radix - 1)) {
    if (!pass.roots.empty()) {
      primeBlock(pass, twiddles, data + at);
      continue;
    }
    withRadix(pass.radix,
              [&](auto radix) { middleBlock<decltype(radix)::value>(pass.span, twiddles, data + at); });
  }
}

void convolve(const FftPlan& plan, Complex* data, Complex* scratch);

// Frequency k ends up at plan.position[k].
template <class Source, class Sink>
void fft(const FftPlan& plan, Complex* data, Complex* scratch, Source source, Sink sink) {
  firstPass(plan.passes.front(), data, source);
  for (size_t i = 1; i + 1 < plan.passes.size(); i++) middlePass(plan.passes[i], plan.length, data);
  if (plan.convolution) convolve(plan, data, scratch);
  const FftPass& last = plan.passes.back();
  withRadix(last.radix, [&](auto radix) {
    lastPass<decltype(radix)::value>(plan.length, last.twiddles.data(), data, sink);
  });
}

template <int Radix, class Source, class Sink>
__attribute__((noinline)) void onlyPass(Complex* data, Source source, Sink sink) {
  butterfly<Radix>([&](int n) CHIRPD_INLINE { return source.read(data + n, n); },
                   [&](int k, Complex x) CHIRPD_INLINE { sink.write(data + k, k, x); });
}

// For lengths that are often a single butterfly.
template <class Source, class Sink>
CHIRPD_INLINE inline void shortFft(const FftPlan& plan, Complex* data, Complex* scratch, Source source,
                                   Sink sink) {
  if (plan.passes[0].radix != plan.length) return fft(plan, data, scratch, source, sink);
  withRadix(plan.length, [&](auto radix) { onlyPass<decltype(radix)::value>(data, source, sink); });
}

void fft(const FftPlan& plan, Complex* data, Complex* scratch) {
  fft(plan, data, scratch, InPlace(), InPlace());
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
