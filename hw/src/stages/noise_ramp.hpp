#pragma once

#include <cmath>

#include "hw/src/stages/mosaic_stages.hpp"

namespace chorus {

/// A multiple of the noise's deviation at each level: the least of three tangents, in place of a square root.
class NoiseRamp {
 public:
  /// The largest result. The sum over a pixel's eight neighbours must fit 16 bits.
  static constexpr int most = 4095;

  NoiseRamp(const MosaicLevels& levels, double deviations) : black_(static_cast<Short>(levels.black)) {
    constexpr std::array signals{0.004, 0.04, 0.4};
    for (std::size_t i = 0; i < signals.size(); ++i) {
      const double deviation = std::sqrt(levels.noise.shot * signals[i] + levels.noise.read + 1e-12);
      const double slope = std::min(0.499, deviations * levels.noise.shot / (2 * deviation));
      slopes_[i] = static_cast<Short>(slope * 65536);
      starts_[i] =
          static_cast<Short>(std::min<double>(most, (deviations * deviation - slope * signals[i]) * levels.range));
    }
  }

  [[nodiscard]] Short at(Short code) const {
    const Short signal = greater(code - black_, 0);
    const auto tangent = [&](std::size_t i) { return starts_[i] + scaled_down(signal, slopes_[i]); };
    return lesser(lesser(tangent(0), tangent(1)), lesser(tangent(2), most));
  }

 private:
  Short black_;
  std::array<Short, 3> starts_{};
  std::array<Short, 3> slopes_{};
};

}  // namespace chorus
