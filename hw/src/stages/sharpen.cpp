#include "hw/src/stages/picture_stages.hpp"

namespace chorus {

// An unsharp mask that leaves the smallest differences alone, as noise, and limits the largest, against halos.
PictureStage sharpen(float strength) {
  return [factor = static_cast<Short>(strength * 8192)](const Image& in, int y, Image& out) {
    filter_luma(in, y, out,
                [factor](const std::uint8_t* above, const std::uint8_t* own, const std::uint8_t* below, int x) {
                  constexpr int noise = 8;
                  constexpr int most_step = 12;
                  const auto eighths = static_cast<Short>(4 * own[x] - own[x - 1] - own[x + 1] - above[x] - below[x]);
                  const Short halves = scaled_down(2 * (eighths - within(eighths, -noise, noise)), factor);
                  return within(own[x] + within(static_cast<Short>(halves + 1) >> 1, -most_step, most_step), 0, 255);
                });
  };
}

}  // namespace chorus
