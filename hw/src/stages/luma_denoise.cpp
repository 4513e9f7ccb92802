#include <cmath>

#include "hw/src/stages/picture_stages.hpp"

namespace chorus {

// The mean of three by three pixels, each of which counts only up to a few codes away.
PictureStage denoise_luma(float strength) {
  return [limit = static_cast<Short>(std::lround(8 * strength))](const Image& in, int y, Image& out) {
    filter_luma(in, y, out,
                [limit](const std::uint8_t* above, const std::uint8_t* own, const std::uint8_t* below, int x) {
                  const auto pull = [&](int near) { return within(near - own[x], -limit, limit); };
                  const auto of_row = [&](const std::uint8_t* row) {
                    return pull(row[x - 1]) + pull(row[x]) + pull(row[x + 1]);
                  };
                  return own[x] + scaled_down(of_row(above) + of_row(own) + of_row(below) + 4, 65536 / 9 + 1);
                });
  };
}

}  // namespace chorus
