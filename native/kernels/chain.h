#pragma once

#include "bursts.h"
#include "tone_fit.h"

namespace chirpd {

struct ChainResult {
  // At most maxPeaks.
  std::vector<Peak> peaks;
  // For each peak, a tone and a value from each channel.
  std::vector<Tone> tones;
  std::vector<std::complex<double>> snapshots;
  size_t overflow = 0, clipped = 0, bursts = 0;
  bool finite = true;
  double transformSeconds = 0, cfarSeconds = 0, fitSeconds = 0;
};

// Raw bytes in, CFAR peaks and the tones that fit them out. One frame at a time.
class Chain {
 public:
  // Throws std::invalid_argument for a plan that does not hold together.
  Chain(ChainPlan plan, const Kernel& kernel);

  const ChainPlan& plan() const { return plan_; }
  // `frame` holds plan().frameBytes(), at any alignment.
  void run(const uint8_t* frame);
  const ChainResult& result() const { return result_; }

  Tone fitBeam(size_t peak, const std::complex<double>* weights) {
    return fits_[0].fitBeam(result_.peaks[peak], weights);
  }

  // Makes the last run's power map the one that copyMap reads, which it may do while the next frame runs.
  void keepMap() { std::swap(map_, keptMap_); }
  void copyMap(float* out) const;
  // Of that map's row: the power of a rank, from 1 for the least.
  float rowPower(int range, int rank) const;

  const Cube& cube() const { return cube_; }
  size_t bytes() const { return cube_.bytes(); }

 private:
  void fitTones();

  const ChainPlan plan_;
  const Kernel& kernel_;
  Team team_;
  Cube cube_;
  MapStore map_, keptMap_;
  PeakFinder finder_;
  Planes planes_;
  BurstRepair repair_;
  // One for each member of the team.
  std::vector<ToneFit> fits_;
  ChainResult result_;
};

}  // namespace chirpd
