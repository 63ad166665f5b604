// The counterpart of src/kernels/twin-axis-fit.ts, where the method and each field are described.
#pragma once

#include "chain_plan.h"
#include "products.h"

namespace chirpd {

// The power that `dimensions` complex values of unit noise exceed together about once in 1000.
inline double noiseLimit(double dimensions) { return dimensions + 3.1 * std::sqrt(dimensions) + 3; }

class AxisFit {
 public:
  AxisFit(const AxisPlan& plan, int length);

  void centre(int cell);
  void aim(double offset, int reach);
  void fit(const Line& slice, double tolerance);

  double offset = 0, power = 0, curvature = 0, misfit = 1, unexplained = 0, efficiency = 1;
  int reach = kReach;
  // 0 outside the cells in use.
  Line weights{};

 private:
  double climb();
  double energy() const;

  const AxisPlan& plan_;
  const int length_;
  // The span of reach 1 for the peak's notch, and the one in use, with its first cell in a Line and its size.
  int nearby_ = 0, span_ = 0, first_ = 0, count_ = 0;
  std::complex<double> turns_[kPatchWidth], angles_[kPatchWidth + 2], cells_[kPatchWidth];
  // The last offset, which is often aimed at twice, and exp(jπ · offset), whole and over the length.
  double aimed_ = NAN;
  std::complex<double> wholeTurn_, cellTurn_;
  double filter_[kPatchWidth], filterSlope_[kPatchWidth];
};

}  // namespace chirpd
