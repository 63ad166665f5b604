#include "cube.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace chirpd {
namespace {

// Sheets are summed in groups, each by one thread, and the groups in order. Their number is fixed, so that
// rounding does not depend on the threads.
constexpr int kGroups = 4;

void fillTables(TransformTables& tables, const ChainPlan& plan, const Kernel& kernel) {
  const int width = kernel.width, samples = plan.samples;
  tables.pitch = std::max(samples, width) + 1;
  tables.rangeWindow = plan.rangeWindow;
  tables.dopplerWindow = plan.dopplerWindow;
  tables.removeStatic = plan.removeStatic;

  const double sum = std::accumulate(plan.rangeWindow.begin(), plan.rangeWindow.end(), 0.0);
  tables.meanWeights.resize(kernel.blocksOf(samples) * width);
  for (int n = 0; n < samples; n++) {
    const int block = n / width * width;
    const int overlap = block > 0 ? std::max(0, block + width - samples) : 0;
    tables.meanWeights[n + overlap] = static_cast<float>(plan.rangeWindow[n] / sum);
  }

  const size_t lanes = kernel.blocksOf(plan.loops) * width;
  tables.dopplerRows = tables.dopplerFft.position;
  tables.dopplerRows.resize(lanes, plan.loops);
  if (plan.removeStatic || plan.isEcho()) {
    const auto spectrum = spectrumOf({plan.dopplerWindow.begin(), plan.dopplerWindow.end()});
    for (const auto& cell : spectrum) tables.staticSpectrum.emplace_back(cell / spectrum[0].real());
    tables.staticSpectrum.resize(lanes);
  }
  for (int i = 0; i < kProbedCells; i++) {
    tables.probed[i] =
        tables.rangeFft.position[(2 * i + 1) * int64_t{plan.rangeCells()} / (2 * kProbedCells)];
  }
  const float dopplerSum = std::accumulate(plan.dopplerWindow.begin(), plan.dopplerWindow.end(), 0.0f);
  tables.staticScale = plan.loops / dopplerSum;
  for (float weight : plan.dopplerWindow)
    tables.unwindow.push_back(weight * tables.staticScale > 0.01f ? 1 / weight : 0);
  for (int n = 0; plan.isEcho() && n < samples; n++) {
    const std::complex<float> reference(plan.reference[2 * n], plan.reference[2 * n + 1]);
    tables.dechirpWindow.push_back(plan.rangeWindow[n] * (plan.conjugate ? std::conj(reference) : reference));
  }
  const auto spectrum = spectrumOf({tables.dechirpWindow.begin(), tables.dechirpWindow.end()});
  tables.offsetSpectrum.resize(kernel.blocksOf(spectrum.size()) * width);
  for (size_t k = 0; k < spectrum.size(); k++)
    tables.offsetSpectrum[tables.rangeFft.position[k]] = spectrum[k];
}

}  // namespace

Cube::Cube(const ChainPlan& plan, const Kernel& kernel, Team& team)
    : plan_(plan), kernel_(kernel), team_(team), tables_(plan.samples, plan.loops) {
  fillTables(tables_, plan, kernel);
  const size_t width = kernel.width, lanes = kernel.blocksOf(plan.loops) * width;
  sheetFloats_ = lanes * tables_.pitch;
  groups_ = std::min(kGroups, plan.sheets());
  for (int cell = 0; cell < plan.loops; cell++) {
    dopplerOffsets_.push_back(cell / width * tables_.pitch * 2 * width + cell % width);
  }
  for (int cell = 0; cell < plan.loops; cell++) {
    mirrorOffsets_.push_back(dopplerOffsets_[(plan.loops - cell) % plan.loops]);
  }
  spectra_ = AlignedFloats(2 * sheetFloats_ * plan.sheets());
  sums_ = AlignedFloats(sheetFloats_ * groups_);
  if (plan.pairsChannels()) unfolded_ = AlignedFloats(lanes * plan.samples + 2 * kOverrun);
  for (int member = 0; member < team.size(); member++)
    scratch_.emplace_back(kernel.transformScratch(tables_));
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
    const float gain =
        plan_.format.complex ? (plan_.conjugate == plan_.isEcho() ? 1 : -1) : partner - channel;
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
    for (size_t i = begin; i < end; i++) {
      const Extremes found =
          kernel_.transform({&tables_, sheets[i], i + 1 < sheets.size() ? &sheets[i + 1] : nullptr,
                             spectra_.data() + 2 * i * sheetFloats_, sums_.data() + group * sheetFloats_,
                             i == begin, scratch_[member].data()});
      extremes[group] = i == begin ? found : widen(extremes[group], found);
    }
  });
  return std::accumulate(extremes.begin() + 1, extremes.begin() + groups_, extremes[0], widen);
}

bool Cube::sumPower(const PowerMap& map) {
  const int samples = plan_.samples;
  MergeJob job{&tables_, sums_.data(), sheetFloats_, groups_, map};
  if (plan_.pairsChannels()) {
    job.map = {unfolded_.data() + kOverrun, static_cast<ptrdiff_t>(sheetFloats_ / tables_.pitch), plan_.loops,
               0};
  }
  std::atomic<bool> finite{true};
  const int parts = team_.size();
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
  kernel_.probe(tables_, spectrumFor(channel), scratch_[0].data(), energies);
}

void Cube::readRow(int channel, int range, int doppler, int count, std::complex<float>* out,
                   size_t step) const {
  const size_t width = kernel_.width;
  const bool paired = plan_.pairsChannels();
  const float* spectrum = spectrumFor(channel);
  const float* row = spectrum + 2 * width * tables_.rangeFft.position[range];
  const float* mirror = spectrum + 2 * width * tables_.rangeFft.position[range ? plan_.samples - range : 0];
  for (int i = 0; i < count; i++, out += step, doppler = doppler + 1 < plan_.loops ? doppler + 1 : 0) {
    const float* z = row + dopplerOffsets_[doppler];
    if (!paired) {
      *out = {z[0], z[width]};
      continue;
    }
    // With Z the transform of a + j·b: A = (Z + conj Z[−k]) / 2 and B = (Z − conj Z[−k]) / 2j.
    const float* m = mirror + mirrorOffsets_[doppler];
    *out = channel % 2 ? std::complex<float>(z[width] + m[width], m[0] - z[0]) * 0.5f
                       : std::complex<float>(z[0] + m[0], z[width] - m[width]) * 0.5f;
  }
}

}  // namespace chirpd
