#pragma once

#include "aligned.h"
#include "chain_plan.h"
#include "team.h"

namespace chirpd {

struct Peak {
  int32_t range, doppler;
  float power, noise;
};

// A power map with the margins that the plan's CFAR needs.
struct MapStore {
  MapStore(const ChainPlan& plan, const Kernel& kernel);
  AlignedFloats floats;
  PowerMap map;
};

// The counterpart of findPeaks in src/kernels/twin-cfar.ts.
class PeakFinder {
 public:
  PeakFinder(const ChainPlan& plan, const Kernel& kernel, Team& team);

  // Strongest first. Fills the margins of `map`, which must be a MapStore's.
  const std::vector<Peak>& find(const PowerMap& map, float floor);

 private:
  struct Workspace {
    std::vector<int> cells;
    std::vector<float> training;
    std::vector<Peak> peaks;
  };

  void prepareTraining(const PowerMap& map, const PowerMap& training);
  bool trainAlike(int first, int last) const;
  void searchRows(const PowerMap& map, const PowerMap& training, int first, int rows, float floor,
                  Workspace& workspace);
  bool isPeak(const PowerMap& map, int range, int doppler) const;

  const ChainPlan& plan_;
  const Kernel& kernel_;
  Team& team_;
  // The training cells are read from a copy when some Doppler cells must be altered.
  MapStore altered_;
  // See kPooledRows.
  MapStore pooled_;
  std::vector<int> alteredCells_;
  std::vector<ptrdiff_t> offsets_;
  std::vector<Workspace> workspaces_;
  std::vector<Peak> peaks_;
};

}  // namespace chirpd
