#pragma once

#include "cube.h"
#include "planes.h"

namespace chirpd {

class BurstRepair {
 public:
  BurstRepair(const ChainPlan&, const Kernel&) {}
  bool suspects(const Cube&) { return false; }
  size_t repair(Planes&) { return 0; }
};

}  // namespace chirpd
