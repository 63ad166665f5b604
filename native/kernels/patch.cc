#include "patch.h"

#include <algorithm>

namespace chirpd {
namespace {

int wrapped(int cell, int length) {
  while (cell < 0) cell += length;
  while (cell >= length) cell -= length;
  return cell;
}

Quad reversed(Quad x) { return Quad{x[3], x[2], x[1], x[0]}; }
float sumOf(Quad x) { return (x[0] + x[2]) + (x[1] + x[3]); }

// A sum of Kernel::mixRows, from its two rows.
Row joined(const Row* parts) {
  const Row &a = parts[0], &b = parts[1];
  return {{a.re[0] - b.im[0], a.re[1] - b.im[1]}, {a.im[0] + b.re[0], a.im[1] + b.re[1]}};
}

inline std::complex<double> sumOf(const Row& row) {
  return {sumOf(row.re[0] + row.re[1]), sumOf(row.im[0] + row.im[1])};
}

}  // namespace

Patch::Patch(const ChainPlan& plan, const Cube& cube)
    : plan_(plan),
      cube_(cube),
      channels_(plan.channels() + 1),
      mirrors_(plan.sheets() + 1),
      weights_(std::max(plan.channels(), kPatchWidth)),
      mixed_(2 * weights_.size()) {}

void Patch::copy(int firstRange, int firstDoppler, Rows* out) const {
  const float* rows[kPatchWidth];
  for (int row = 0; row < kPatchWidth; row++)
    rows[row] = cube_.rangeRow(wrapped(firstRange + row, plan_.samples));
  PatchJob job{rows, kPatchWidth, static_cast<size_t>(plan_.sheets()), cube_.sheetStep(), 0, {}, {}};
  for (int column = 0; column < kPatchColumns; column++) {
    const size_t offset = cube_.dopplerOffset(wrapped(firstDoppler + column, plan_.loops));
    if (job.runs > 0 && offset == job.offsets[job.runs - 1] + column - job.starts[job.runs - 1]) continue;
    job.starts[job.runs] = column;
    job.offsets[job.runs++] = offset;
  }
  cube_.kernel().copyPatch(job, reinterpret_cast<float*>(out));
}

void Patch::mix(const Row* rows, int sums, int sumStep, int terms, int termStep) {
  cube_.kernel().mixRows(
      {reinterpret_cast<const float*>(rows), weights_.data(), sums, sumStep, terms, termStep},
      reinterpret_cast<float*>(mixed_.data()));
}

void Patch::cut(int range, int doppler) {
  copy(range - kReach, doppler - kReach, channels_.data());
  if (!plan_.pairsChannels()) return;
  // With Z the transform of a + j·b: A = (Z + conj Z[−k]) / 2 and B = (Z − conj Z[−k]) / 2j.
  copy(-range - kReach, -doppler - kReach - 1, mirrors_.data());
  for (int sheet = plan_.sheets() - 1; sheet >= 0; sheet--) {
    for (int row = 0; row < kPatchWidth; row++) {
      const Row z = channels_[sheet][row], &m = mirrors_[sheet][kPatchWidth - 1 - row];
      Row &a = channels_[2 * sheet][row], &b = channels_[2 * sheet + 1][row];
      for (int i = 0; i < 2; i++) {
        const Quad re = reversed(m.re[1 - i]), im = reversed(m.im[1 - i]);
        a.re[i] = (z.re[i] + re) * 0.5f, a.im[i] = (z.im[i] - im) * 0.5f;
        b.re[i] = (z.im[i] + im) * 0.5f, b.im[i] = (re - z.re[i]) * 0.5f;
      }
    }
  }
}

std::complex<double> Patch::cell(int channel, int row, int column) const {
  return cellOf(channels_[channel][row], column);
}

std::array<float, 8> Patch::powers(int row) const {
  Quad low{}, high{};
  for (int channel = 0; channel < plan_.channels(); channel++) {
    const Row& x = channels_[channel][row];
    low += x.re[0] * x.re[0] + x.im[0] * x.im[0];
    high += x.re[1] * x.re[1] + x.im[1] * x.im[1];
  }
  return {low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]};
}

void Patch::collect(const Line& rows, const Line& columns, double scale, std::complex<double>* snapshot) {
  int first = 0, end = kPatchWidth;
  while (first < kReach && rows[first] == 0.0) first++;
  while (end > kReach && rows[end - 1] == 0.0) end--;
  std::copy(rows.begin() + first, rows.begin() + end, weights_.begin());
  mix(&channels_[0][first], plan_.channels(), kPatchWidth, end - first, 1);
  const Row across = rowOf(columns);
  for (int channel = 0; channel < plan_.channels(); channel++)
    snapshot[channel] = scale * sumOf(product(joined(&mixed_[2 * channel]), across));
}

void Patch::collect(const Rows& weights, double scale, std::complex<double>* snapshot) const {
  for (int channel = 0; channel < plan_.channels(); channel++) {
    Row sum{};
    for (int row = 0; row < kPatchWidth; row++) sum += product(channels_[channel][row], weights[row]);
    snapshot[channel] = scale * sumOf(sum);
  }
}

void Patch::formBeam(const std::complex<double>* weights) {
  for (int channel = 0; channel < plan_.channels(); channel++)
    weights_[channel] = std::conj(weights[channel]);
  mix(&channels_[0][0], kPatchWidth, 1, plan_.channels(), kPatchWidth);
  for (int row = 0; row < kPatchWidth; row++) beam_[row] = joined(&mixed_[2 * row]);
}

Line Patch::beamByRow(const Line& columns, double scale) const {
  const Row across = rowOf(columns);
  Line slice;
  for (int row = 0; row < kPatchWidth; row++) slice[row] = scale * sumOf(product(beam_[row], across));
  return slice;
}

Line Patch::beamByColumn(const Line& rows, double scale) {
  std::copy(rows.begin(), rows.end(), weights_.begin());
  mix(beam_.data(), 1, 0, kPatchWidth, 1);
  const Row sum = joined(mixed_.data());
  Line slice;
  for (int column = 0; column < kPatchWidth; column++) slice[column] = scale * cellOf(sum, column);
  return slice;
}

}  // namespace chirpd
