#pragma once

#include <cstddef>

#include "fft_plan.h"

namespace chirpd {

struct ChainPlan;

// Range cells in which to look for signs of interference.
constexpr int kProbedCells = 16;

// What every sheet of a chain shares. A chirp is cut into `strands` runs of `run` samples. The range FFT is a
// butterfly across the runs and then, after twiddles, an FFT along each strand: strand s holds the range
// cells s, s + strands, ... A spectrum is [strand][Doppler block][position][re, im][lane]; a block is one
// vector of Doppler cells.
struct TransformTables {
  using Complex = std::complex<float>;
  struct Share {
    size_t offset;
    Complex value;
  };

  TransformTables(const ChainPlan& plan, int width);

  // Complex vectors in a spectrum, and vectors in its power.
  size_t sheetVectors() const { return strands * strandPitch; }
  // Of the scratch that one thread needs, in floats.
  size_t scratch() const;

  const int width, samples, loops, strands, run;
  // Vectors that cover a run, and the loops.
  const int runBlocks, loopBlocks;
  // In vectors. Each is padded, to spread its rows over the sets of the cache.
  const ptrdiff_t columnPitch, strandPitch;
  const FftPlan strandFft, dopplerFft;

  // [range cell]: the vector that holds its first Doppler block. The next block is `run` vectors on.
  std::vector<size_t> rangeOffsets;
  // The same for its power, which for the cells of offsetShares is a whole sheet further on.
  std::vector<size_t> powerOffsets;
  // Where each Doppler cell lies in a column, in bytes. Past the last cell, where the column has zeros.
  std::vector<size_t> dopplerRows;
  // Vectors between those rows, if it is the same throughout each Doppler block; else 0.
  int dopplerStep;
  // The range window times −1, 0 and 1, each padded by a vector; all ones for an echo.
  std::vector<float> rangeWindows[3];
  // Padded by a vector.
  std::vector<float> dopplerWindow;
  // [strand][sample of the run]
  std::vector<Complex> twiddles;
  // The range cells that a DC offset reaches, over cell 0. Empty for an echo.
  std::vector<Share> offsetShares;
  // The Doppler cells that a static return reaches, over cell 0. Empty unless such returns are removed.
  std::vector<Share> staticShares;

  // For echoes: the range window times the reference, as [re, im], and its spectrum by echoFft's position.
  // Both are padded.
  std::vector<float> dechirpWindow[2];
  std::vector<Complex> offsetSpectrum;
  std::unique_ptr<FftPlan> echoFft;
  std::vector<float> rangeMean, dopplerMean;

  // For the probe: its range offsets, and 1 / the Doppler window over its mean, or 0 where the window is
  // tiny.
  size_t probed[kProbedCells];
  std::vector<float> unwindow;

 private:
  void planRange(const ChainPlan& plan);
  void planDoppler(const ChainPlan& plan);
  void planEcho(const ChainPlan& plan);
};

}  // namespace chirpd
