#include "chain.h"

#include <algorithm>
#include <chrono>

#include "clipping.h"
#include "denormals.h"

namespace chirpd {
namespace {

// Fewer cost more to hand to another core than to fit.
constexpr size_t kTonesInTask = 32;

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
      repair_(plan_, kernel),
      fits_(team_.size(), ToneFit(plan_, cube_)) {}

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
  const double searched = now();

  fitTones();
  result_.transformSeconds = transformed - start;
  result_.cfarSeconds = searched - transformed;
  result_.fitSeconds = now() - searched;
}

void Chain::fitTones() {
  const size_t count = result_.peaks.size(), channels = plan_.channels();
  result_.tones.resize(count);
  result_.snapshots.resize(count * channels);
  team_.share((count + kTonesInTask - 1) / kTonesInTask, [&](size_t task, int member) {
    for (size_t i = task * kTonesInTask; i < std::min(count, (task + 1) * kTonesInTask); i++) {
      result_.tones[i] = fits_[member].fit(result_.peaks[i], &result_.snapshots[i * channels]);
    }
  });
}

float Chain::rowPower(int range, int rank) const {
  std::vector<float> row(plan_.loops + kOverrun);
  std::copy_n(keptMap_.map.row(range), plan_.loops, row.begin());
  // The kernel's time grows with the square of the count.
  if (plan_.loops <= 16 * kernel_.width) return kernel_.select(row.data(), plan_.loops, rank);
  std::nth_element(row.begin(), row.begin() + rank - 1, row.begin() + plan_.loops);
  return row[rank - 1];
}

void Chain::copyMap(float* out) const {
  for (int range = 0; range < plan_.rangeCells(); range++) {
    out = std::copy_n(keptMap_.map.row(range), plan_.loops, out);
  }
}

}  // namespace chirpd
