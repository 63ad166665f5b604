#pragma once

#include "chain_plan.h"

namespace chirpd {

// The counterpart of src/kernels/twin-clipping.ts. It reads the frame again only when an extreme may be a
// rail.
size_t countClipped(const ChainPlan& plan, const Kernel& kernel, const std::vector<Sheet>& sheets,
                    Extremes extremes);

}  // namespace chirpd
