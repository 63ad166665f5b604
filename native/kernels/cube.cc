#include "cube.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace chirpd {

Cube::Cube(const ChainPlan& plan, const Kernel& kernel, Team& team)
    : plan_(plan), kernel_(kernel), team_(team), tables_(plan, kernel.width) {
  const size_t width = kernel.width, lanes = tables_.loopBlocks * width;
  sheetFloats_ = tables_.sheetVectors() * width;
  groups_ = std::min(kGroups, plan.sheets());
  for (int cell = 0; cell < plan.loops; cell++) {
    dopplerOffsets_.push_back(tables_.blockOffsets[cell / width] * 2 * width + cell % width);
  }
  spectra_ = AlignedFloats(sheetStep() * (plan.sheets() + (team.size() > 1 ? groups_ : 2)));
  sums_ = spectra_.data() + sheetStep() * plan.sheets();
  if (plan.pairsChannels()) unfolded_ = AlignedFloats(lanes * plan.samples + 2 * kOverrun);
  for (int member = 0; member < team.size(); member++) scratch_.emplace_back(tables_.scratch());
}

std::vector<Sheet> Cube::sheetsOf(const uint8_t* frame) const {
  const auto startOf = [this](int channel) {
    return (plan_.firstSlot + channel / plan_.receivers) * plan_.chirpStride +
           channel % plan_.receivers * plan_.rxStride;
  };
  std::vector<Sheet> sheets;
  const int step = plan_.pairsChannels() ? 2 : 1;
  for (int channel = 0; channel < plan_.channels(); channel += step) {
    const int partner = std::min(channel + step, plan_.channels()) - 1;
    // Dechirping conjugates the samples too.
    const int gain = plan_.format.complex ? (plan_.conjugate == plan_.isEcho() ? 1 : -1) : partner - channel;
    sheets.push_back({frame, plan_.format, plan_.loops, plan_.samples, startOf(channel), startOf(partner),
                      plan_.slots * plan_.chirpStride, plan_.sampleStride, gain});
  }
  return sheets;
}

Extremes Cube::transform(const std::vector<Sheet>& sheets) {
  const auto widen = [](Extremes a, Extremes b) {
    return Extremes{std::min(a.least, b.least), std::max(a.greatest, b.greatest)};
  };
  std::array<Extremes, kGroups> extremes;
  team_.share(groups_, [&](int group, int member) {
    const size_t begin = sheets.size() * group / groups_, end = sheets.size() * (group + 1) / groups_;
    // One thread adds each group to the first as it goes: the same sums, in less of the cache.
    const bool alone = team_.size() == 1;
    float* sum = sums_ + 2 * sheetFloats_ * (alone ? group > 0 : group);
    for (size_t i = begin; i < end; i++) {
      float* total = alone && group > 0 && i + 1 == end ? sums_ : nullptr;
      const Extremes found = kernel_.transform({&tables_, sheets[i], spectra_.data() + 2 * i * sheetFloats_,
                                                sum, i == begin, total, scratch_[member].data()});
      extremes[group] = i == begin ? found : widen(extremes[group], found);
    }
  });
  return std::accumulate(extremes.begin() + 1, extremes.begin() + groups_, extremes[0], widen);
}

bool Cube::sumPower(const PowerMap& map) {
  const int samples = plan_.samples;
  MergeJob job{&tables_, sums_, 2 * sheetFloats_, team_.size() > 1 ? groups_ : 1, map};
  if (plan_.pairsChannels()) {
    job.map = {unfolded_.data() + kOverrun, tables_.loopBlocks * kernel_.width, plan_.loops, 0};
  }
  std::atomic<bool> finite{true};
  const int parts = static_cast<int>(std::clamp<size_t>(plan_.sheetSize() / kCellsInTask, 1, team_.size()));
  team_.share(parts, [&](int part, int) {
    if (!kernel_.merge(job, samples * part / parts, samples * (part + 1) / parts)) finite = false;
  });
  if (plan_.pairsChannels()) {
    // Beyond its own range cells, a real signal's peaks need only a neighbour at each end.
    for (int range = 0; range < samples; range++) {
      if (range > plan_.rangeCells() && range < samples - 1) continue;
      kernel_.fold(job.map.row(range), job.map.row(range ? samples - range : 0), plan_.loops, map.row(range));
    }
  }
  return finite;
}

void Cube::probe(int channel, float* energies) {
  const size_t sheet = plan_.pairsChannels() ? channel / 2 : channel;
  kernel_.probe(tables_, spectra_.data() + 2 * sheetFloats_ * sheet, scratch_[0].data(), energies);
}

void Cube::read(int range, int doppler, std::complex<float>* out) const {
  const size_t width = imaginaryStep(), step = sheetStep();
  const auto cell = [this](int r, int d) { return rangeRow(r) + dopplerOffset(d); };
  const float* z = cell(range, doppler);
  const std::complex<float>* const end = out + plan_.channels();
  if (!plan_.pairsChannels()) {
    for (; out < end; z += step) *out++ = {z[0], z[width]};
    return;
  }
  // With Z the transform of a + j·b: A = (Z + conj Z[−k]) / 2 and B = (Z − conj Z[−k]) / 2j.
  const float* m = cell(range ? plan_.samples - range : 0, doppler ? plan_.loops - doppler : 0);
  for (; out < end; z += step, m += step) {
    *out++ = std::complex<float>(z[0] + m[0], z[width] - m[width]) * 0.5f;
    if (out < end) *out++ = std::complex<float>(z[width] + m[width], m[0] - z[0]) * 0.5f;
  }
}

}  // namespace chirpd
