#include <cmath>

#include "hw/src/stages/picture_stages.hpp"

namespace chorus {

// The mean of three by three pixels, whose differences from the middle one are cut to a few codes.
PictureStage denoise_luma(float strength) {
  return [limit = static_cast<Short>(std::lround(8 * strength))](const Image& in, int y, Image& out) {
    filter_luma(in, y, out,
                [limit](const std::uint8_t* above, const std::uint8_t* own, const std::uint8_t* below, int x) {
                  const auto difference = [&](int neighbour) { return within(neighbour - own[x], -limit, limit); };
                  const auto row_sum = [&](const std::uint8_t* row) {
                    return difference(row[x - 1]) + difference(row[x]) + difference(row[x + 1]);
                  };
                  return own[x] + scaled_down(row_sum(above) + row_sum(own) + row_sum(below) + 4, 65536 / 9 + 1);
                });
  };
}

}  // namespace chorus
