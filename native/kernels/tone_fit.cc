#include "tone_fit.h"

#include <algorithm>

namespace chirpd {
namespace {

constexpr double kSnapshotTolerance = 3e-4;

// As in src/math/hann.ts, but from the three cells' powers.
double hannOffset(double before, double peak, double after) {
  before = std::sqrt(before), after = std::sqrt(after);
  return 2 * (after - before) / (before + 2 * std::sqrt(peak) + after);
}

}  // namespace

ToneFit::ToneFit(const ChainPlan& plan, const Cube& cube)
    : plan_(plan),
      patch_(plan, cube),
      range_(plan.rangeAxis, plan.samples),
      doppler_(plan.dopplerAxis, plan.loops),
      walk_(plan),
      narrow_(plan.channels()) {}

void ToneFit::select(const Peak& peak) {
  patch_.cut(peak.range, peak.doppler);
  unit_ = std::sqrt(plan_.channels() / double{peak.noise});
  range_.centre(peak.range);
  doppler_.centre(peak.doppler);
  walk_.centre(peak.doppler);
}

Tone ToneFit::fit(const Peak& peak, std::complex<double>* snapshot) {
  select(peak);
  const auto powers = patch_.powers(kReach);
  range_.aim(hannOffset(patch_.powers(kReach - 1)[kReach], powers[kReach], patch_.powers(kReach + 1)[kReach]),
             1);
  doppler_.aim(firstDopplerOffset(powers), 1);
  collectNarrow();
  if (formBeam(peak, narrow_.data())) collectNarrow();
  const double narrowEfficiency = range_.efficiency * doppler_.efficiency;
  fitAxes();

  collect(range_.weights, doppler_.weights, snapshot);
  const Tone tone = toneOf(powerOf(snapshot));
  const int channels = plan_.channels();
  std::complex<double> shared;
  for (int i = 0; i < channels; i++) shared += product(std::conj(narrow_[i]), snapshot[i]);
  const double difference = tone.power * (1 - kSnapshotTolerance) - dot(shared, shared);
  const double expected = std::max(tone.efficiency / narrowEfficiency - 1, 0.2);
  if (range_.misfit * doppler_.misfit == 1 && difference <= expected * noiseLimit(channels)) return tone;
  Line middle{};
  middle[kReach] = 1;
  collect(middle, middle, snapshot);
  return tone;
}

Tone ToneFit::fitBeam(const Peak& peak, const std::complex<double>* weights) {
  select(peak);
  range_.offset = doppler_.offset = 0;
  formBeam(peak, weights);
  fitAxes();
  return toneOf(doppler_.power);
}

double ToneFit::firstDopplerOffset(const std::array<float, 8>& powers) const {
  if (plan_.loops == 1) return 0;
  if (plan_.loops > 2) return hannOffset(powers[kReach - 1], powers[kReach], powers[kReach + 1]);
  double cross = 0;
  for (int i = 0; i < plan_.channels(); i++) {
    cross += product(patch_.cell(i, kReach, kReach), std::conj(patch_.cell(i, kReach, kReach + 1))).imag();
  }
  return 2 / M_PI * std::atan(cross / powers[kReach]);
}

bool ToneFit::formBeam(const Peak& peak, const std::complex<double>* weights) {
  patch_.formBeam(weights);
  if (!walk_.straighten(patch_.beam(), peak.doppler, unit_)) return false;
  const auto power = [&](int down, int across) {
    const std::complex<double> cell = cellOf(patch_.beam()[kReach + down], kReach + across);
    return dot(cell, cell);
  };
  range_.aim(hannOffset(power(-1, 0), power(0, 0), power(1, 0)), 1);
  doppler_.aim(hannOffset(power(0, -1), power(0, 0), power(0, 1)), 1);
  return true;
}

void ToneFit::collect(const Line& rows, const Line& columns, std::complex<double>* snapshot) {
  if (!walk_.isRemoved()) return patch_.collect(rows, columns, unit_, snapshot);
  const Row across = rowOf(columns), turned{{-across.im[0], -across.im[1]}, {across.re[0], across.re[1]}};
  Rows weights;
  for (int row = 0; row < kPatchWidth; row++) {
    weights[row] = across * static_cast<float>(rows[row].real());
    weights[row] += turned * static_cast<float>(rows[row].imag());
  }
  walk_.bend(weights);
  patch_.collect(weights, unit_, snapshot);
}

void ToneFit::collectNarrow() {
  collect(range_.weights, doppler_.weights, narrow_.data());
  const double toUnitNorm = 1 / std::sqrt(powerOf(narrow_.data()));
  for (std::complex<double>& value : narrow_) value *= toUnitNorm;
}

void ToneFit::fitAxes() {
  const double tolerance = walk_.tolerance();
  range_.aim(range_.offset, kReach);
  doppler_.aim(doppler_.offset, kReach);
  const double start = range_.offset;
  range_.fit(patch_.beamByRow(doppler_.weights, unit_), tolerance);
  doppler_.fit(patch_.beamByColumn(range_.weights, unit_), tolerance);
  if (doppler_.reach == kReach) return;
  range_.aim(start, kReach);
  range_.fit(patch_.beamByRow(doppler_.weights, unit_), tolerance);
}

double ToneFit::powerOf(const std::complex<double>* snapshot) const {
  double sum = 0;
  for (int i = 0; i < plan_.channels(); i++) sum += dot(snapshot[i], snapshot[i]);
  return sum;
}

Tone ToneFit::toneOf(double power) const {
  const double bias = walk_.bias(), gain = walk_.noiseGain(), floor = 2 * power * bias * bias;
  return {range_.offset,
          doppler_.offset,
          gain * range_.misfit / range_.curvature + floor,
          gain * doppler_.misfit / doppler_.curvature + floor,
          power,
          range_.efficiency * doppler_.efficiency,
          range_.unexplained + doppler_.unexplained,
          walk_.length()};
}

}  // namespace chirpd
