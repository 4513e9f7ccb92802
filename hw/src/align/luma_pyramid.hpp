#pragma once

#include "chorus/core/image.hpp"
#include "chorus/core/optics.hpp"

namespace chorus {

/// A picture's brightness in linear light, at its own size and at each half of that.
class LumaPyramid {
 public:
  explicit LumaPyramid(const Image& picture);

  [[nodiscard]] Size size() const { return levels_.front().size; }
  /// From 0 to 1: the mean over about 2 to the power of `level` pixels each way.
  [[nodiscard]] float at(FramePoint point, float level) const;

 private:
  struct Level {
    Size size;
    std::vector<std::uint16_t> lumas;
  };

  std::vector<Level> levels_;
};

}  // namespace chorus
