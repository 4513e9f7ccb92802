#include <cmath>

#include "hw/src/stages/picture_stages.hpp"

namespace chorus {

// The mean of three by five samples, whose differences from the middle one are cut to a few codes.
PictureStage denoise_chroma(float strength) {
  return [limit = static_cast<Short>(std::lround(10 * strength))](const Image& in, int y, Image& out) {
    const int width = in.size().width;
    std::copy_n(in.row(y), width, out.row(y));
    std::copy_n(in.row(y + 1), width, out.row(y + 1));
    const std::uint8_t* above = chroma_of(in, std::max(y - 2, 0));
    const std::uint8_t* own = chroma_of(in, y);
    const std::uint8_t* below = chroma_of(in, std::min(y + 2, in.size().height - 2));
    std::uint8_t* to = chroma_of(out, y);
    std::copy_n(own, width, to);
    for_each_column(4, width - 4, [=](int x) {
      const auto difference = [&](int neighbour) { return within(neighbour - own[x], -limit, limit); };
      const auto row_sum = [&](const std::uint8_t* row) {
        return difference(row[x - 4]) + difference(row[x - 2]) + difference(row[x]) + difference(row[x + 2]) +
               difference(row[x + 4]);
      };
      to[x] = static_cast<std::uint8_t>(
          own[x] + scaled_down(row_sum(above) + row_sum(own) + row_sum(below) + 7, 65536 / 15 + 1));
    });
  };
}

}  // namespace chorus
