// Raw bytes to vectors. A block is kWidth consecutive samples of every loop.
#pragma once

#include "vector.h"

namespace chirpd {
namespace {

// The last block overlaps the one before, so that nothing past the end of a chirp is read.
CHIRPD_INLINE inline int blockStart(int sample, int samples) {
  return std::max(0, std::min(sample, samples - kWidth));
}

// Lane by lane.
template <class Vector>
struct Bounds {
  CHIRPD_INLINE void add(Vector x) {
    low = least(low, x);
    high = greatest(high, x);
  }
  Extremes extremes() const {
    Extremes result{static_cast<float>(low[0]), static_cast<float>(high[0])};
    for (size_t i = 1; i < sizeof(Vector) / sizeof(low[0]); i++) {
      result = {least<float>(result.least, low[i]), greatest<float>(result.greatest, high[i])};
    }
    return result;
  }
  Vector low, high;
};

template <class T, int... Lane>
CHIRPD_INLINE inline Ints widen(typename VectorOf<T>::Type x, std::integer_sequence<int, Lane...>) {
  return Ints{x[Lane]...};
}

template <class T>
CHIRPD_INLINE inline Floats loadAsFloats(const uint8_t* from) {
  typename VectorOf<T>::Type x;
  __builtin_memcpy(&x, from, sizeof x);
  if constexpr (sizeof(T) < 4) {
    return __builtin_convertvector(widen<T>(x, std::make_integer_sequence<int, kWidth>()), Floats);
  } else {
    return __builtin_convertvector(x, Floats);
  }
}

template <class T>
CHIRPD_INLINE inline T loadWord(const uint8_t* data, size_t word, bool bigEndian) {
  uint8_t bytes[sizeof(T)];
  __builtin_memcpy(bytes, data + word * sizeof(T), sizeof(T));
  if (bigEndian) std::reverse(bytes, bytes + sizeof(T));
  return load<T>(bytes);
}

// Whether a block is one run of little-endian words.
inline bool isContiguous(const Sheet& sheet) {
  const bool splitsPairs = sheet.format.paired && (sheet.first | sheet.loopStride | sheet.samples) % 2;
  return sheet.sampleStride == 1 && sheet.samples >= kWidth && !sheet.format.bigEndian && !splitsPairs;
}

template <class T>
void readBlockOf(const Sheet sheet, int start, Complex* out) {
  const SampleFormat format = sheet.format;
  const auto write = [&](int loop, Floats a, Floats b) CHIRPD_INLINE {
    (format.swapped ? out[loop].im : out[loop].re) = a;
    (format.swapped ? out[loop].re : out[loop].im) = b;
  };
  if (isContiguous(sheet)) {
    for (int loop = 0; loop < sheet.loops; loop++) {
      const size_t at = loop * sheet.loopStride + start;
      const size_t first = format.complex ? 2 * (sheet.first + at) : sheet.first + at;
      const Floats a = loadAsFloats<T>(sheet.data + first * sizeof(T));
      const Floats b =
          loadAsFloats<T>(sheet.data + (format.complex ? first + kWidth : sheet.second + at) * sizeof(T));
      if (!format.complex) {
        write(loop, a, b);
      } else if (format.paired) {
        write(loop, shuffle<Alternate<2, 0>>(a, b), shuffle<Alternate<2, 1>>(a, b));
      } else {
        write(loop, shuffle<Alternate<1, 0>>(a, b), shuffle<Alternate<1, 1>>(a, b));
      }
    }
    return;
  }

  // Words are gathered into the block's own memory first, and converted a vector at a time.
  using Word = std::conditional_t<sizeof(T) < 4, int32_t, float>;
  const auto gather = [&](auto bigEndian) CHIRPD_INLINE {
    for (int lane = 0; lane < kWidth; lane++) {
      const size_t at = std::min(start + lane, sheet.samples - 1) * sheet.sampleStride;
      size_t value = sheet.first + at;
      const size_t scale = format.complex ? 2 : 1, parity = format.paired ? 1 : 0;
      const size_t gap = format.complex ? 1 + parity : sheet.second - sheet.first;
      for (int loop = 0; loop < sheet.loops; loop++, value += sheet.loopStride) {
        const size_t word = scale * value - (value & parity);
        Word* to = reinterpret_cast<Word*>(out + loop) + lane;
        const Word a = static_cast<Word>(loadWord<T>(sheet.data, word, bigEndian));
        const Word b = static_cast<Word>(loadWord<T>(sheet.data, word + gap, bigEndian));
        __builtin_memcpy(to, &a, sizeof a);
        __builtin_memcpy(to + kWidth, &b, sizeof b);
      }
    }
  };
  format.bigEndian ? gather(std::true_type()) : gather(std::false_type());
  for (int loop = 0; loop < sheet.loops; loop++) {
    const uint8_t* words = reinterpret_cast<const uint8_t*>(out + loop);
    write(loop, loadAsFloats<Word>(words), loadAsFloats<Word>(words + sizeof(Floats)));
  }
}

// Any format. Lanes past the end of a short chirp repeat its last sample.
void readBlock(const Sheet& sheet, int start, Complex* out) {
  // clang-format off
  switch (sheet.format.scalar) {
    case Scalar::kI8: return readBlockOf<int8_t>(sheet, start, out);
    case Scalar::kU8: return readBlockOf<uint8_t>(sheet, start, out);
    case Scalar::kI16: return readBlockOf<int16_t>(sheet, start, out);
    case Scalar::kU16: return readBlockOf<uint16_t>(sheet, start, out);
    case Scalar::kI32: return readBlockOf<int32_t>(sheet, start, out);
    case Scalar::kU32: return readBlockOf<uint32_t>(sheet, start, out);
    case Scalar::kF32: return readBlockOf<float>(sheet, start, out);
    case Scalar::kF64: return readBlockOf<double>(sheet, start, out);
  }
  // clang-format on
}

void unpack(const Sheet& sheet, float* re, float* im, float* scratch) {
  Complex* block = reinterpret_cast<Complex*>(scratch);
  for (int sample = 0; sample < sheet.samples; sample += kWidth) {
    const int start = blockStart(sample, sheet.samples);
    readBlock(sheet, start, block);
    for (size_t loop = 0, at = start; loop < static_cast<size_t>(sheet.loops); loop++, at += sheet.samples) {
      storeSome(re + at, block[loop].re, sheet.samples);
      storeSome(im + at, block[loop].im, sheet.samples);
    }
  }
}

size_t countEqual(const float* values, size_t count, float value) {
  Ints lanes{};
  size_t i = 0, total = 0;
  for (; i + kWidth <= count; i += kWidth) lanes -= load(values + i) == value;
  for (; i < count; i++) total += values[i] == value;
  for (int lane = 0; lane < kWidth; lane++) total += lanes[lane];
  return total;
}

}  // namespace
}  // namespace chirpd
