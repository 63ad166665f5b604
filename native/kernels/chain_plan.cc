#include "chain_plan.h"

#include <algorithm>
#include <stdexcept>

namespace chirpd {
namespace {

void within(const char* name, double value, double least, double greatest) {
  if (value >= least && value <= greatest) return;
  const auto text = [](double x) { return std::to_string(static_cast<long long>(std::min(x, 1e18))); };
  throw std::invalid_argument(std::string("The chain's ") + name + " must be " +
                              (least == greatest ? "" : "from " + text(least) + " to ") + text(greatest) +
                              ", not " + text(value) + ".");
}

template <class T>
void sized(const char* name, const std::vector<T>& values, size_t size) {
  within((std::string(name) + " length").c_str(), values.size(), size, size);
}

void cells(const char* name, const std::vector<int32_t>& values, size_t size, int least, int count) {
  sized(name, values, size);
  for (int32_t value : values) within(name, value, least, count - 1);
}

void checkCfar(const ChainPlan& plan) {
  const CfarPlan& cfar = plan.cfar;
  const int rangeCells = plan.rangeCells();
  sized("spans", cfar.spans, 3 * rangeCells);
  sized("factors", cfar.factors, rangeCells);
  sized("noiseScales", cfar.noiseScales, rangeCells);
  sized("trainingGains", cfar.trainingGains, plan.loops);
  cells("trainingColumns", cfar.trainingColumns, plan.loops, 0, plan.loops);
  cells("rangeNeighbours", cfar.rangeNeighbours, 2 * plan.samples, -1, plan.samples);
  cells("dopplerNeighbours", cfar.dopplerNeighbours, 2 * plan.loops, -1, plan.loops);
  const size_t lattice = cfar.offsets.size() / 2;
  within("count of training cells", lattice, 0, INT16_MAX / 2);
  for (size_t i = 0; i < lattice; i++) {
    within("Doppler offset", cfar.offsets[2 * i + 1], 1 - plan.loops, plan.loops - 1);
  }
  for (int range = 0; range < rangeCells; range++) {
    const int32_t* span = &cfar.spans[3 * range];
    within("first training cell", span[0], 0, lattice);
    within("training cell count", span[1], 0, lattice - span[0]);
    within("rank", span[2], span[1] > 0, span[1]);
    for (int i = span[0]; i < span[0] + span[1]; i++) {
      within("range offset", cfar.offsets[2 * i], -range, rangeCells - 1 - range);
    }
  }
}

}  // namespace

void ChainPlan::check() const {
  constexpr int kLongestAxis = 1 << 22;
  within("samples", samples, 1, kLongestAxis);
  within("loops", loops, 1, kLongestAxis);
  within("receivers", receivers, 1, kLongestAxis);
  within("slots", slots, 1, kLongestAxis);
  within("samples in a frame", 1.0 * samples * loops * receivers * slots, 1, 1 << 28);
  within("firstSlot", firstSlot, 0, slots - 1);
  within("slotCount", slotCount, 1, slots - firstSlot);
  within(
      "last sample, by its strides,",
      (1.0 * loops * slots - 1) * chirpStride + (receivers - 1.0) * rxStride + (samples - 1.0) * sampleStride,
      0, frameValues() - 1);
  within("count of unpaired samples", format.paired && frameValues() % 2, 0, 0);
  sized("rangeWindow", rangeWindow, samples);
  sized("dopplerWindow", dopplerWindow, loops);
  if (isEcho()) sized("reference", reference, 2 * samples);
  within("threads", threads, 1, 64);
  within("firstCell", firstCell, 0, INT32_MAX);
  within("lastCell", lastCell, -1, rangeCells() - 1);
  within("maxPeaks", maxPeaks, 0, 1 << 24);
  for (const AxisPlan* axis : {&rangeAxis, &dopplerAxis}) {
    constexpr int kSpans = (kPatchWidth + 3) * kReach;
    sized("notched", axis->notched, kSpans);
    sized("precisions", axis->precisions, kSpans * kPatchWidth * kPatchWidth);
    sized("slopes", axis->slopes, kPatchWidth * kPatchWidth);
  }
  checkCfar(*this);
}

}  // namespace chirpd
