#include "chain.h"

#include <algorithm>
#include <chrono>

#include "clipping.h"
#include "denormals.h"

namespace chirpd {
namespace {

ChainPlan checked(ChainPlan plan) {
  plan.check();
  return plan;
}

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace

Chain::Chain(ChainPlan plan, const Kernel& kernel)
    : plan_(checked(std::move(plan))),
      kernel_(kernel),
      team_(plan_.threads),
      cube_(plan_, kernel, team_),
      map_(plan_, kernel),
      keptMap_(plan_, kernel),
      finder_(plan_, kernel, team_),
      planes_(plan_, kernel),
      repair_(plan_, kernel) {}

void Chain::run(const uint8_t* frame) {
  const FlushDenormals flush;
  const double start = now();
  const std::vector<Sheet> sheets = cube_.sheetsOf(frame);
  const Extremes extremes = cube_.transform(sheets);
  result_.finite = cube_.sumPower(map_.map);

  result_.clipped = result_.finite ? countClipped(plan_, kernel_, sheets, extremes) : 0;
  result_.bursts = 0;
  if (result_.finite && repair_.suspects(cube_)) {
    planes_.unpack(sheets);
    if (plan_.isEcho()) planes_.mix();
    result_.bursts = repair_.repair(planes_);
    if (result_.bursts > 0) {
      if (plan_.isEcho()) planes_.mix();
      cube_.transform(planes_.sheetsLike(sheets));
      result_.finite = cube_.sumPower(map_.map);
    }
  }
  const double transformed = now();

  result_.peaks.clear();
  result_.overflow = 0;
  if (result_.finite) {
    const double amplitude = std::max(-extremes.least, extremes.greatest);
    const auto& peaks =
        finder_.find(map_.map, static_cast<float>(plan_.roundingFloor * amplitude * amplitude));
    result_.peaks.assign(peaks.begin(), peaks.begin() + std::min<size_t>(peaks.size(), plan_.maxPeaks));
    result_.overflow = peaks.size() - result_.peaks.size();
  }
  cutPatches();
  result_.transformSeconds = transformed - start;
  result_.cfarSeconds = now() - transformed;
}

void Chain::cutPatches() {
  const size_t size = plan_.patchFloats() / 2;
  const int channels = plan_.channels(), across = 2 * plan_.patchDoppler + 1;
  if (result_.patches.size() < size * result_.peaks.size())
    result_.patches.resize(size * result_.peaks.size());
  const auto wrap = [](int cell, int length) { return (cell % length + length) % length; };
  const auto cut = [&](size_t index) {
    const Peak& peak = result_.peaks[index];
    const auto next = [](int cell, int length) { return cell + 1 < length ? cell + 1 : 0; };
    const int firstDoppler = wrap(peak.doppler - plan_.patchDoppler, plan_.loops);
    int range = wrap(peak.range - plan_.patchRange, plan_.samples);
    std::complex<float>* out = &result_.patches[index * size];
    for (int row = 0; row <= 2 * plan_.patchRange; row++, range = next(range, plan_.samples)) {
      for (int i = 0, doppler = firstDoppler; i < across;
           i++, doppler = next(doppler, plan_.loops), out += channels) {
        cube_.read(range, doppler, out);
      }
    }
  };
  const size_t count = result_.peaks.size(), inTask = kCellsInTask / size + 1;
  team_.share((count + inTask - 1) / inTask, [&](size_t task, int) {
    for (size_t index = task * inTask; index < std::min(count, (task + 1) * inTask); index++) cut(index);
  });
}

void Chain::copyMap(float* out) const {
  for (int range = 0; range < plan_.rangeCells(); range++) {
    out = std::copy_n(keptMap_.map.row(range), plan_.loops, out);
  }
}

}  // namespace chirpd
