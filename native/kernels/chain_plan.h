// The counterparts of ChainPlan, CfarPlan and AxisPlan in src/kernels, where each field is described.
#pragma once

#include <array>

#include "kernel.h"

namespace chirpd {

struct CfarPlan {
  CfarMethod method;
  std::vector<int32_t> offsets, spans, trainingColumns, rangeNeighbours, dopplerNeighbours;
  std::vector<float> factors, noiseScales, trainingGains;
};

// Cells on each side of a peak that a fit may use.
constexpr int kReach = 3, kPatchWidth = 2 * kReach + 1;
// Those cells along one axis, or their weights.
using Line = std::array<std::complex<double>, kPatchWidth>;

struct AxisPlan {
  std::vector<double> precisions;
  std::vector<int32_t> notched;
  std::vector<double> slopes;
  double cellNoise, cellEfficiency;
};

struct ChainPlan {
  int samples, receivers, loops, slots, firstSlot, slotCount;
  SampleFormat format;
  size_t chirpStride, rxStride, sampleStride;
  std::vector<float> reference, rangeWindow, dopplerWindow;
  bool conjugate, removeStatic, repairBursts;
  int threads;
  CfarPlan cfar;
  double roundingFloor;
  int firstCell, lastCell, maxPeaks;
  AxisPlan rangeAxis, dopplerAxis;
  double migration;

  int channels() const { return slotCount * receivers; }
  int rangeCells() const { return format.complex ? samples : (samples + 1) / 2; }
  size_t sheetSize() const { return static_cast<size_t>(samples) * loops; }
  size_t frameValues() const { return sheetSize() * receivers * slots; }
  size_t frameBytes() const { return frameValues() * (format.complex ? 2 : 1) * bytesOf(format.scalar); }
  bool isEcho() const { return !reference.empty(); }
  // Two real beat signals share a transform.
  bool pairsChannels() const { return !format.complex && !isEcho(); }
  int sheets() const { return pairsChannels() ? (channels() + 1) / 2 : channels(); }

  // Throws std::invalid_argument unless every index that the chain will make from this is in bounds.
  void check() const;
};

}  // namespace chirpd
