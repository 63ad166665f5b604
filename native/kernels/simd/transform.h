// One sheet, from raw bytes to its spectrum and power. The Doppler FFT comes first: its lanes are consecutive
// samples, just as they lie in memory. One transposition then makes the lanes Doppler cells, for the range
// FFT.
#pragma once

#include "fft.h"
#include "unpack.h"

namespace chirpd {
namespace {

// Doppler sources. Each applies the window and keeps the extremes of what it reads.

// A block that readBlock has converted.
struct ConvertedSource {
  CHIRPD_INLINE Complex read(const Complex* at, ptrdiff_t loop) {
    const Complex x = get(*at);
    bounds.add(x.re);
    bounds.add(x.im);
    return {x.re * window[2 * loop], x.im * window[2 * loop + 1]};
  }
  const float* window;
  Bounds<Floats> bounds;
};

// Complex int16, straight from the frame.
struct Int16Source {
  CHIRPD_INLINE Complex read(const Complex*, ptrdiff_t loop) {
    const Shorts words = load<Shorts>(data + loop * stride);
    bounds.add(words);
    // Each part is converted in the top half of a word: the window divides by 65536.
    const auto bits = (VectorOf<uint32_t>::Type)words;
    return {__builtin_convertvector((Ints)(bits << 16), Floats) * window[2 * loop],
            __builtin_convertvector((Ints)(bits & 0xffff0000), Floats) * window[2 * loop + 1]};
  }
  const float* window;
  Bounds<Shorts> bounds;
  const uint8_t* data;
  ptrdiff_t stride;
};

// The range source of a beat signal.
struct BeatSource {
  CHIRPD_INLINE Complex read(const Complex* at, ptrdiff_t sample) {
    return (get(*at) - mean) * window[sample];
  }
  const float* window;
  Complex mean;
};

struct PowerSink {
  CHIRPD_INLINE void write(Complex* at, ptrdiff_t position, Complex x) {
    put(*at, x);
    power[position] = power[position] + x.re * x.re + x.im * x.im;
  }
  Floats* power;
};

class SheetTransform {
 public:
  explicit SheetTransform(const TransformJob& job)
      : job_(job),
        tables_(*job.tables),
        samples_(job.sheet.samples),
        loops_(job.sheet.loops),
        blocks_((loops_ + kWidth - 1) / kWidth),
        spectrum_(reinterpret_cast<Complex*>(job.spectrum)),
        column_(reinterpret_cast<Complex*>(job.scratch)),
        means_(column_ + loops_ + 1),
        window_(reinterpret_cast<float*>(means_ + blocks_)),
        scratch_(means_ + 2 * blocks_) {}

  Extremes run() {
    const Sheet& sheet = job_.sheet;
    const SampleFormat& format = sheet.format;
    for (int i = 0; i <= blocks_; i++) put(column_[loops_ + i], Complex{});
    Extremes extremes;
    if (format.scalar == Scalar::kI16 && format.complex && !format.swapped && !format.paired &&
        isContiguous(sheet)) {
      scaleWindow(1.0f / 65536);
      Int16Source source{window_,
                         {Shorts{} + INT16_MAX, Shorts{} + INT16_MIN},
                         nullptr,
                         static_cast<ptrdiff_t>(4 * sheet.loopStride)};
      transformDoppler(source, [&](int start) { source.data = sheet.data + 4 * (sheet.first + start); });
      extremes = source.bounds.extremes();
    } else {
      constexpr float kInfinity = std::numeric_limits<float>::infinity();
      scaleWindow(1);
      ConvertedSource source{window_, {Floats{} + kInfinity, Floats{} - kInfinity}};
      transformDoppler(source, [&](int start) { readBlock(sheet, start, column_); });
      extremes = source.bounds.extremes();
    }
    transformRange();
    return extremes;
  }

 private:
  void scaleWindow(float scale) {
    const float* weights = tables_.dopplerWindow.data();
    const float imaginaryScale = scale * job_.sheet.imaginaryGain;
    for (int loop = 0; loop < loops_; loop++) {
      window_[2 * loop] = weights[loop] * scale;
      window_[2 * loop + 1] = weights[loop] * imaginaryScale;
    }
  }

  template <class Source, class Seek>
  void transformDoppler(Source& source, Seek seek) {
    InPlace inPlace;
    for (int sample = 0; sample < samples_; sample += kWidth) {
      const int start = blockStart(sample, samples_);
      seek(start);
      fft(tables_.dopplerFft, column_, scratch_, source, inPlace);
      if (tables_.removeStatic) removeStatic();
      transposeColumn(spectrum_ + start, tables_.meanWeights.data() + sample);
    }
  }

  // Doppler cell 0 is the weighted sum over the loops, so the weighted mean can be removed after the FFT.
  void removeStatic() {
    const Complex sum = get(column_[0]);
    for (int cell = 0; cell < loops_; cell++) {
      const std::complex<float> share = tables_.staticSpectrum[cell];
      Complex& x = column_[tables_.dopplerFft.position[cell]];
      put(x, get(x) - times(sum, share.real(), share.imag()));
    }
  }

  // Also sums each Doppler cell over the samples, for the DC offset.
  __attribute__((noinline)) void transposeColumn(Complex* out, const float* weights) {
    const int* rows = tables_.dopplerRows.data();
    const Complex* column = column_;
    const ptrdiff_t pitch = tables_.pitch;
    for (Complex *mean = means_, *end = means_ + blocks_; mean < end; mean++, rows += kWidth, out += pitch) {
      const auto transposePart = [&](Floats Complex::*part) CHIRPD_INLINE {
        Floats sums[2] = {mean->*part, {}};
        transpose([&](int i) CHIRPD_INLINE { return column[rows[i]].*part; },
                  [&](int i, Floats x) CHIRPD_INLINE {
                    out[i].*part = x;
                    sums[i % 2] += x * weights[i];
                  });
        mean->*part = sums[0] + sums[1];
      };
      transposePart(&Complex::re);
      transposePart(&Complex::im);
    }
  }

  void transformRange() {
    const std::complex<float> offset =
        tables_.dechirpWindow.empty() || tables_.removeStatic ? 0 : echoOffset();
    for (int block = 0; block < blocks_; block++) {
      Complex* data = spectrum_ + block * tables_.pitch;
      PowerSink sink{reinterpret_cast<Floats*>(job_.power) + block * tables_.pitch};
      if (job_.firstOfSum) std::memset(sink.power, 0, samples_ * sizeof(Floats));
      if (tables_.dechirpWindow.empty()) {
        BeatSource source{tables_.rangeWindow.data(), get(means_[block])};
        fft(tables_.rangeFft, data, scratch_, source, sink);
      } else {
        dechirp(block, offset, data, data);
        InPlace inPlace;
        fft(tables_.rangeFft, data, scratch_, inPlace, sink);
      }
    }
  }

  // As offsetOf in src/kernels/twin-chain.ts, times the Doppler window's sum.
  std::complex<float> echoOffset() {
    constexpr int kRounds = 5;
    const std::complex<float> mean(means_[0].re[0], means_[0].im[0]);
    Complex *block = scratch_ + tables_.rangeFft.scratch(), *cells = block + samples_;
    dechirp(0, mean, spectrum_, block);
    fft(tables_.rangeFft, block, scratch_);
    const int count = (samples_ + kWidth - 1) / kWidth;
    put(cells[count - 1], Complex{});
    for (int n = 0; n < samples_; n++) {
      cells[n / kWidth].re[n % kWidth] = block[n].re[0];
      cells[n / kWidth].im[n % kWidth] = block[n].im[0];
    }
    float re = 0, im = 0;
    for (int round = 0; round < kRounds; round++) {
      Complex sum{};
      Floats total{};
      for (int i = 0; i < count; i++) {
        const Complex shape = loadInterleaved(&tables_.offsetSpectrum[i * kWidth]);
        const Complex error = get(cells[i]) - times(shape, re, im);
        const Floats weight = 1.0f / (greatest(error.re, -error.re) + greatest(error.im, -error.im) + 1e-20f);
        sum.re += weight * (error.re * shape.re + error.im * shape.im);
        sum.im += weight * (error.im * shape.re - error.re * shape.im);
        total += weight * norm(shape);
      }
      const float scale = 1 / (sumOfLanes(total) + 1e-30f);
      re += sumOfLanes(sum.re) * scale;
      im += sumOfLanes(sum.im) * scale;
    }
    return {mean.real() + re, mean.imag() + im};
  }

  void dechirp(int block, std::complex<float> offset, const Complex* from, Complex* to) {
    const Complex offsets =
        times(loadInterleaved(&tables_.staticSpectrum[block * kWidth]), offset.real(), offset.imag());
    const std::complex<float>* window = tables_.dechirpWindow.data();
    for (int n = 0; n < samples_; n++)
      put(to[n], times(get(from[n]) - offsets, window[n].real(), window[n].imag()));
  }

  const TransformJob& job_;
  const TransformTables& tables_;
  const int samples_, loops_, blocks_;
  Complex* const spectrum_;
  // One block of samples over the loops, then a row of zeros for the lanes past the last Doppler cell.
  Complex* const column_;
  Complex* const means_;
  // [loop][for re, for im]
  float* const window_;
  Complex* const scratch_;
};

Extremes transform(const TransformJob& job) { return SheetTransform(job).run(); }

}  // namespace
}  // namespace chirpd
