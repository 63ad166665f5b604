// The counterpart of src/kernels/twin-tone-fit.ts, where the method is described.
#pragma once

#include "axis_fit.h"
#include "patch.h"
#include "peaks.h"
#include "range_walk.h"

namespace chirpd {

// As TONE in src/kernels/chain-plan.ts.
struct Tone {
  double rangeOffset, dopplerOffset, rangeSpread, dopplerSpread, power, efficiency, unexplained, walk;
};

class ToneFit {
 public:
  ToneFit(const ChainPlan& plan, const Cube& cube);

  // Fits all channels together, and writes each one's amplitude over the noise to `snapshot`.
  Tone fit(const Peak& peak, std::complex<double>* snapshot);
  // Fits the beam that weights of unit norm form.
  Tone fitBeam(const Peak& peak, const std::complex<double>* weights);

 private:
  void select(const Peak& peak);
  double firstDopplerOffset(const std::array<float, 8>& powers) const;
  bool formBeam(const Peak& peak, const std::complex<double>* weights);
  void collect(const Line& rows, const Line& columns, std::complex<double>* snapshot);
  void collectNarrow();
  void fitAxes();
  double powerOf(const std::complex<double>* snapshot) const;
  Tone toneOf(double power) const;

  const ChainPlan& plan_;
  Patch patch_;
  AxisFit range_, doppler_;
  RangeWalk walk_;
  double unit_ = 1;
  std::vector<std::complex<double>> narrow_;
};

}  // namespace chirpd
