#include "bursts.h"

#include <algorithm>
#include <numeric>

#include "products.h"

namespace chirpd {
namespace {

// As in src/kernels/twin-bursts.ts.
constexpr int kLongestPredictor = 12, kFittedSamples = 2048, kLeastLoops = 8, kBlock = 16, kMargin = 1;
constexpr float kThreshold = 30;

// A chirp's power in the probed range cells, over the lower quartile's. Noise passes it in under one frame in
// a thousand, which costs only the time of the search.
constexpr float kSuspicious = 4;

float quantile(std::vector<float>& values, size_t index) {
  std::nth_element(values.begin(), values.begin() + index, values.end());
  return values[index];
}

}  // namespace

BurstRepair::BurstRepair(const ChainPlan& plan, const Kernel& kernel)
    : plan_(plan),
      kernel_(kernel),
      parts_(plan.format.complex ? 2 : 1),
      order_(std::min(kLongestPredictor, plan.samples / 8)),
      loops_(plan.loops),
      energies_(plan.loops) {}

bool BurstRepair::suspects(Cube& cube) {
  if (!plan_.repairBursts || plan_.samples < 2 * kBlock) return false;
  if (plan_.isEcho() && !plan_.format.complex) return false;
  if (plan_.loops < 2 * kLeastLoops) return true;
  for (int slot = 0; slot < plan_.slotCount; slot++) {
    // Each slot is probed at another receiver, in case one is dead.
    cube.probe(slot * plan_.receivers + slot % plan_.receivers, energies_.data());
    const float bar = *std::max_element(energies_.begin(), energies_.end()) / kSuspicious;
    const auto quiet =
        std::count_if(energies_.begin(), energies_.end(), [=](float x) { return x > 0 && x < bar; });
    if (4 * quiet >= plan_.loops) return true;
  }
  return false;
}

size_t BurstRepair::repair(const Planes& planes) {
  const size_t samples = plan_.samples;
  statics_.resize(samples * parts_ * plan_.receivers + kOverrun);
  surprise_.resize(plan_.sheetSize() + kOverrun);
  scratch_.resize(4 * (samples + kOverrun));
  size_t count = 0;
  for (int slot = 0; slot < plan_.slotCount; slot++) {
    slot_ = planes.plane(static_cast<size_t>(slot) * plan_.receivers * parts_);
    count += repairSlot();
  }
  return count;
}

size_t BurstRepair::repairSlot() {
  const int samples = plan_.samples;
  findQuietLoops();
  findStatics((plan_.loops + 1) / 2);
  fitPredictor();
  std::complex<float> taps[kLongestPredictor + 1];
  std::copy(predictor_.begin(), predictor_.end(), taps);
  for (int loop = 0; loop < plan_.loops; loop++) {
    kernel_.surprise({chirp(0, 0, loop), statics_.data(), plan_.sheetSize(), plan_.receivers, parts_, samples,
                      taps, order_, scratch_.data()},
                     &surprise_[static_cast<size_t>(loop) * samples]);
  }

  findBursts(threshold());
  const auto fillAll = [this] {
    for (const Burst& burst : bursts_) {
      for (int receiver = 0; receiver < plan_.receivers; receiver++) fill(receiver, burst);
    }
  };
  fillAll();
  if (bursts_.size() > static_cast<size_t>(plan_.loops / 2)) {
    findStatics((plan_.loops + 1) / 2);
    fillAll();
  }
  return bursts_.size();
}

void BurstRepair::findBursts(float bar) {
  const int samples = plan_.samples;
  bursts_.clear();
  for (int loop = 0; loop < plan_.loops; loop++) {
    const float* surprise = &surprise_[static_cast<size_t>(loop) * samples];
    for (int n = 0; n < samples; n++) {
      if (!(surprise[n] > bar)) continue;
      Burst burst{loop, std::max(0, n - kMargin), n + 1 + kMargin};
      for (; n < samples && n - kMargin < burst.end + order_; n++) {
        if (surprise[n] > bar) burst.end = std::min(samples, n + 1 + kMargin);
      }
      n--;
      if (2 * (burst.end - burst.begin) <= samples) bursts_.push_back(burst);
    }
  }
}

void BurstRepair::findQuietLoops() {
  std::iota(loops_.begin(), loops_.end(), 0);
  findStatics(plan_.loops);
  std::fill(energies_.begin(), energies_.end(), 0.0f);
  for (int plane = 0; plane < plan_.receivers * parts_; plane++) {
    for (int loop = 0; loop < plan_.loops; loop++) {
      energies_[loop] += kernel_.distance(chirp(0, plane, loop), statics(0, plane), plan_.samples);
    }
  }
  // Overflow can leave NaN, which no sort may be given.
  for (float& energy : energies_) energy = energy >= 0 ? energy : INFINITY;
  std::sort(loops_.begin(), loops_.end(),
            [this](int a, int b) { return std::pair(energies_[a], a) < std::pair(energies_[b], b); });
}

// The mean of the first of loops_.
void BurstRepair::findStatics(int loopCount) {
  std::fill(statics_.begin(), statics_.end(), 0.0f);
  if (plan_.loops < kLeastLoops) return;
  for (int plane = 0; plane < plan_.receivers * parts_; plane++) {
    kernel_.meanOfRows(chirp(0, plane, 0), loops_.data(), loopCount, plan_.samples, statics(0, plane));
  }
}

void BurstRepair::fitPredictor() {
  const int samples = plan_.samples, perLoop = samples * plan_.receivers;
  forward_.clear();
  for (int i = 0; i < std::min((plan_.loops + 1) / 2, (kFittedSamples + perLoop - 1) / perLoop); i++) {
    for (int receiver = 0; receiver < plan_.receivers; receiver++) {
      for (int n = 0; n < samples; n++) forward_.push_back(moving(receiver, loops_[i], n));
    }
  }
  backward_ = forward_;
  predictor_.assign(order_ + 1, 0);
  predictor_[0] = 1;
  for (int m = 1; m <= order_; m++) {
    const auto eachPair = [&](auto visit) {
      for (size_t row = 0; row < forward_.size(); row += samples) {
        for (int n = m; n < samples; n++) visit(forward_[row + n], backward_[row + n - m]);
      }
    };
    Complex cross;
    double energy = 1e-30;
    eachPair([&](Complex f, Complex b) {
      cross += product(f, std::conj(b));
      energy += f.real() * f.real() + f.imag() * f.imag() + (b.real() * b.real() + b.imag() * b.imag());
    });
    const Complex k = cross * (-2 / energy);
    const auto reflect = [k](Complex& f, Complex& b) {
      const Complex next = f + product(k, b);
      b += product(std::conj(k), f);
      f = next;
    };
    eachPair(reflect);
    Complex before[kLongestPredictor + 1];
    std::copy(predictor_.begin(), predictor_.end(), before);
    for (int i = 1; i <= m; i++) predictor_[i] += product(k, std::conj(before[m - i]));
  }
}

float BurstRepair::threshold() {
  const int samples = plan_.samples;
  levels_.clear();
  for (size_t row = 0; row < plan_.sheetSize(); row += samples) {
    for (int n = 0; n + kBlock <= samples; n += kBlock) {
      const float sum = std::accumulate(&surprise_[row + n], &surprise_[row + n + kBlock], 0.0f);
      levels_.push_back(sum >= 0 ? sum / kBlock : INFINITY);
    }
  }
  double power = 0, gain = 0;
  for (int plane = 0; plane < plan_.receivers * parts_; plane++) {
    const float* x = chirp(0, plane, loops_[0]);
    power += std::inner_product(x, x + samples, x, 0.0) / samples;
  }
  for (const Complex& a : predictor_) gain += std::norm(a);
  const double rounding =
      gain * (1e-10 * power + (isFloating(plan_.format.scalar) ? 0 : plan_.receivers / 6.0));
  return static_cast<float>(2 / parts_ * kThreshold *
                            std::max<double>(quantile(levels_, levels_.size() / 2), rounding));
}

void BurstRepair::fill(int receiver, Burst burst) {
  const int loop = burst.loop, length = burst.end - burst.begin;
  const bool before = burst.begin >= order_, after = burst.end + order_ <= plan_.samples;
  std::vector<Complex>&filled = forward_, &run = backward_;
  filled.assign(length, 0);
  run.resize(order_ + length);
  for (int side : {1, -1}) {
    if (!(side > 0 ? before : after)) continue;
    // Read backwards and conjugated, a signal obeys the same predictor.
    const auto turned = [side](Complex x) { return side > 0 ? x : std::conj(x); };
    const int first = side > 0 ? burst.begin : burst.end - 1;
    for (int k = 1; k <= order_; k++) run[order_ - k] = turned(moving(receiver, loop, first - side * k));
    for (int step = 0; step < length; step++) {
      Complex x;
      for (int k = order_; k >= 1; k--) x -= product(predictor_[k], run[order_ + step - k]);
      run[order_ + step] = x;
      filled[first + side * step - burst.begin] +=
          turned(x) * (before && after ? 1 - (step + 1.0) / (length + 1) : 1);
    }
  }
  for (int part = 0; part < parts_; part++) {
    for (int i = 0, n = burst.begin; i < length; i++, n++) {
      chirp(receiver, part, loop)[n] =
          statics(receiver, part)[n] + static_cast<float>(part ? filled[i].imag() : filled[i].real());
    }
  }
}

}  // namespace chirpd
