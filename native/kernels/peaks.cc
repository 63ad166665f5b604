#include "peaks.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace chirpd {
namespace {

double meanStatistic(CfarMethod method, const float* cells, int count) {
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
    : plan_(plan),
      kernel_(kernel),
      team_(team),
      altered_(plan, kernel),
      pooled_(plan, kernel),
      workspaces_(team.size()) {
  const CfarPlan& cfar = plan.cfar;
  for (int cell = 0; cell < plan.loops; cell++) {
    if (cfar.trainingColumns[cell] != cell || cfar.trainingGains[cell] != 1) alteredCells_.push_back(cell);
  }
  for (size_t i = 0; i + 1 < cfar.offsets.size(); i += 2) {
    offsets_.push_back(cfar.offsets[i] * altered_.map.stride + cfar.offsets[i + 1]);
  }
  for (Workspace& workspace : workspaces_) {
    workspace.cells.resize(2 * plan.loops + 1);
    workspace.training.resize(offsets_.size() + kOverrun);
    // No two neighbours are both peaks, so tasks never allocate. Pages that stay unused cost nothing.
    workspace.peaks.reserve(static_cast<size_t>(plan.rangeCells() / 2 + 1) * (plan.loops / 2 + 1));
  }
}

const std::vector<Peak>& PeakFinder::find(const PowerMap& map, float floor) {
  const PowerMap& training = alteredCells_.empty() ? map : altered_.map;
  prepareTraining(map, training);
  const int together = screenedRows(plan_.cfar.method);
  const int rowsInTask = std::max(together, kCellsInTask / plan_.loops);
  const int rows = std::max(0, plan_.lastCell + 1 - plan_.firstCell);
  team_.share((rows + rowsInTask - 1) / rowsInTask, [&](int task, int member) {
    const int end = plan_.firstCell + std::min(rows, (task + 1) * rowsInTask);
    for (int range = plan_.firstCell + task * rowsInTask, count; range < end; range += count) {
      count = range + together <= end && trainAlike(range, range + together - 1) ? together : 1;
      searchRows(map, training, range, count, floor, workspaces_[member]);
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
  kernel_.poolLeast(training, plan_.rangeCells(), cfar.method, pooled_.map.origin);
}

bool PeakFinder::trainAlike(int first, int last) const {
  const int32_t* spans = plan_.cfar.spans.data();
  return std::equal(spans + 3 * first, spans + 3 * last, spans + 3 * first + 3);
}

void PeakFinder::searchRows(const PowerMap& map, const PowerMap& training, int first, int rows, float floor,
                            Workspace& workspace) {
  const CfarPlan& cfar = plan_.cfar;
  const int count = cfar.spans[3 * first + 1], rank = cfar.spans[3 * first + 2];
  if (count == 0) return;
  const ptrdiff_t* offsets = &offsets_[cfar.spans[3 * first]];
  const ScreenJob job{map.row(first),
                      (rows > 1 ? pooled_.map : training).row(first),
                      rows > 1 ? map.stride : 0,
                      offsets,
                      plan_.loops,
                      count,
                      rank,
                      cfar.method,
                      cfar.factors[first]};
  const int screened = kernel_.screen(job, workspace.cells.data());
  for (int i = 0; i < screened; i++) {
    const int pool = workspace.cells[i] >= plan_.loops, doppler = workspace.cells[i] - pool * plan_.loops;
    const int start = first + pool * kPooledRows;
    for (int range = start; range < start + std::min(rows, kPooledRows); range++) {
      const float power = map.row(range)[doppler];
      if (power <= floor || !isPeak(map, range, doppler)) continue;
      float* cells = workspace.training.data();
      const float *centre = training.row(range) + doppler, level = 1.0001f * power / job.factor;
      int under = 0;
      for (int k = 0; k < count; k++) under += (cells[k] = centre[offsets[k]]) < level;
      // Counting is far quicker than selecting.
      const bool ordered = cfar.method == CfarMethod::kOrderedStatistic;
      if (ordered && under < rank) continue;
      const double statistic =
          ordered ? kernel_.select(cells, count, rank) : meanStatistic(cfar.method, cells, count);
      if (power > job.factor * statistic) {
        const float noise = static_cast<float>(statistic * cfar.noiseScales[range]);
        workspace.peaks.push_back({range, doppler, power, std::max(noise, floor)});
      }
    }
  }
}

// Of equal neighbours, the first in the map is the peak.
bool PeakFinder::isPeak(const PowerMap& map, int range, int doppler) const {
  const int32_t* rows = &plan_.cfar.rangeNeighbours[2 * range];
  const int32_t* columns = &plan_.cfar.dopplerNeighbours[2 * doppler];
  if ((rows[0] | rows[1] | columns[0] | columns[1]) < 0) return false;
  const float* cell = map.row(range) + doppler;
  const float *middle = map.row(range), *above = map.row(rows[0]), *below = map.row(rows[1]);
  // Most cells fail here, without a branch to guess for each neighbour.
  if (std::max({middle[columns[0]], middle[columns[1]], above[doppler], below[doppler]}) > *cell)
    return false;
  for (const float* row : {middle, above, below}) {
    for (int column : {doppler, columns[0], columns[1]}) {
      const float* other = row + column;
      if (*other > *cell || (*other == *cell && other < cell)) return false;
    }
  }
  return true;
}

}  // namespace chirpd
