#include "hw/src/stages/noise_ramp.hpp"

namespace chorus {

MosaicStage correct_listed_defects(std::span<const std::array<int, 2>> listed) {
  return [listed](const MosaicWindow& in, Short* out) {
    std::copy_n(in.rows[2], in.width, out);
    auto defect = std::ranges::lower_bound(listed, in.y, {}, [](const auto& pixel) { return pixel[1]; });
    for (; defect != listed.end() && (*defect)[1] == in.y && (*defect)[0] < in.width; ++defect) {
      // The two opposite neighbours that agree best lie along any edge.
      const int x = (*defect)[0];
      const auto& r = in.rows;
      const std::array<std::array<Short, 2>, 4> pairs{
          {{r[2][x - 2], r[2][x + 2]}, {r[0][x], r[4][x]}, {r[0][x - 2], r[4][x + 2]}, {r[0][x + 2], r[4][x - 2]}}};
      const auto best = std::ranges::min(pairs, {}, [](const auto& pair) { return std::abs(pair[0] - pair[1]); });
      out[x] = static_cast<Short>((best[0] + best[1]) / 2);
    }
  };
}

// A pixel is defective if it lies further outside its neighbours' range than their spread and the noise explain.
MosaicStage correct_defects(const MosaicLevels& levels, float strength) {
  return [ramp = NoiseRamp(levels, 3 / strength)](const MosaicWindow& in, Short* out) {
    for_each_column(0, in.width, [rows = in.rows, ramp, out](int x) {
      Short low = largest_working_code;
      Short high = 0;
      for_neighbours(rows, x, [&](Short neighbour) {
        low = lesser(low, neighbour);
        high = greater(high, neighbour);
      });
      const Short own = rows[2][x];
      const Short clamped = within(own, low, high);
      const auto excess = static_cast<Short>(greater(own - clamped, clamped - own) - ramp.at(clamped));
      out[x] = excess > static_cast<Short>(high - low) ? clamped : own;
    });
  };
}

}  // namespace chorus
