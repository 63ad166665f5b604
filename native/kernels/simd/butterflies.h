// Small forward DFTs: out(k, Σ in(n) · exp(−j2πkn / Radix)). Every input is read before any output is
// written, as late and as early as can be, which keeps few values alive.
#pragma once

#include "vector.h"

namespace chirpd {
namespace {

constexpr float kRootHalf = 0.70710678118654752f;

template <class Out>
CHIRPD_INLINE inline void dft4(Complex a, Complex b, Complex c, Complex d, Out out) {
  const Complex sum0 = a + c, difference0 = a - c, sum1 = b + d, difference1 = b - d;
  out(0, sum0 + sum1);
  out(2, sum0 - sum1);
  out(1, minusJ(difference0, difference1));
  out(3, plusJ(difference0, difference1));
}

// a · exp(−jπ/4). The factor is applied last, so that it fuses with the sum that follows.
CHIRPD_INLINE inline Complex eighthTurn(Complex a) { return minusJ(a, a) * kRootHalf; }

// dft4 of a, b·w, c·w², d·w³ with w = exp(−jπ/4).
template <class Out>
CHIRPD_INLINE inline void dft4Turned(Complex a, Complex b, Complex c, Complex d, Out out) {
  const Complex sum0 = minusJ(a, c), difference0 = plusJ(a, c);
  const Complex sum1 = eighthTurn(minusJ(b, d)), difference1 = eighthTurn(plusJ(b, d));
  out(0, sum0 + sum1);
  out(2, sum0 - sum1);
  out(1, minusJ(difference0, difference1));
  out(3, plusJ(difference0, difference1));
}

// dft4 of a, b·w, c·w², d·w³ with w = exp(−jπ/8) or exp(−j3π/8). Each twiddle is cos · (1 − j·tan), and the
// cosines fuse with the sums (Linzer and Feig, 1993).
template <int Sixteenths, class Out>
CHIRPD_INLINE inline void dft4Tilted(Complex a, Complex b, Complex c, Complex d, Out out) {
  constexpr float kCos = 0.92387953251128674f, kTan = 0.41421356237309505f;
  Complex sum0, difference0, first, third;
  if constexpr (Sixteenths == 1) {
    sum0 = a + eighthTurn(c), difference0 = a - eighthTurn(c);
    first = minusJ(b, b * kTan), third = minusJ(d * kTan, d);
  } else {
    sum0 = minusJ(a, eighthTurn(c)), difference0 = plusJ(a, eighthTurn(c));
    first = minusJ(b * kTan, b), third = Complex{-d.re - d.im * kTan, d.re * kTan - d.im};
  }
  const Complex sum1 = (first + third) * kCos, difference1 = (first - third) * kCos;
  out(0, sum0 + sum1);
  out(2, sum0 - sum1);
  out(1, minusJ(difference0, difference1));
  out(3, plusJ(difference0, difference1));
}

template <int Radix, class In, class Out>
CHIRPD_INLINE inline void butterfly(In in, Out out) {
  if constexpr (Radix == 1) {
    out(0, in(0));
  } else if constexpr (Radix == 2) {
    const Complex a = in(0), b = in(1);
    out(0, a + b);
    out(1, a - b);
  } else if constexpr (Radix == 3) {
    const Complex a = in(0), b = in(1), c = in(2);
    const Complex sum = b + c, even = a - sum * 0.5f, odd = (b - c) * 0.86602540378443865f;
    out(0, a + sum);
    out(1, minusJ(even, odd));
    out(2, plusJ(even, odd));
  } else if constexpr (Radix == 4) {
    dft4(in(0), in(1), in(2), in(3), out);
  } else if constexpr (Radix == 5) {
    constexpr float kCos1 = 0.30901699437494742f, kCos2 = -0.80901699437494742f;
    constexpr float kSin1 = 0.95105651629515357f, kSin2 = 0.58778525229247313f;
    const Complex a = in(0), b = in(1), e = in(4), c = in(2), d = in(3);
    const Complex sum1 = b + e, difference1 = b - e, sum2 = c + d, difference2 = c - d;
    out(0, a + sum1 + sum2);
    const Complex even1 = a + sum1 * kCos1 + sum2 * kCos2;
    const Complex odd1 = (difference1 + difference2 * (kSin2 / kSin1)) * kSin1;
    out(1, minusJ(even1, odd1));
    out(4, plusJ(even1, odd1));
    const Complex even2 = a + sum1 * kCos2 + sum2 * kCos1;
    const Complex odd2 = (difference1 * (kSin2 / kSin1) - difference2) * kSin1;
    out(2, minusJ(even2, odd2));
    out(3, plusJ(even2, odd2));
  } else if constexpr (Radix == 6 || Radix == 10) {
    // 2 and the odd half have no common factor, so no twiddles come between them (Good and Thomas).
    constexpr int kHalf = Radix / 2;
    Complex sums[kHalf], differences[kHalf];
    CHIRPD_UNROLL for (int n = 0; n < kHalf; n++) {
      const Complex a = in(2 * n), b = in((2 * n + kHalf) % Radix);
      put(sums[n], a + b);
      put(differences[n], a - b);
    }
    butterfly<kHalf>([&](int n) CHIRPD_INLINE { return get(sums[n]); },
                     [&](int k, Complex x) CHIRPD_INLINE { out(k % 2 ? k + kHalf : k, x); });
    butterfly<kHalf>([&](int n) CHIRPD_INLINE { return get(differences[n]); },
                     [&](int k, Complex x) CHIRPD_INLINE { out(k % 2 ? k : k + kHalf, x); });
  } else if constexpr (Radix == 8) {
    Complex sums[4], differences[4];
    CHIRPD_UNROLL for (int n = 0; n < 4; n++) {
      const Complex a = in(n), b = in(n + 4);
      put(sums[n], a + b);
      put(differences[n], a - b);
    }
    dft4(get(sums[0]), get(sums[1]), get(sums[2]), get(sums[3]),
         [&](int k, Complex x) CHIRPD_INLINE { out(2 * k, x); });
    dft4Turned(get(differences[0]), get(differences[1]), get(differences[2]), get(differences[3]),
               [&](int k, Complex x) CHIRPD_INLINE { out(2 * k + 1, x); });
  } else {
    static_assert(Radix == 16);
    Complex y[4][4];
    CHIRPD_UNROLL for (int n = 0; n < 4; n++) {
      dft4(in(n), in(n + 4), in(n + 8), in(n + 12), [&](int k, Complex x) CHIRPD_INLINE { put(y[k][n], x); });
    }
    dft4(get(y[0][0]), get(y[0][1]), get(y[0][2]), get(y[0][3]),
         [&](int k, Complex x) CHIRPD_INLINE { out(4 * k, x); });
    dft4Tilted<1>(get(y[1][0]), get(y[1][1]), get(y[1][2]), get(y[1][3]),
                  [&](int k, Complex x) CHIRPD_INLINE { out(4 * k + 1, x); });
    dft4Turned(get(y[2][0]), get(y[2][1]), get(y[2][2]), get(y[2][3]),
               [&](int k, Complex x) CHIRPD_INLINE { out(4 * k + 2, x); });
    dft4Tilted<3>(get(y[3][0]), get(y[3][1]), get(y[3][2]), get(y[3][3]),
                  [&](int k, Complex x) CHIRPD_INLINE { out(4 * k + 3, x); });
  }
}

}  // namespace
}  // namespace chirpd
