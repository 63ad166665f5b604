#pragma once

#include "aligned.h"
#include "chain_plan.h"

namespace chirpd {

// A frame as floats, [channel][re, im if complex][loop][sample]. Only frames with interference
// need it, so its memory is taken at the first of them.
class Planes {
 public:
  Planes(const ChainPlan& plan, const Kernel& kernel) : plan_(plan), kernel_(kernel) {}

  void unpack(const std::vector<Sheet>& sheets) {
    if (!floats_.data()) floats_ = AlignedFloats(2 * sheets.size() * plan_.sheetSize() + kOverrun);
    for (size_t i = 0; i < sheets.size(); i++) {
      for (int loop = 0; loop < plan_.loops; loop++) {
        float* re = plane(2 * i) + static_cast<size_t>(loop) * plan_.samples;
        kernel_.readChirp(sheets[i], loop, re, re + plan_.sheetSize());
      }
    }
  }

  // Each sample becomes reference × conj(sample). That turns an echo into a beat signal, and back.
  void mix() {
    for (int channel = 0; channel < plan_.channels(); channel++) {
      float *re = plane(2 * channel), *im = plane(2 * channel + 1);
      for (int loop = 0; loop < plan_.loops; loop++, re += plan_.samples, im += plan_.samples) {
        for (int n = 0; n < plan_.samples; n++) {
          const float a = plan_.reference[2 * n], b = plan_.reference[2 * n + 1], x = re[n], y = im[n];
          re[n] = a * x + b * y;
          im[n] = b * x - a * y;
        }
      }
    }
  }

  float* plane(size_t index) const { return floats_.data() + index * plan_.sheetSize(); }

  // The same sheets, read from here.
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
  AlignedFloats floats_;
};

}  // namespace chirpd
