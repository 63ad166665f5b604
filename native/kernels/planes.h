#pragma once

#include "aligned.h"
#include "chain_plan.h"

namespace chirpd {

// A frame as floats, [channel][re, im if complex][loop][sample]. Only frames with clipping or interference
// need it, so its memory is taken at the first of them.
class Planes {
 public:
  Planes(const ChainPlan& plan, const Kernel& kernel) : plan_(plan), kernel_(kernel) {}

  // Does nothing more until forget().
  void unpack(const std::vector<Sheet>& sheets) {
    if (unpacked_) return;
    if (!floats_.data()) {
      floats_ = AlignedFloats((2 * sheets.size() + 1) * plan_.sheetSize() + 2 * kOverrun);
      scratch_ = AlignedFloats(size_t{2} * kernel_.width * plan_.loops);
    }
    // A real echo fills a sheet by itself, and the next one overwrites its second plane.
    const size_t step = plan_.format.complex || plan_.pairsChannels() ? 2 : 1;
    for (size_t i = 0; i < sheets.size(); i++) {
      kernel_.unpack(sheets[i], plane(step * i), plane(step * i + 1), scratch_.data());
    }
    unpacked_ = true;
  }
  void forget() { unpacked_ = false; }

  float* plane(size_t index) const { return floats_.data() + index * plan_.sheetSize(); }

  size_t countEqual(float value) const {
    return kernel_.countEqual(plane(0), plan_.sheetSize() * plan_.channels() * (plan_.format.complex ? 2 : 1),
                              value);
  }

  // The same sheets of a beat signal, read from here.
  std::vector<Sheet> sheetsLike(std::vector<Sheet> sheets) const {
    for (size_t i = 0; i < sheets.size(); i++) {
      sheets[i] = {reinterpret_cast<const uint8_t*>(plane(2 * i)),
                   {Scalar::kF32, false, false, false, false},
                   plan_.loops,
                   plan_.samples,
                   0,
                   plan_.sheetSize(),
                   static_cast<size_t>(plan_.samples),
                   1,
                   sheets[i].imaginaryGain};
    }
    return sheets;
  }

 private:
  const ChainPlan& plan_;
  const Kernel& kernel_;
  AlignedFloats floats_, scratch_;
  bool unpacked_ = false;
};

}  // namespace chirpd
