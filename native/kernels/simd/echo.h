// Dechirping, for radars that sample the echo itself.
#pragma once

#include "fft.h"
#include "unpack.h"

namespace chirpd {
namespace {

// Floats, with room to round up to whole vectors.
struct Chirp {
  CHIRPD_INLINE Complex read(ptrdiff_t n) const { return {load(re + n), load(im + n)}; }
  CHIRPD_INLINE void write(ptrdiff_t n, Complex x) const {
    store(re + n, x.re);
    store(im + n, x.im);
  }
  float *re, *im;
};

void dechirp(const TransformTables& tables, Chirp chirp, float imaginaryGain, std::complex<float> offset) {
  const std::complex<float>* window = tables.dechirpWindow.data();
  for (int n = 0, samples = tables.samples; n < samples; n += kWidth) {
    const Complex x = chirp.read(n);
    chirp.write(
        n, Complex{x.re - offset.real(), x.im * imaginaryGain - offset.imag()} * loadInterleaved(window + n));
  }
}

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

// As offsetOf in src/kernels/twin-chain.ts, after the sheet's gain. All but the first two arguments are
// scratch.
std::complex<float> echoOffset(const TransformTables& tables, const Sheet& sheet, Chirp chirp, Chirp mean,
                               Complex* cells) {
  const int samples = tables.samples;
  for (int n = 0; n < samples; n += kWidth) chirp.write(n, Complex{}), mean.write(n, Complex{});
  for (int loop = 0; loop < tables.loops; loop++) {
    readChirp(sheet, loop, chirp.re, chirp.im);
    const float weight = tables.dopplerMean[loop];
    for (int n = 0; n < samples; n += kWidth) mean.write(n, mean.read(n) + chirp.read(n) * weight);
  }
  float re = 0, im = 0;
  for (int n = 0; n < samples; n++) {
    re += mean.re[n] * tables.rangeMean[n];
    im += mean.im[n] * tables.rangeMean[n];
  }
  im *= sheet.imaginaryGain;
  dechirp(tables, mean, sheet.imaginaryGain, {re, im});
  for (int n = 0; n < samples; n++) put(cells[n], Complex{Floats{} + mean.re[n], Floats{} + mean.im[n]});
  fft(*tables.echoFft, cells, cells + samples);
  for (int n = 0; n < samples; n++) mean.re[n] = cells[n].re[0], mean.im[n] = cells[n].im[0];
  const std::complex<float> rest = fitOffset(tables, mean);
  return {re + rest.real(), im + rest.imag()};
}

}  // namespace
}  // namespace chirpd
