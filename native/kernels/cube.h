#pragma once

#include "aligned.h"
#include "chain_plan.h"
#include "team.h"

namespace chirpd {

// The range-Doppler spectra of a frame's channels, and their power.
class Cube {
 public:
  Cube(const ChainPlan& plan, const Kernel& kernel, Team& team);

  // The sheets of a frame, as the plan lays it out.
  std::vector<Sheet> sheetsOf(const uint8_t* frame) const;
  // Returns the extremes of the raw values.
  Extremes transform(const std::vector<Sheet>& sheets);
  // Writes the power summed over the channels. Returns false if any of it is not finite.
  bool sumPower(const PowerMap& map);

  // See Kernel::probe.
  void probe(int channel, float* energies);

  // Writes one cell of every channel.
  void read(int range, int doppler, std::complex<float>* out) const;

  // The real part of a cell of the first sheet is at rangeRow + dopplerOffset. Steps are in floats.
  const float* rangeRow(int range) const {
    return spectra_.data() + 2 * imaginaryStep() * tables_.rangeOffsets[range];
  }
  size_t dopplerOffset(int doppler) const { return dopplerOffsets_[doppler]; }
  size_t imaginaryStep() const { return kernel_.width; }
  size_t sheetStep() const { return 2 * sheetFloats_; }

  const Kernel& kernel() const { return kernel_; }
  size_t bytes() const { return sizeof(float) * spectra_.size(); }

 private:
  const ChainPlan& plan_;
  const Kernel& kernel_;
  Team& team_;
  TransformTables tables_;
  // Floats in the power of one sheet; its spectrum has twice as many.
  size_t sheetFloats_;
  int groups_;
  // Where each Doppler cell lies from the first of its range cell, in floats.
  std::vector<size_t> dopplerOffsets_;
  AlignedFloats spectra_, unfolded_;
  // After the spectra, on the same huge pages. A patch may read a little way into them.
  float* sums_;
  std::vector<AlignedFloats> scratch_;
};

}  // namespace chirpd
