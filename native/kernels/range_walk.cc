#include "range_walk.h"

#include <algorithm>

#include "products.h"

namespace chirpd {
namespace {

constexpr double kLongest = 6, kLossy = 0.5, kBiasing = 22, kTwist = 0.4, kDeviation = 3;
constexpr double kGrowth = 0.8, kLastTerm = 1e-4;
constexpr int kMaxTries = 3;

double squared(double x) { return x * x; }

}  // namespace

RangeWalk::RangeWalk(const ChainPlan& plan) : plan_(plan) {
  const auto share = [](int cell, int length) { return (cell - kReach) * (length - 1.0) / length; };
  for (int i = 0; i < kPatchWidth; i++) {
    Line turns, back;
    for (int k = 0; k < kPatchWidth; k++) {
      turns[k] = std::polar(1.0, M_PI * (share(i, plan.samples) + share(k, plan.loops)));
      back[k] = std::conj(turns[k]);
      const int at = i * kPatchWidth + k;
      forCells_.range[i][k] = forWeights_.range[k][i] = static_cast<float>(plan.rangeAxis.slopes[at]);
      forCells_.doppler[k][i / 4][i % 4] = static_cast<float>(plan.dopplerAxis.slopes[at]);
      forWeights_.doppler[i][k / 4][k % 4] = static_cast<float>(plan.dopplerAxis.slopes[at]);
    }
    forCells_.before[i] = forWeights_.after[i] = rowOf(turns);
    forCells_.after[i] = forWeights_.before[i] = rowOf(back);
  }
}

void RangeWalk::centre(int cell) {
  removed_ = 0;
  left_ = std::abs(walkAt(cell));
}

bool RangeWalk::straighten(Rows& beam, int cell, double unit) {
  const std::complex<double> middle = cellOf(beam[kReach], kReach);
  const double amplitude = unit * std::sqrt(dot(middle, middle));
  if (std::min(plan_.samples, plan_.loops) <= kPatchWidth || !(plan_.migration > 0 && amplitude > 0))
    return false;
  const double doubt = kDeviation / amplitude;
  std::complex<double> twist = measure(beam);
  if (std::abs(twist.real()) < std::max(2 * doubt, std::min(kLossy, std::sqrt(kBiasing / amplitude)))) {
    left_ = std::min(left_, std::abs(twist.real()) + 2 * doubt);
    return false;
  }
  const double folded = walkAt(cell), span = plan_.migration * plan_.loops;
  const double furthest = std::max(1, plan_.slots / 2);
  double least = std::sqrt(dot(twist, twist)), likely = twist.real(), last = NAN;
  const Rows given = beam;
  for (int tries = 0; tries < kMaxTries; tries++) {
    const double beyond =
        std::abs(likely - folded) > 3 * doubt ? std::floor((likely - folded) / span + 0.5) : 0;
    const double fold = std::clamp(beyond, -furthest, furthest);
    if (fold == last) break;
    last = fold;
    const double whole = folded + fold * span, walk = std::clamp(whole, -kLongest, kLongest);
    Rows trial = given;
    transform(trial, walk, forCells_);
    twist = measure(trial);
    likely = walk + twist.real();
    const double size = std::sqrt(dot(twist, twist));
    if (!(size < (fold == 0 ? least : least / 2))) continue;
    least = size;
    beam = trial;
    removed_ = walk;
    left_ = std::abs(whole - walk);
  }
  return isRemoved();
}

void RangeWalk::bend(Rows& weights) const { transform(weights, removed_, forWeights_); }

double RangeWalk::tolerance() const {
  const double square = squared(removed_);
  return std::min(0.02 * squared(squared(left_)), 0.3) + 1e-5 * (1 + square) +
         1e-7 * square * squared(square);
}

double RangeWalk::bias() const {
  const double left = squared(left_), removed = squared(removed_);
  return 5e-3 * left + 7e-4 * squared(left) + 4e-4 * std::min(std::abs(removed_), 2.0) +
         5e-7 * removed * squared(removed);
}

double RangeWalk::noiseGain() const { return 1 + 0.25 * squared(removed_) / (squared(removed_) + 3); }

double RangeWalk::walkAt(int cell) const {
  return (plan_.conjugate ? -plan_.migration : plan_.migration) *
         (2 * cell > plan_.loops ? cell - plan_.loops : cell);
}

std::complex<double> RangeWalk::measure(const Rows& patch) const {
  const Row before = product(patch[kReach - 1], forCells_.before[kReach - 1]);
  const Row middle = product(patch[kReach], forCells_.before[kReach]);
  Row rise = product(patch[kReach + 1], forCells_.before[kReach + 1]);
  rise += before * -1;
  const std::complex<double> z = cellOf(middle, kReach), inverse = std::conj(z) * (1 / dot(z, z));
  const auto across = [&](const Row& row) {
    return product(cellOf(row, kReach + 1) - cellOf(row, kReach - 1), inverse);
  };
  const std::complex<double> mixed =
      across(rise) - product(product(cellOf(rise, kReach), inverse), across(middle));
  return {-mixed.imag() / kTwist, mixed.real() / kTwist};
}

void RangeWalk::transform(Rows& patch, double walk, const Operator& by) {
  for (int i = 0; i < kPatchWidth; i++) patch[i] = product(patch[i], by.before[i]);
  Rows term = patch, half;
  double size = 1;
  for (int n = 1; (size *= kGrowth * std::abs(walk) / n) > kLastTerm; n++) {
    const float step = static_cast<float>(walk / (2 * M_PI * n));
    for (int i = 0; i < kPatchWidth; i++) {
      Row sum{};
#pragma GCC unroll 8
      for (int k = 0; k < kPatchWidth; k++) sum += term[k] * by.range[i][k];
      half[i] = sum;
    }
    for (int i = 0; i < kPatchWidth; i++) {
      Row sum{};
#pragma GCC unroll 8
      for (int k = 0; k < kPatchWidth; k++) {
        const float re = half[i].re[k / 4][k % 4], im = half[i].im[k / 4][k % 4];
        const Quad* slopes = by.doppler[k];
        sum += Row{{slopes[0] * -im, slopes[1] * -im}, {slopes[0] * re, slopes[1] * re}};
      }
      patch[i] += term[i] = sum * step;
    }
  }
  for (int i = 0; i < kPatchWidth; i++) patch[i] = product(patch[i], by.after[i]);
}

}  // namespace chirpd
