#include <cmath>

#include "hw/src/stages/mosaic_stages.hpp"

namespace chorus {

std::vector<Short> decompanding_table(const PointCurve& curve, const MosaicLevels& levels, int bits, double shorter) {
  std::vector<Short> table(std::size_t{1} << bits);
  for (int code = 0; code < std::ssize(table); ++code) {
    const double signal = (std::ldexp(code, working_bits - bits) - levels.black) / levels.range;
    // Noise below black is kept, or it would lift the shadows.
    const double light = std::copysign(curve.at(std::abs(signal)), signal) / shorter;
    table[code] = static_cast<Short>(
        code_of(levels.black + static_cast<float>(std::min(light, 1.0)) * levels.range, largest_working_code));
  }
  return table;
}

void decompand_row(const std::uint8_t* row, int bits, int width, const Short* table, Short* out) {
  const auto* words = reinterpret_cast<const std::uint16_t*>(row);
  const auto largest = static_cast<std::uint16_t>((1 << bits) - 1);
  for (int x = 0; x < width; ++x) {
    out[x] = table[bits > 8 ? std::min(words[x], largest) : row[x]];
  }
}

}  // namespace chorus
