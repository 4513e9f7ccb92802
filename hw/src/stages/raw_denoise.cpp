#include "hw/src/stages/noise_ramp.hpp"

namespace chorus {

// The mean of a pixel and its neighbours, each of which counts only as far as noise could have moved it.
MosaicStage denoise_mosaic(const MosaicLevels& levels, float strength) {
  return [ramp = NoiseRamp(levels, 2 * strength)](const MosaicWindow& in, Short* out) {
    for_each_column(0, in.width, [rows = in.rows, ramp, out](int x) {
      constexpr Short ninth = 65536 / 9;
      const Short own = rows[2][x];
      const Short limit = ramp.at(own);
      Short pull = 4;
      for_neighbours(rows, x, [&](Short near) { pull = static_cast<Short>(pull + within(near - own, -limit, limit)); });
      out[x] = greater(own + scaled_down(pull, ninth), 0);
    });
  };
}

}  // namespace chorus
