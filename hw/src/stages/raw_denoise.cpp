#include "hw/src/stages/noise_ramp.hpp"

namespace chorus {

// The mean of a pixel and its neighbours, whose differences from it are cut to what noise could explain.
MosaicStage denoise_mosaic(const MosaicLevels& levels, float strength) {
  return [ramp = NoiseRamp(levels, 2 * strength)](const MosaicWindow& in, Short* out) {
    for_each_column(0, in.width, [rows = in.rows, ramp, out](int x) {
      constexpr Short ninth = 65536 / 9;
      const Short own = rows[2][x];
      const Short limit = ramp.at(own);
      Short sum = 4;  // Rounds the division by nine.
      for_neighbours(rows, x,
                     [&](Short neighbour) { sum = static_cast<Short>(sum + within(neighbour - own, -limit, limit)); });
      out[x] = greater(own + scaled_down(sum, ninth), 0);
    });
  };
}

}  // namespace chorus
