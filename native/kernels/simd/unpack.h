// Raw bytes to floats, a chirp at a time.
#pragma once

#include "vector.h"

namespace chirpd {
namespace {

// The last block overlaps the one before, so that nothing past the end of a row is read.
CHIRPD_INLINE inline int blockStart(int sample, int samples) {
  return std::max(0, std::min(sample, samples - kWidth));
}

// Chirps lie too far apart for the processor to guess the next one.
constexpr int kChirpsAhead = 2;

CHIRPD_INLINE inline void prefetch(const void* from, size_t bytes) {
  _Pragma("GCC unroll 4") for (size_t i = 0; i <= bytes; i += 64)
      __builtin_prefetch(static_cast<const char*>(from) + i);
}

// The least and greatest of many vectors.
template <class T>
struct Bounds {
  using Vector = typename VectorOf<T, sizeof(Floats) / sizeof(T)>::Type;
  CHIRPD_INLINE void add(Vector lower, Vector higher) {
    low = least(low, lower);
    high = greatest(high, higher);
  }
  Extremes extremes() const {
    T a = low[0], b = high[0];
    for (size_t i = 1; i < sizeof(Vector) / sizeof(T); i++)
      a = least<T>(a, low[i]), b = greatest<T>(b, high[i]);
    return {static_cast<float>(a), static_cast<float>(b)};
  }
  Vector low = Vector{} + std::numeric_limits<T>::max(), high = Vector{} + std::numeric_limits<T>::lowest();
};

// GCC makes scalar code of a plain conversion from narrow integers.
template <class T>
CHIRPD_INLINE inline Ints loadWidened(const uint8_t* from) {
  constexpr bool kSigned = std::is_signed_v<T>, kBytes = sizeof(T) == 1;
#if CHIRPD_WIDTH == 16
  if (kBytes)
    return (Ints)(kSigned ? _mm512_maskz_cvtepi8_epi32(0xffff, load<__m128i>(from))
                          : _mm512_maskz_cvtepu8_epi32(0xffff, load<__m128i>(from)));
  return (Ints)(kSigned ? _mm512_maskz_cvtepi16_epi32(0xffff, load<__m256i>(from))
                        : _mm512_maskz_cvtepu16_epi32(0xffff, load<__m256i>(from)));
#elif CHIRPD_WIDTH == 8
  const __m128i x = kBytes ? __m128i{load<long long>(from), 0} : load<__m128i>(from);
  if (kBytes) return (Ints)(kSigned ? _mm256_cvtepi8_epi32(x) : _mm256_cvtepu8_epi32(x));
  return (Ints)(kSigned ? _mm256_cvtepi16_epi32(x) : _mm256_cvtepu16_epi32(x));
#else
  // Each value is repeated to fill its lane, and shifted down.
#ifdef __x86_64__
  __m128i x{kBytes ? load<uint32_t>(from) : load<long long>(from), 0};
  if (kBytes) x = _mm_unpacklo_epi8(x, x);
  const Ints filled = (Ints)_mm_unpacklo_epi16(x, x);
#else
  uint8x16_t x =
      kBytes ? (uint8x16_t)vdupq_n_u32(load<uint32_t>(from)) : (uint8x16_t)vdupq_n_u64(load<uint64_t>(from));
  if (kBytes) x = vzip1q_u8(x, x);
  const Ints filled = (Ints)vzip1q_u16((uint16x8_t)x, (uint16x8_t)x);
#endif
  constexpr int kShift = kBytes ? 24 : 16;
  return kSigned ? filled >> kShift : (Ints)((Words)filled >> kShift);
#endif
}

template <class T>
CHIRPD_INLINE inline Floats loadAsFloats(const uint8_t* from) {
  if constexpr (sizeof(T) < 4) {
    return __builtin_convertvector(loadWidened<T>(from), Floats);
  } else {
    typename VectorOf<T>::Type x;
    __builtin_memcpy(&x, from, sizeof x);
    return __builtin_convertvector(x, Floats);
  }
}

template <class T, bool BigEndian>
CHIRPD_INLINE inline float loadWord(const uint8_t* data, size_t word) {
  uint8_t bytes[sizeof(T)];
  CHIRPD_UNROLL for (size_t i = 0; i < sizeof(T); i++) bytes[BigEndian ? sizeof(T) - 1 - i : i] =
      data[word * sizeof(T) + i];
  return static_cast<float>(load<T>(BigEndian ? bytes : data + word * sizeof(T)));
}

// Whether each `run` samples of a chirp are whole vectors of little-endian words in a row.
inline bool isContiguous(const Sheet& sheet, int run) {
  const bool splitsPairs = sheet.format.paired && (sheet.first | sheet.loopStride | run) % 2;
  return sheet.sampleStride == 1 && run >= kWidth && !sheet.format.bigEndian && !splitsPairs;
}

template <class T>
void readChirpOf(const Sheet sheet, int loop, float* re, float* im) {
  const SampleFormat format = sheet.format;
  const size_t first = sheet.first + loop * sheet.loopStride, second = sheet.second + loop * sheet.loopStride;
  if (format.swapped) std::swap(re, im);
  const auto convert = [&](auto read) CHIRPD_INLINE {
    const size_t size = (format.complex ? 2 : 1) * sizeof(T), ahead = kChirpsAhead * sheet.loopStride;
    prefetch(sheet.data + (first + ahead) * size, sheet.samples * size);
    if (second != first) prefetch(sheet.data + (second + ahead) * size, sheet.samples * size);
    for (int sample = 0; sample < sheet.samples; sample += kWidth) {
      const int n = std::min(sample, sheet.samples - kWidth);
      const Complex x = read(n);
      store(re + n, x.re);
      store(im + n, x.im);
    }
  };
  const auto words = [&](size_t word)
                         CHIRPD_INLINE { return loadAsFloats<T>(sheet.data + word * sizeof(T)); };
  const auto gather = [&](auto bigEndian) CHIRPD_INLINE {
    const size_t scale = format.complex ? 2 : 1, parity = format.paired ? 1 : 0;
    const size_t gap = format.complex ? 1 + parity : second - first;
    size_t value = first;
    for (int n = 0; n < sheet.samples; n++, value += sheet.sampleStride) {
      const size_t word = scale * value - (value & parity);
      re[n] = loadWord<T, decltype(bigEndian)::value>(sheet.data, word);
      im[n] = loadWord<T, decltype(bigEndian)::value>(sheet.data, word + gap);
    }
  };
  if (!isContiguous(sheet, sheet.samples)) {
    format.bigEndian ? gather(std::true_type()) : gather(std::false_type());
  } else if (!format.complex) {
    convert([&](int n) CHIRPD_INLINE { return Complex{words(first + n), words(second + n)}; });
  } else if (format.paired) {
    convert([&](int n) CHIRPD_INLINE {
      return separate<2>(words(2 * (first + n)), words(2 * (first + n) + kWidth));
    });
  } else {
    convert([&](int n) CHIRPD_INLINE {
      return separate<1>(words(2 * (first + n)), words(2 * (first + n) + kWidth));
    });
  }
}

void readChirp(const Sheet& sheet, int loop, float* re, float* im) {
  // clang-format off
  switch (sheet.format.scalar) {
    case Scalar::kI8: return readChirpOf<int8_t>(sheet, loop, re, im);
    case Scalar::kU8: return readChirpOf<uint8_t>(sheet, loop, re, im);
    case Scalar::kI16: return readChirpOf<int16_t>(sheet, loop, re, im);
    case Scalar::kU16: return readChirpOf<uint16_t>(sheet, loop, re, im);
    case Scalar::kI32: return readChirpOf<int32_t>(sheet, loop, re, im);
    case Scalar::kU32: return readChirpOf<uint32_t>(sheet, loop, re, im);
    case Scalar::kF32: return readChirpOf<float>(sheet, loop, re, im);
    case Scalar::kF64: return readChirpOf<double>(sheet, loop, re, im);
  }
  // clang-format on
}

size_t countOutside(const float* values, size_t count, float low, float high) {
  // A chirp is short enough for floats to count exactly.
  Floats lanes{};
  size_t i = 0, total = 0;
  for (; i + kWidth <= count; i += kWidth) {
    const Floats x = load(values + i);
    lanes += least(x - low, high - x) > 0 ? Floats{} : Floats{} + 1;
  }
  for (; i < count; i++) total += values[i] <= low || values[i] >= high;
  return total + static_cast<size_t>(sumOfLanes(lanes));
}

}  // namespace
}  // namespace chirpd
