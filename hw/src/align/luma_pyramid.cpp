#include "hw/src/align/luma_pyramid.hpp"

#include <cmath>

#include "core/internal/base/grid.hpp"
#include "hw/internal/canvas.hpp"

namespace chorus {
namespace {

constexpr float full_luma = 65535;

float luma_between(const std::vector<std::uint16_t>& lumas, Size size, FramePoint point) {
  float sum = 0;
  for (const Tap tap : cell_taps(size, point.u, point.v)) {
    sum += tap.weight * static_cast<float>(lumas[tap.index]);
  }
  return sum;
}

}  // namespace

LumaPyramid::LumaPyramid(const Image& picture) {
  constexpr int smallest_side = 8;
  const auto add_level = [&](Size size, const auto& luma_at) {
    Level level{size, std::vector<std::uint16_t>(size.area())};
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        level.lumas[size.index(x, y)] = static_cast<std::uint16_t>(std::min(full_luma, luma_at(x, y) + 0.5F));
      }
    }
    levels_.push_back(std::move(level));
  };
  add_level(picture.size(), [&](int x, int y) { return full_luma * luma(light_at(picture, x, y)); });
  while (std::min(levels_.back().size.width, levels_.back().size.height) > smallest_side) {
    const Level& finer = levels_.back();
    const Size half{finer.size.width / 2, finer.size.height / 2};
    add_level(half, [&](int x, int y) {
      return luma_between(finer.lumas, finer.size, {cell_position(x, half.width), cell_position(y, half.height)});
    });
  }
}

float LumaPyramid::at(FramePoint point, float level) const {
  level = std::clamp(level, 0.F, static_cast<float>(levels_.size() - 1));
  const auto finer = static_cast<std::size_t>(level);
  const float share = level - static_cast<float>(finer);
  const auto at_level = [&](std::size_t index) {
    return luma_between(levels_[index].lumas, levels_[index].size, point);
  };
  return (share > 0 ? std::lerp(at_level(finer), at_level(finer + 1), share) : at_level(finer)) / full_luma;
}

}  // namespace chorus
