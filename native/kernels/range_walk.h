// The counterpart of src/kernels/twin-range-walk.ts, where the method and each member are described.
#pragma once

#include "patch_row.h"

namespace chirpd {

class RangeWalk {
 public:
  explicit RangeWalk(const ChainPlan& plan);

  void centre(int cell);
  // `unit` brings the beam's noise to unit power.
  bool straighten(Rows& beam, int cell, double unit);
  void bend(Rows& weights) const;

  bool isRemoved() const { return removed_ != 0; }
  double length() const { return std::abs(removed_) + left_; }
  double tolerance() const;
  double bias() const;
  double noiseGain() const;

 private:
  // The two axes' slopes, as they multiply a patch from the left and from the right; and the turns before and
  // after.
  struct Operator {
    float range[kPatchWidth][kPatchWidth];
    Quad doppler[kPatchWidth][2];
    Rows before, after;
  };

  double walkAt(int cell) const;
  // The walk that a patch shows, and as the imaginary part the twist that no walk gives.
  std::complex<double> measure(const Rows& patch) const;
  static void transform(Rows& patch, double walk, const Operator& by);

  const ChainPlan& plan_;
  Operator forCells_{}, forWeights_{};
  double removed_ = 0, left_ = 0;
};

}  // namespace chirpd
