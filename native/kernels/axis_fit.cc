#include "axis_fit.h"

#include <algorithm>

namespace chirpd {
namespace {

constexpr double kLongestStep = 0.3, kLastStep = 0.03, kFurthest = 1.6, kNudge = 1e-5;
constexpr int kMaxSteps = 8;

// A value and its slope by offset.
typedef double Sloped __attribute__((vector_size(16)));

}  // namespace

AxisFit::AxisFit(const AxisPlan& plan, int length) : plan_(plan), length_(length) {
  for (int cell = -kReach - 1; cell <= kReach + 1; cell++) {
    angles_[cell + kReach + 1] = std::polar(1.0, M_PI * cell / length);
    if (std::abs(cell) <= kReach)
      turns_[cell + kReach] = std::polar(1.0, M_PI * cell * (length - 1) / length);
  }
}

void AxisFit::centre(int cell) {
  const int notch = 2 * cell > length_ ? length_ - cell : -cell;
  nearby_ = kReach * (std::abs(notch) <= kReach + 1 ? notch + kReach + 1 : kPatchWidth + 2);
}

void AxisFit::aim(double at, int cellsAside) {
  const double whole = std::floor(at + 0.5);
  offset = std::abs(at - whole) < kNudge ? whole + kNudge : at;
  reach = cellsAside;
  span_ = nearby_ + reach - 1;
  const int count = count_ = std::min(2 * reach + 1, length_);
  const int first = first_ = kReach - (count - 1) / 2;

  const double sign = (kReach - first) % 2 ? 1 : -1, rate = M_PI / length_;
  if (offset != aimed_) {
    aimed_ = offset;
    wholeTurn_ = std::polar(1.0, M_PI * offset), cellTurn_ = std::polar(1.0, rate * offset);
  }
  double top = sign * wholeTurn_.imag(), topSlope = sign * M_PI * wholeTurn_.real();
  const double cos = cellTurn_.real(), sin = cellTurn_.imag();
  Sloped plain[kPatchWidth + 2] = {}, shape[kPatchWidth], filter[kPatchWidth];
  for (int i = 0; i < count + 2; i++, top = -top, topSlope = -topSlope) {
    const std::complex<double> angle = angles_[first + i];
    const double inverse = 1 / (sin * angle.real() - cos * angle.imag()), value = top * inverse;
    plain[i] = Sloped{value, (topSlope - value * rate * (cos * angle.real() + sin * angle.imag())) * inverse};
  }
  for (int i = 0; i < count; i++) shape[i] = plain[i + 1] / 2 + (plain[i] + plain[i + 2]) / 4;

  const double* precision = &plan_.precisions[span_ * kPatchWidth * kPatchWidth];
  Sloped gainAndCross{};
  double bend = 0;
  for (int i = 0; i < count; i++) {
    Sloped sum{};
    for (int j = 0; j < count; j++) sum += *precision++ * shape[j];
    filter[i] = sum;
    gainAndCross += sum[0] * shape[i];
    bend += sum[1] * shape[i][1];
  }
  const double gain = std::max(gainAndCross[0], 1e-12), lean = gainAndCross[1] / gain;
  const double scale = std::sqrt(plan_.cellNoise / gain);
  curvature = std::max(bend / gain - lean * lean, 0.0);
  efficiency = plan_.notched[span_] ? std::max(gain / length_, plan_.cellEfficiency) : gain / length_;
  weights = {};
  for (int i = 0; i < count; i++) {
    filter_[i] = scale * filter[i][0];
    filterSlope_[i] = scale * (filter[i][1] - lean * filter[i][0]);
    weights[first + i] = filter_[i] * turns_[first + i];
  }
}

void AxisFit::fit(const Line& slice, double tolerance) {
  for (int i = 0; i < kPatchWidth; i++) cells_[i] = product(slice[i], turns_[i]);
  for (const double start = offset;; aim(start, reach - 1)) {
    power = climb();
    const double spare = std::max(0.5, count_ - (plan_.notched[span_] ? 2.5 : 1.5));
    const double residual = energy() - power * (1 + tolerance);
    const bool fits = residual <= noiseLimit(spare);
    misfit = fits ? 1 : residual / spare;
    unexplained = fits ? 0 : residual / power;
    if (fits || reach == 1) return;
  }
}

double AxisFit::climb() {
  for (int steps = 1;; steps++) {
    std::complex<double> sum, slope;
    for (int i = 0; i < count_; i++) {
      sum += filter_[i] * cells_[first_ + i];
      slope += filterSlope_[i] * cells_[first_ + i];
    }
    const double explained = dot(sum, sum);
    if (!(curvature > 1e-4 && explained > 0)) return explained;
    const double step = dot(slope, sum) / (explained * curvature);
    if (std::abs(step) < kLastStep) {
      offset += step;
      return explained * (1 + step * step * curvature);
    }
    const double next = offset + std::clamp(step, -kLongestStep, kLongestStep);
    if (steps == kMaxSteps || std::abs(next) > kFurthest) return explained;
    aim(next, reach);
  }
}

double AxisFit::energy() const {
  const double* precision = &plan_.precisions[span_ * kPatchWidth * kPatchWidth];
  const std::complex<double>* cells = cells_ + first_;
  double sum = 0;
  for (int i = 0; i < count_; i++, precision += count_) {
    std::complex<double> before;
    for (int j = 0; j < i; j++) before += precision[j] * cells[j];
    sum += dot(cells[i], precision[i] * cells[i] + 2.0 * before);
  }
  return sum * plan_.cellNoise;
}

}  // namespace chirpd
