#include "clipping.h"

#include <algorithm>
#include <cmath>

namespace chirpd {
namespace {

constexpr size_t kLeastPileUp = 4;

bool isFullScale(double value, bool floating) {
  if (!(value > 0)) return false;
  const double scale = std::exp2(std::ceil(std::log2(value)));
  return scale >= 128 ? value >= scale - std::max(1.0, scale / 512)
                      : floating && scale == 1 && value >= 127.0 / 128;
}

}  // namespace

size_t countClipped(const ChainPlan& plan, const Kernel& kernel, const std::vector<Sheet>& sheets,
                    Extremes extremes) {
  const auto [least, greatest] = extremes;
  const Scalar scalar = plan.format.scalar;
  const bool floating = isFloating(scalar);
  const bool isUnsigned = scalar == Scalar::kU8 || scalar == Scalar::kU16 || scalar == Scalar::kU32;
  const bool low = isUnsigned ? least == 0 && greatest > 0 : isFullScale(-least, floating);
  const bool high = isFullScale(greatest, floating);
  const bool mirrored = !low && !high && least == -greatest && greatest >= (floating ? 1e-30f : 256);
  if (!low && !high && !mirrored) return 0;

  size_t atLeast = 0, atGreatest = 0, near = 0;
  std::vector<float> chirp(2 * plan.samples);
  for (const Sheet& sheet : sheets) {
    const size_t count = (sheet.imaginaryGain ? 2 : 1) * plan.samples;
    for (int loop = 0; loop < plan.loops; loop++) {
      kernel.readChirp(sheet, loop, chirp.data(), chirp.data() + plan.samples);
      atLeast += kernel.countOutside(chirp.data(), count, least, INFINITY);
      atGreatest += kernel.countOutside(chirp.data(), count, -INFINITY, greatest);
      if (mirrored)
        near += kernel.countOutside(chirp.data(), count, least * (31.0f / 32), greatest * (31.0f / 32));
    }
  }
  const auto piled = [](size_t count) { return count >= kLeastPileUp ? count : 0; };
  if (mirrored) return 2 * (atLeast + atGreatest) > near ? piled(atLeast) + piled(atGreatest) : 0;
  return (low ? piled(atLeast) : 0) + (high ? piled(atGreatest) : 0);
}

}  // namespace chirpd
