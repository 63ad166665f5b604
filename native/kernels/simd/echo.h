// Dechirping, for radars that sample the echo itself.
#pragma once

#include "chirps.h"

namespace chirpd {
namespace {

// A reader of beat signals, from one of echoes.
template <class Reader>
class Dechirped : public Reader {
 public:
  Dechirped(const Reader& reader, const TransformTables& tables, int imaginaryGain,
            std::complex<float> offset)
      : Reader(reader),
        re_(tables.dechirpWindow[0].data()),
        im_(tables.dechirpWindow[1].data()),
        gain_(imaginaryGain),
        offset_(offset) {}

  CHIRPD_INLINE void seek(int loop) {
    Reader::seek(loop);
    re_ = opaque(re_), im_ = opaque(im_);
  }
  CHIRPD_INLINE Complex read(ptrdiff_t n) { return dechirp(Reader::read(n), n); }
  CHIRPD_INLINE Complex dechirp(Complex x, ptrdiff_t n) const {
    return Complex{x.re - offset_.real(), x.im * gain_ - offset_.imag()} *
           Complex{load(re_ + n), load(im_ + n)};
  }

 private:
  const float *re_, *im_;
  float gain_;
  std::complex<float> offset_;
};

// The complex multiple of the offset's spectrum that leaves the least absolute error in `cells`.
std::complex<float> fitOffset(const TransformTables& tables, Chirp cells) {
  constexpr int kRounds = 5;
  float re = 0, im = 0;
  for (int round = 0; round < kRounds; round++) {
    Complex sum{};
    Floats total{};
    for (int n = 0; n < tables.samples; n += kWidth) {
      const Complex shape = loadInterleaved(&tables.offsetSpectrum[n]);
      const Complex error = cells.read(n) - times(shape, re, im);
      const Floats weight = 1.0f / (greatest(error.re, -error.re) + greatest(error.im, -error.im) + 1e-20f);
      sum.re += weight * (error.re * shape.re + error.im * shape.im);
      sum.im += weight * (error.im * shape.re - error.re * shape.im);
      total += weight * norm(shape);
    }
    const float scale = 1 / (sumOfLanes(total) + 1e-30f);
    re += sumOfLanes(sum.re) * scale;
    im += sumOfLanes(sum.im) * scale;
  }
  return {re, im};
}

// As offsetOf in src/kernels/twin-chain.ts, after the gain and at the reader's scale. `mean` and `cells` are
// scratch.
template <class Reader>
std::complex<float> echoOffset(Reader reader, const TransformTables& tables, int gain, Chirp mean,
                               Complex* cells) {
  const int samples = tables.samples;
  for (int n = 0; n < samples; n += kWidth) put(cells[n / kWidth], Complex{});
  for (int loop = 0; loop < tables.loops; loop++) {
    reader.seek(loop);
    const float weight = tables.dopplerMean[loop];
    Complex* sum = cells;
    for (int n = 0; n < samples; n += kWidth, sum++)
      put(*sum, get(*sum) + reader.read(blockStart(n, samples)) * weight);
  }
  for (int n = 0; n < samples; n += kWidth) mean.write(n, Complex{});
  for (int n = 0; n < samples; n += kWidth) mean.write(blockStart(n, samples), get(cells[n / kWidth]));
  float re = 0, im = 0;
  for (int n = 0; n < samples; n++) {
    re += mean.re[n] * tables.rangeMean[n];
    im += mean.im[n] * tables.rangeMean[n];
  }
  im *= gain;
  const Dechirped<Reader> centred(reader, tables, gain, {re, im});
  for (int n = 0; n < samples; n += kWidth) mean.write(n, centred.dechirp(mean.read(n), n));
  for (int n = 0; n < samples; n++) put(cells[n], Complex{Floats{} + mean.re[n], Floats{} + mean.im[n]});
  fft(*tables.echoFft, cells, cells + samples);
  for (int n = 0; n < samples; n++) mean.re[n] = cells[n].re[0], mean.im[n] = cells[n].im[0];
  const std::complex<float> rest = fitOffset(tables, mean);
  return {re + rest.real(), im + rest.imag()};
}

}  // namespace
}  // namespace chirpd
