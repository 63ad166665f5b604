// The first pass over a sheet. It reads each chirp from start to end, which memory serves far faster than it
// does columns, and does the conversion, the range window and the butterfly across the runs.
#pragma once

#include "fft.h"
#include "unpack.h"

namespace chirpd {
namespace {

// Readers: seek(loop), then read(sample) for a vector of samples that are kScale times too large.

// Complex int16, straight from the frame. Each part is moved to the top half of a word and converted there.
class PackedReader {
 public:
  static constexpr float kScale = 65536;

  static bool takes(const Sheet& sheet, int run) {
    const SampleFormat& format = sheet.format;
    return format.scalar == Scalar::kI16 && format.complex && isContiguous(sheet, run) &&
           (kPicksBytes || !(format.swapped || format.paired));
  }

  explicit PackedReader(const Sheet& sheet)
      : first_(sheet.data + 4 * sheet.first), stride_(4 * sheet.loopStride), bytes_(4 * sheet.samples) {
    for (int lane = 0; lane < kWidth; lane++) {
      const uint32_t word = sheet.format.paired ? 2 * (lane & 2) + lane % 2 : 2 * (lane % 4);
      const uint32_t first = 0x01008080 + 0x02020000 * word,
                     second = first + (0x02020000 << sheet.format.paired);
      re_[lane] = sheet.format.swapped ? second : first;
      im_[lane] = sheet.format.swapped ? first : second;
    }
  }

  CHIRPD_INLINE void seek(int loop) {
    chirp_ = first_ + loop * stride_;
    prefetch(chirp_ + kChirpsAhead * stride_, bytes_);
  }
  CHIRPD_INLINE Complex read(ptrdiff_t sample) {
    const Words words = load<Words>(chirp_ + 4 * sample);

    bounds.add((Bounds<int16_t>::Vector)words, (Bounds<int16_t>::Vector)words);
    const Words re = kPicksBytes ? pickBytes(words, re_) : words << 16;
    const Words im = kPicksBytes ? pickBytes(words, im_) : words & 0xffff0000;
    return {__builtin_convertvector((Ints)re, Floats), __builtin_convertvector((Ints)im, Floats)};
  }

  Bounds<int16_t> bounds;

 private:
  const uint8_t *first_, *chirp_ = nullptr;
  size_t stride_, bytes_;
  Words re_{}, im_{};
};

// Two real int16 channels, straight from the frame.
class PairReader {
 public:
  static constexpr float kScale = 1;

  static bool takes(const Sheet& sheet, int run) {
    return sheet.format.scalar == Scalar::kI16 && !sheet.format.complex && isContiguous(sheet, run);
  }

  explicit PairReader(const Sheet& sheet)
      : first_(sheet.data + 2 * sheet.first),
        gap_(2 * (sheet.second - sheet.first)),
        stride_(2 * sheet.loopStride),
        bytes_(2 * sheet.samples) {}

  CHIRPD_INLINE void seek(int loop) {
    chirp_ = first_ + loop * stride_;
    prefetch(chirp_ + kChirpsAhead * stride_, bytes_);
    prefetch(chirp_ + kChirpsAhead * stride_ + gap_, bytes_);
  }
  CHIRPD_INLINE Complex read(ptrdiff_t sample) {
    const Complex x{loadAsFloats<int16_t>(chirp_ + 2 * sample),
                    loadAsFloats<int16_t>(chirp_ + gap_ + 2 * sample)};
    bounds.add(least(x.re, x.im), greatest(x.re, x.im));
    return x;
  }

  Bounds<float> bounds;

 private:
  const uint8_t *first_, *chirp_ = nullptr;
  ptrdiff_t gap_, stride_, bytes_;
};

// Floats, with room to round up to whole vectors.
struct Chirp {
  CHIRPD_INLINE Complex read(ptrdiff_t n) const { return {load(re + n), load(im + n)}; }
  CHIRPD_INLINE void write(ptrdiff_t n, Complex x) const {
    store(re + n, x.re);
    store(im + n, x.im);
  }
  float *re, *im;
};

// Any format, through a chirp of floats.
class FloatReader {
 public:
  static constexpr float kScale = 1;

  FloatReader(const Sheet& sheet, Chirp chirp) : sheet_(&sheet), chirp_(chirp) {}

  void seek(int loop) {
    const int samples = sheet_->samples;
    const Chirp chirp = chirp_;
    readChirp(*sheet_, loop, chirp.re, chirp.im);
    for (int n = samples; n % kWidth; n++) chirp.re[n] = chirp.re[0], chirp.im[n] = chirp.im[0];
    Bounds<float> found = bounds;
    for (int n = 0; n < samples; n += kWidth) {
      const Complex x = chirp.read(n);
      found.add(least(x.re, x.im), greatest(x.re, x.im));
    }
    bounds = found;
  }
  CHIRPD_INLINE Complex read(ptrdiff_t sample) { return chirp_.read(sample); }

  Bounds<float> bounds;

 private:
  const Sheet* sheet_;
  Chirp chirp_;
};

// A sheet of this many samples outgrows a second-level cache of 512 kB. Its rows are then too many streams
// for the processor to follow, so each is fetched two loops ahead. The gain is measured only with AVX2.
constexpr int64_t kLargeSheet = 1 << 16;

// Writes [strand][block of the run][loop]. `Run` is 0 when it is known only at run time.
template <int Strands, int Run, class Reader>
__attribute__((noinline)) Extremes chirpPass(const TransformTables& tables, int imaginaryGain,
                                             const Reader& original, Complex* out) {
  Reader reader = original;
  const ptrdiff_t run = Run ? Run : tables.run, columnPitch = tables.columnPitch,
                  strandPitch = tables.strandPitch;
  const float *reWindow = tables.rangeWindows[2].data(),
              *imWindow = tables.rangeWindows[imaginaryGain + 1].data();
  const bool fetches = kWidth == 8 && !Run && int64_t{tables.samples} * tables.loops >= kLargeSheet;
  for (int loop = 0, loops = tables.loops; loop < loops; loop++) {
    reader.seek(loop);
    Complex* to = out + loop;
    _Pragma("GCC unroll 1") for (int sample = 0; sample < run; sample += kWidth, to += columnPitch) {
      const ptrdiff_t start = blockStart(sample, run), pitch = opaque(strandPitch);
      const float *re = opaque(reWindow), *im = opaque(imWindow);
      if (fetches) {
        CHIRPD_UNROLL for (int strand = 0; strand < Strands; strand++)
            __builtin_prefetch(to + strand * pitch + 2, 1);
      }
      butterfly<Strands>(
          [&](int i) CHIRPD_INLINE {
            const ptrdiff_t n = start + i * run;
            const Complex x = reader.read(n);
            return unfused(Complex{x.re * load(re + n), x.im * load(im + n)});
          },
          [&](int strand, Complex x)
              CHIRPD_INLINE { put(opaque(to + strand % 4 * pitch)[strand / 4 * 4 * pitch], x); });
    }
  }
  return reader.bounds.extremes();
}

template <class Reader>
Extremes readChirps(const TransformTables& tables, int imaginaryGain, const Reader& reader, Complex* out) {
  if (tables.strands == 16 && tables.run == 16) return chirpPass<16, 16>(tables, imaginaryGain, reader, out);
  return withRadix(tables.strands, [&](auto strands) {
    return chirpPass<decltype(strands)::value, 0>(tables, imaginaryGain, reader, out);
  });
}

}  // namespace
}  // namespace chirpd
