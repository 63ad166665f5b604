// The counterpart of src/kernels/twin-bursts.ts, where the method is described.
#pragma once

#include "cube.h"
#include "planes.h"

namespace chirpd {

class BurstRepair {
 public:
  BurstRepair(const ChainPlan& plan, const Kernel& kernel);

  // A quick look at the spectra, so that clean frames are spared the search. It passes over only bursts that
  // are too weak, after the windows, to raise the noise.
  bool suspects(Cube& cube);
  // In place. Returns the number of bursts.
  size_t repair(const Planes& planes);

 private:
  using Complex = std::complex<double>;
  struct Burst {
    int loop, begin, end;
  };

  size_t repairSlot();
  void findQuietLoops();
  void findStatics(int loopCount);
  void fitPredictor();
  float threshold();
  void findBursts(float bar);
  void fill(int receiver, Burst burst);

  // Part 0 is I and part 1 is Q.
  float* chirp(int receiver, int part, int loop) const {
    return slot_ + (static_cast<size_t>(receiver * parts_ + part) * plan_.loops + loop) * plan_.samples;
  }
  float* statics(int receiver, int part) {
    return &statics_[static_cast<size_t>(receiver * parts_ + part) * plan_.samples];
  }
  // A sample less the static returns.
  Complex moving(int receiver, int loop, int n) {
    return {chirp(receiver, 0, loop)[n] - statics(receiver, 0)[n],
            parts_ == 2 ? chirp(receiver, 1, loop)[n] - statics(receiver, 1)[n] : 0};
  }

  const ChainPlan& plan_;
  const Kernel& kernel_;
  const int parts_, order_;
  // The planes of the slot in hand.
  float* slot_ = nullptr;
  std::vector<Burst> bursts_;
  // Quietest first.
  std::vector<int> loops_;
  std::vector<float> energies_, levels_, statics_, surprise_, scratch_;
  std::vector<Complex> predictor_, forward_, backward_;
};

}  // namespace chirpd
