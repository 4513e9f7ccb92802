#include "hw/internal/canvas.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

/// An RGB copy that fits within a size and is no larger than the picture. Each pixel is the mean of those it covers.
Image shrunk(const Image& picture, Size most) {
  const Size from = picture.size();
  const double scale =
      std::min({1.0, static_cast<double>(most.width) / from.width, static_cast<double>(most.height) / from.height});
  const auto scaled = [&](int side) { return std::max(1, static_cast<int>(std::lround(side * scale))); };
  const Size to{scaled(from.width), scaled(from.height)};
  Image small({PixelLayout::rgb, to});
  for (int y = 0; y < to.height; ++y) {
    for (int x = 0; x < to.width; ++x) {
      Rgb sum;
      float count = 0;
      for (int row = y * from.height / to.height; row < (y + 1) * from.height / to.height; ++row) {
        for (int column = x * from.width / to.width; column < (x + 1) * from.width / to.width; ++column, ++count) {
          sum += light_at(picture, column, row);
        }
      }
      set_light(small, x, y, sum / count);
    }
  }
  return small;
}

}  // namespace

Rgb light_at(const Image& picture, int x, int y) {
  const auto& linear = srgb_table();
  const auto [r, g, b] = codes_at(picture, x, y);
  return {linear[r], linear[g], linear[b]};
}

void set_light(Image& canvas, int x, int y, Rgb light) {
  for (int channel = 0; channel < 3; ++channel) {
    canvas.row(y)[3 * x + channel] = srgb_code(light[channel]);
  }
}

Image tiled(const Pictures& pictures, int columns, Size cell) {
  constexpr int gap = 8;
  constexpr Size smallest_tile{8, 8};
  std::vector<Image> tiles;
  Size largest = smallest_tile;
  for (const auto& picture : pictures) {
    tiles.push_back(picture ? shrunk(*picture, cell) : Image());
    largest = {std::max(largest.width, tiles.back().size().width),
               std::max(largest.height, tiles.back().size().height)};
  }
  const int count = static_cast<int>(tiles.size());
  const Size step{largest.width + gap, largest.height + gap};
  const int rows = (count + columns - 1) / columns;
  Image sheet({PixelLayout::rgb, {std::min(columns, count) * step.width - gap, rows * step.height - gap}});
  for (int index = 0; index < count; ++index) {
    const Image& tile = tiles[static_cast<std::size_t>(index)];
    const int left = index % columns * step.width + (largest.width - tile.size().width) / 2;
    const int top = index / columns * step.height + (largest.height - tile.size().height) / 2;
    for (int y = 0; y < tile.size().height; ++y) {
      std::copy_n(tile.row(y), tile.format().row_bytes(), sheet.row(top + y) + 3 * static_cast<std::size_t>(left));
    }
  }
  return sheet;
}

Rgb camera_colour(std::size_t camera) {
  constexpr std::array<Rgb, 8> colours{{{0.02F, 0.22F, 0.68F},
                                        {0.83F, 0.23F, 0.02F},
                                        {0.02F, 0.4F, 0.16F},
                                        {0.58F, 0.07F, 0.33F},
                                        {0.55F, 0.4F, 0.01F},
                                        {0.02F, 0.42F, 0.52F},
                                        {0.25F, 0.12F, 0.62F},
                                        {0.2F, 0.2F, 0.2F}}};
  return colours[camera % colours.size()];
}

}  // namespace chorus
