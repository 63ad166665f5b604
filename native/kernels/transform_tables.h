#pragma once

#include <cstddef>

#include "fft_plan.h"

namespace chirpd {

struct ChainPlan;

// Range cells in which to look for signs of interference.
constexpr int kProbedCells = 16;

// What every sheet of a chain shares. A chirp is cut into `strands` runs of `run` samples. The range FFT is a
// butterfly across the runs and then, after twiddles, an FFT along each strand: strand s holds the range
// cells s, s + strands, ... Power is [strand][Doppler block][position][lane]; a block is one vector of
// Doppler cells. A spectrum is the same with [re, im] before the lane, unless it is made `inPlace`.
struct TransformTables {
  using Complex = std::complex<float>;
  struct Share {
    size_t at;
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

  // Vectors between the rows of a Doppler block, where that is 8 or 16 throughout; else 0.
  const int dopplerStep;
  // Whether a strand's range FFT fits in registers, and whether its output then replaces the rows that it
  // read, which halves what the first-level cache must hold.
  const bool inRegisters, inPlace;

  // A vector of a spectrum is at the sum of its range cell's offset and its Doppler block's.
  std::vector<size_t> rangeOffsets, blockOffsets;
  // [range cell]: the vector of power that holds its first Doppler block; the next is `run` vectors on. For
  // the cells of offsetShares, it is a whole sheet further on.
  std::vector<size_t> powerOffsets;
  // Where each Doppler cell lies in a column, in bytes. Past the last cell, where the column has zeros.
  std::vector<size_t> dopplerRows;
  // The range window times −1, 0 and 1, each padded by a vector; all ones for an echo.
  std::vector<float> rangeWindows[3];
  // Padded by a vector.
  std::vector<float> dopplerWindow;
  // [strand][sample of the run]
  std::vector<Complex> twiddles;
  // The range cells that a DC offset reaches, over cell 0. Empty for an echo.
  std::vector<Share> offsetShares;
  // The positions of the Doppler cells that a static return reaches, over cell 0. Empty unless such returns
  // are removed.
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
