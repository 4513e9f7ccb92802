#include "hw/src/isp/focus_statistics.hpp"

#include <algorithm>

#include "core/internal/base/raw_rows.hpp"
#include "hw/src/isp/raw_code.hpp"
#include "hw/src/isp/stripe.hpp"
#include "hw/src/isp/zone_sampling.hpp"

namespace chorus {
namespace {

/// One zone's Bayer quads.
struct GreenPatch {
  Size size;
  std::vector<float> levels;

  [[nodiscard]] float at(int x, int y) const { return levels[size.index(x, y)]; }

  /// The mean squared difference between cells that lie `dx` and `dy` apart.
  [[nodiscard]] float contrast(int dx, int dy) const {
    float sum = 0;
    for (int y = dy; y < size.height; ++y) {
      for (int x = dx; x < size.width; ++x) {
        const float step = at(x, y) - at(x - dx, y - dy);
        sum += step * step;
      }
    }
    return sum / static_cast<float>(std::max(1, (size.width - dx) * (size.height - dy)));
  }

  void halve_into(GreenPatch& half) const {
    half.size = {size.width / 2, size.height / 2};
    half.levels.clear();
    for (int y = 0; y + 1 < size.height; y += 2) {
      for (int x = 0; x + 1 < size.width; x += 2) {
        half.levels.push_back((at(x, y) + at(x + 1, y) + at(x, y + 1) + at(x + 1, y + 1)) / 4);
      }
    }
  }
};

}  // namespace

void measure_focus(const Image& frame, const IspParameters& parameters, int first_row, int end_row,
                   Statistics& statistics) {
  constexpr float highlight = 0.9F;
  const ImageFormat& format = frame.format();
  const auto largest = static_cast<float>((1 << format.bits) - 1);
  const float black = parameters.black_level * largest;
  const float scale = 1 / (parameters.white_level * largest - black);
  const auto level = [&](const std::uint8_t* row, int x) {
    return (static_cast<float>(raw_code(row, format.bits, x)) - black) * scale;
  };
  RawRows rows(frame);
  const int green = bayer_channel(format.bayer, 0, 0) == 1 ? 0 : 1;
  const Size grid = statistics.focus_grid;
  GreenPatch fine;
  GreenPatch coarse;
  for (int index = first_row * grid.width; index < end_row * grid.width; ++index) {
    const auto [left, right] = zone_range(index % grid.width, grid.width, format.size.width);
    const auto [top, bottom] = zone_range(index / grid.width, grid.height, format.size.height);
    fine.size = {(right - left) / 2, (bottom - top) / 2};
    fine.levels.clear();
    float sum = 0;
    float highlights = 0;
    rows.limit_to(left, right);
    for (int y = top; y < bottom; y += 2) {
      const std::array pair{rows(0, y), rows(0, y + 1)};
      for (int x = left; x < right; x += 2) {
        fine.levels.push_back((level(pair[0], x + green) + level(pair[1], x + 1 - green)) / 2);
        sum += fine.levels.back();
        highlights += fine.levels.back() > highlight ? 1 : 0;
      }
    }
    fine.halve_into(coarse);
    const auto count = static_cast<float>(fine.levels.size());
    statistics.focus[index] = {coarse.contrast(1, 0), coarse.contrast(0, 1), fine.contrast(1, 0),
                               fine.contrast(0, 1),   sum / count,           highlights / count};
  }
}

}  // namespace chorus
