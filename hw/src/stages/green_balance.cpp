#include "hw/src/isp/stripe.hpp"
#include "hw/src/stages/mosaic_stages.hpp"

namespace chorus {

// Each green moves half way to the local mean of the other. Detail affects both means alike, and so cancels out.
MosaicStage balance_greens(const MosaicLevels& levels, BayerOrder order, float strength) {
  return [black = levels.black, order, strength](const MosaicWindow& in, Short* out) {
    const int green = bayer_channel(order, 0, in.y) == 1 ? 0 : 1;
    for_each_column(0, in.width, [r = in.rows, black, green, strength, out](int x) {
      constexpr float most_imbalance = 0.1F;
      const float own = r[2][x];
      const float other = static_cast<float>(r[1][x - 1] + r[1][x + 1] + r[3][x - 1] + r[3][x + 1]) / 4;
      const float same = own / 2 + static_cast<float>(r[0][x] + r[4][x] + r[2][x - 2] + r[2][x + 2]) / 8;
      const float limit = (x & 1) == green ? most_imbalance * std::abs(own - black) : 0;
      const float step = std::min(std::max(other - same, -limit), limit);
      out[x] = static_cast<Short>(code_of(own + step * strength / 2, largest_working_code));
    });
  };
}

}  // namespace chorus
