// Each lane carries a transform of its own, with real and imaginary parts in separate vectors, so that
// butterflies need no shuffles.
#pragma once

#define CHIRPD_INLINE __attribute__((always_inline))
#define CHIRPD_UNROLL _Pragma("GCC unroll 16")

namespace chirpd {
namespace {

constexpr int kWidth = CHIRPD_WIDTH;

template <class T, int Lanes = kWidth>
struct VectorOf {
  typedef T Type __attribute__((vector_size(Lanes * sizeof(T))));
};
using Floats = VectorOf<float>::Type;
using Ints = VectorOf<int32_t>::Type;
using Words = VectorOf<uint32_t>::Type;

struct Complex {
  Floats re, im;
};

CHIRPD_INLINE inline Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
CHIRPD_INLINE inline Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
CHIRPD_INLINE inline Complex operator*(Complex a, float b) { return {a.re * b, a.im * b}; }
CHIRPD_INLINE inline Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
// a · (re + j·im)
CHIRPD_INLINE inline Complex times(Complex a, float re, float im) {
  return {a.re * re - a.im * im, a.re * im + a.im * re};
}
CHIRPD_INLINE inline Floats norm(Complex a) { return a.re * a.re + a.im * a.im; }
// a + j·b and a − j·b
CHIRPD_INLINE inline Complex plusJ(Complex a, Complex b) { return {a.re - b.im, a.im + b.re}; }
CHIRPD_INLINE inline Complex minusJ(Complex a, Complex b) { return {a.re + b.im, a.im - b.re}; }

// Member by member: a copy of the whole struct goes through the stack in narrower pieces.
CHIRPD_INLINE inline Complex get(const Complex& from) { return {from.re, from.im}; }
CHIRPD_INLINE inline void put(Complex& to, Complex value) {
  to.re = value.re;
  to.im = value.im;
}

// At any alignment.
template <class Vector = Floats>
CHIRPD_INLINE inline Vector load(const void* from) {
  Vector value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}
CHIRPD_INLINE inline void store(float* to, Floats value) { __builtin_memcpy(to, &value, sizeof value); }

// Hides a value's origin. Otherwise the compiler lifts all that depends on it out of a loop, and spills it.
template <class T>
CHIRPD_INLINE inline T opaque(T value) {
  asm volatile("" : "+r"(value));
  return value;
}

// Keeps a product from fusing with the sum and difference that follow. NEON would need a copy and a negation.
CHIRPD_INLINE inline Complex unfused(Complex x) {
#ifdef __aarch64__
  asm("" : "+w"(x.re), "+w"(x.im));
#endif
  return x;
}

// Of `count` floats, or a whole vector if there are more.
CHIRPD_INLINE inline Floats loadSome(const float* from, size_t count) {
  if (count >= kWidth) return load(from);
  Floats value{};
  std::memcpy(&value, from, count * sizeof(float));
  return value;
}
CHIRPD_INLINE inline void storeSome(float* to, Floats value, size_t count) {
  if (count >= kWidth) return store(to, value);
  const Floats copy = value;
  std::memcpy(to, &copy, count * sizeof(float));
}

template <class Vector>
CHIRPD_INLINE inline Vector least(Vector a, Vector b) {
  return a < b ? a : b;
}
template <class Vector>
CHIRPD_INLINE inline Vector greatest(Vector a, Vector b) {
  return a > b ? a : b;
}

#ifdef __aarch64__
// One instruction for two. They differ only on NaN, and a frame with NaN is refused.
CHIRPD_INLINE inline Floats least(Floats a, Floats b) { return vminq_f32(a, b); }
CHIRPD_INLINE inline Floats greatest(Floats a, Floats b) { return vmaxq_f32(a, b); }
#endif

template <class Pattern, int... Lane>
CHIRPD_INLINE inline Floats shuffleLanes(Floats a, Floats b, std::integer_sequence<int, Lane...>) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, Pattern::from(Lane)...);
#else
  return __builtin_shuffle(a, b, Ints{std::integral_constant<int, Pattern::from(Lane)>::value...});
#endif
}

// Lane i is lane Pattern::from(i) of a followed by b.
template <class Pattern>
CHIRPD_INLINE inline Floats shuffle(Floats a, Floats b) {
  return shuffleLanes<Pattern>(a, b, std::make_integer_sequence<int, kWidth>());
}

// The even (Odd = 0) or odd runs of `Run` lanes.
template <int Run, int Odd>
struct Alternate {
  static constexpr int from(int i) { return (i / Run * 2 + Odd) * Run + i % Run; }
};
// Within each four lanes, runs from the low or high half of a and of b in turn.
template <int Run, int High>
struct Zip {
  static constexpr int from(int i) {
    return i / 4 * 4 + 2 * High + (Run == 1 ? i % 4 / 2 : i % 2) + i / Run % 2 * kWidth;
  }
};
template <int Bits>
struct Exchange {
  static constexpr int from(int i) { return i ^ Bits; }
};

// From values that are real and imaginary in turn, `Run` at a time.
template <int Run>
CHIRPD_INLINE inline Complex separate(Floats a, Floats b) {
  return {shuffle<Alternate<Run, 0>>(a, b), shuffle<Alternate<Run, 1>>(a, b)};
}

CHIRPD_INLINE inline Complex loadInterleaved(const std::complex<float>* from) {
  return separate<1>(load(from), load(from + kWidth / 2));
}

// Each byte of `pattern` names a byte among its own 16 of x; 0x80 gives 0. SSE2 has no such instruction.
#if CHIRPD_WIDTH == 4 && defined(__x86_64__)
constexpr bool kPicksBytes = false;
#else
constexpr bool kPicksBytes = true;
#endif
CHIRPD_INLINE inline Words pickBytes(Words x, [[maybe_unused]] Words pattern) {
#if CHIRPD_WIDTH == 16
  return (Words)_mm512_shuffle_epi8((__m512i)x, (__m512i)pattern);
#elif CHIRPD_WIDTH == 8
  return (Words)_mm256_shuffle_epi8((__m256i)x, (__m256i)pattern);
#elif defined(__aarch64__)
  return (Words)vqtbl1q_u8((uint8x16_t)x, (uint8x16_t)pattern);
#else
  return x;
#endif
}

template <int Bits = kWidth / 2>
CHIRPD_INLINE inline float sumOfLanes(Floats x) {
  if constexpr (Bits == 0) {
    return x[0];
  } else {
    return sumOfLanes<Bits / 2>(x + shuffle<Exchange<Bits>>(x, x));
  }
}

template <int Bits = kWidth / 2>
CHIRPD_INLINE inline bool any(Ints mask) {
  if constexpr (Bits == 1) {
    return ((VectorOf<int64_t, kWidth / 2>::Type) mask)[0] != 0;
  } else {
    return any<Bits / 2>(mask | (Ints)shuffle<Exchange<Bits>>((Floats)mask, (Floats)mask));
  }
}

// write(i, column i) of the square whose rows are read(0) to read(kWidth − 1).
template <class Read, class Write>
CHIRPD_INLINE inline void transpose(Read read, Write write) {
  Floats v[kWidth];
  CHIRPD_UNROLL for (int i = 0; i < kWidth; i += 4) {
    const Floats a = read(i), b = read(i + 1), c = read(i + 2), d = read(i + 3);
    const Floats low0 = shuffle<Zip<1, 0>>(a, b), high0 = shuffle<Zip<1, 1>>(a, b);
    const Floats low1 = shuffle<Zip<1, 0>>(c, d), high1 = shuffle<Zip<1, 1>>(c, d);
    v[i] = shuffle<Zip<2, 0>>(low0, low1);
    v[i + 1] = shuffle<Zip<2, 1>>(low0, low1);
    v[i + 2] = shuffle<Zip<2, 0>>(high0, high1);
    v[i + 3] = shuffle<Zip<2, 1>>(high0, high1);
  }
  // The 4 × 4 squares are done; now they change places.
  using Even [[maybe_unused]] = Alternate<4, 0>;
  using Odd [[maybe_unused]] = Alternate<4, 1>;
  CHIRPD_UNROLL for (int i = 0; i < 4; i++) {
#if CHIRPD_WIDTH == 4
    write(i, v[i]);
#elif CHIRPD_WIDTH == 8
    write(i, shuffle<Even>(v[i], v[i + 4]));
    write(i + 4, shuffle<Odd>(v[i], v[i + 4]));
#else
    const Floats even0 = shuffle<Even>(v[i], v[i + 4]), odd0 = shuffle<Odd>(v[i], v[i + 4]);
    const Floats even1 = shuffle<Even>(v[i + 8], v[i + 12]), odd1 = shuffle<Odd>(v[i + 8], v[i + 12]);
    write(i, shuffle<Even>(even0, even1));
    write(i + 4, shuffle<Even>(odd0, odd1));
    write(i + 8, shuffle<Odd>(even0, even1));
    write(i + 12, shuffle<Odd>(odd0, odd1));
#endif
  }
}

}  // namespace
}  // namespace chirpd
