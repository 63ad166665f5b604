// Transforms and products on plain arrays.
#pragma once

#include "fft.h"

namespace chirpd {
namespace {

// Transposing rows of interleaved values gives vectors that are real and imaginary in turn: a Complex array.
void fftRows(const FftPlan& plan, float* data, size_t rows, bool inverse, float* scratch) {
  const size_t length = plan.length, floats = 2 * length;
  Floats* parts = reinterpret_cast<Floats*>(scratch);
  Complex* values = reinterpret_cast<Complex*>(scratch);
  const float scale = inverse ? 1.0f / length : 1.0f;
  for (size_t first = 0; first < rows; first += kWidth, data += kWidth * floats) {
    const size_t lanes = std::min<size_t>(kWidth, rows - first);
    for (size_t at = 0; at < floats; at += kWidth) {
      transpose(
          [&](size_t i)
              CHIRPD_INLINE { return i < lanes ? loadSome(data + i * floats + at, floats - at) : Floats{}; },
          [&](size_t i, Floats x) CHIRPD_INLINE { parts[at + i] = x; });
    }
    fft(plan, values, values + length + kWidth);
    for (size_t at = 0; at < floats; at += kWidth) {
      transpose(
          [&](size_t i) CHIRPD_INLINE {
            // The inverse is the forward transform, read backwards.
            const size_t k = std::min((at + i) / 2, length - 1);
            return parts[2 * plan.position[inverse && k ? length - k : k] + i % 2] * scale;
          },
          [&](size_t i, Floats x) CHIRPD_INLINE {
            if (i < lanes) storeSome(data + i * floats + at, x, floats - at);
          });
    }
  }
}

// `Vectors` vectors of one row of the product, of which the last has `tail` floats.
template <int Vectors>
CHIRPD_INLINE inline void productStrip(const float* a, const float* b, size_t inner, size_t stride,
                                       size_t tail, float* out) {
  Floats byReal[Vectors] = {}, byImaginary[Vectors] = {}, signs;
  for (size_t k = 0; k < inner; k++, b += stride) {
    CHIRPD_UNROLL for (int v = 0; v < Vectors; v++) {
      const Floats x = loadSome(b + v * kWidth, tail);
      byReal[v] += x * a[2 * k];
      byImaginary[v] += x * a[2 * k + 1];
    }
  }
  CHIRPD_UNROLL for (int lane = 0; lane < kWidth; lane++) signs[lane] = lane % 2 ? 1 : -1;
  CHIRPD_UNROLL for (int v = 0; v < Vectors; v++) {
    storeSome(out + v * kWidth, byReal[v] + signs * shuffle<Exchange<1>>(byImaginary[v], byImaginary[v]),
              tail);
  }
}

void matrixProduct(const float* a, const float* b, size_t rows, size_t inner, size_t columns, float* out) {
  const size_t floats = 2 * columns;
  size_t at = 0;
  // A strip of b stays in the cache while every row of a passes over it.
  for (; at + 4 * kWidth <= floats; at += 4 * kWidth) {
    for (size_t i = 0; i < rows; i++) {
      productStrip<4>(a + 2 * i * inner, b + at, inner, floats, kWidth, out + i * floats + at);
    }
  }
  for (; at < floats; at += kWidth) {
    for (size_t i = 0; i < rows; i++) {
      productStrip<1>(a + 2 * i * inner, b + at, inner, floats, floats - at, out + i * floats + at);
    }
  }
}

}  // namespace
}  // namespace chirpd
