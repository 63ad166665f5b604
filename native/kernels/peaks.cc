#include "peaks.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace chirpd {
namespace {

double noiseStatistic(CfarMethod method, float* cells, int count, int rank) {
  if (method == CfarMethod::kOrderedStatistic) {
    std::nth_element(cells, cells + rank - 1, cells + count);
    return cells[rank - 1];
  }
  const int half = count / 2;
  const double near = std::accumulate(cells, cells + half, 0.0);
  const double far = std::accumulate(cells + half, cells + count, 0.0);
  if (method == CfarMethod::kCellAveraging || half == 0) return (near + far) / count;
  const double a = near / half, b = far / (count - half);
  return method == CfarMethod::kGreatestOf ? std::max(a, b) : std::min(a, b);
}

}  // namespace

MapStore::MapStore(const ChainPlan& plan, const Kernel& kernel) {
  int reach = 0;
  for (size_t i = 1; i < plan.cfar.offsets.size(); i += 2)
    reach = std::max(reach, std::abs(plan.cfar.offsets[i]));
  const int margin = kernel.blocksOf(reach) * kernel.width;
  const ptrdiff_t stride = kernel.blocksOf(plan.loops) * kernel.width + 2 * margin;
  floats = AlignedFloats(stride * plan.samples + 2 * kOverrun);
  map = {floats.data() + kOverrun + margin, stride, plan.loops, margin};
}

PeakFinder::PeakFinder(const ChainPlan& plan, const Kernel& kernel, Team& team)
    : plan_(plan), kernel_(kernel), team_(team), altered_(plan, kernel), workspaces_(team.size()) {
  const CfarPlan& cfar = plan.cfar;
  for (int cell = 0; cell < plan.loops; cell++) {
    if (cfar.trainingColumns[cell] != cell || cfar.trainingGains[cell] != 1) alteredCells_.push_back(cell);
  }
  for (size_t i = 0; i + 1 < cfar.offsets.size(); i += 2) {
    offsets_.push_back(cfar.offsets[i] * altered_.map.stride + cfar.offsets[i + 1]);
  }
  for (Workspace& workspace : workspaces_) {
    workspace.cells.resize(plan.loops + 1);
    workspace.training.resize(offsets_.size());
    // No two neighbours are both peaks, so tasks never allocate. Pages that stay unused cost nothing.
    workspace.peaks.reserve(static_cast<size_t>(plan.rangeCells() / 2 + 1) * (plan.loops / 2 + 1));
  }
}

const std::vector<Peak>& PeakFinder::find(const PowerMap& map, float floor) {
  const PowerMap& training = alteredCells_.empty() ? map : altered_.map;
  prepareTraining(map, training);
  constexpr int kRowsInTask = 16;
  const int rows = std::max(0, plan_.lastCell + 1 - plan_.firstCell);
  team_.share((rows + kRowsInTask - 1) / kRowsInTask, [&](int task, int member) {
    for (int i = task * kRowsInTask; i < std::min(rows, (task + 1) * kRowsInTask); i++) {
      searchRow(map, training, plan_.firstCell + i, floor, workspaces_[member]);
    }
  });
  peaks_.clear();
  for (Workspace& workspace : workspaces_) {
    peaks_.insert(peaks_.end(), workspace.peaks.begin(), workspace.peaks.end());
    workspace.peaks.clear();
  }
  std::sort(peaks_.begin(), peaks_.end(), [](const Peak& a, const Peak& b) {
    return std::tie(b.power, a.range, a.doppler) < std::tie(a.power, b.range, b.doppler);
  });
  return peaks_;
}

void PeakFinder::prepareTraining(const PowerMap& map, const PowerMap& training) {
  const CfarPlan& cfar = plan_.cfar;
  for (int range = 0; range < plan_.rangeCells(); range++) {
    if (!alteredCells_.empty()) std::copy_n(map.row(range), plan_.loops, training.row(range));
    for (int cell : alteredCells_) {
      training.row(range)[cell] = map.row(range)[cfar.trainingColumns[cell]] * cfar.trainingGains[cell];
    }
    kernel_.wrap(training, range);
  }
}

void PeakFinder::searchRow(const PowerMap& map, const PowerMap& training, int range, float floor,
                           Workspace& workspace) {
  const CfarPlan& cfar = plan_.cfar;
  const int count = cfar.spans[3 * range + 1], rank = cfar.spans[3 * range + 2];
  if (count == 0) return;
  const ScreenJob job{
      map.row(range), training.row(range), &offsets_[cfar.spans[3 * range]], plan_.loops, count, rank,
      cfar.method,    cfar.factors[range]};
  const int screened = kernel_.screen(job, workspace.cells.data());
  for (int i = 0; i < screened; i++) {
    const int doppler = workspace.cells[i];
    const float power = job.power[doppler];
    if (power <= floor || !isPeak(map, range, doppler)) continue;
    for (int k = 0; k < count; k++) workspace.training[k] = job.training[doppler + job.offsets[k]];
    const double statistic = noiseStatistic(cfar.method, workspace.training.data(), count, rank);
    if (power > job.factor * statistic) {
      const float noise = static_cast<float>(statistic * cfar.noiseScales[range]);
      workspace.peaks.push_back({range, doppler, power, std::max(noise, floor)});
    }
  }
}

// Of equal neighbours, the first in the map is the peak.
bool PeakFinder::isPeak(const PowerMap& map, int range, int doppler) const {
  const int32_t* rows = &plan_.cfar.rangeNeighbours[2 * range];
  const int32_t* columns = &plan_.cfar.dopplerNeighbours[2 * doppler];
  if ((rows[0] | rows[1] | columns[0] | columns[1]) < 0) return false;
  const float* cell = map.row(range) + doppler;
  for (int row : {range, rows[0], rows[1]}) {
    for (int column : {doppler, columns[0], columns[1]}) {
      const float* other = map.row(row) + column;
      if (*other > *cell || (*other == *cell && other < cell)) return false;
    }
  }
  return true;
}

}  // namespace chirpd
