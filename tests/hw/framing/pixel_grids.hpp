#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "hw/src/framing/framing.hpp"

// Cropping, turning and mirroring by their definitions, one pixel at a time.
namespace chorus::test {

/// All that an image says of one pixel: R, G and B; Y, Cb and Cr; or its filter's colour and its first two codes.
using GridPixel = std::array<int, 3>;
using PixelGrid = std::vector<std::vector<GridPixel>>;

[[nodiscard]] inline GridPixel grid_pixel(const Image& image, int x, int y) {
  const ImageFormat& format = image.format();
  const std::uint8_t* row = image.plane_row(0, y);
  const int pair = x / 2;
  switch (format.layout) {
    case PixelLayout::rgb:
      return {row[3 * x], row[3 * x + 1], row[3 * x + 2]};
    case PixelLayout::nv12:
      return {row[x], image.plane_row(1, y / 2)[2 * pair], image.plane_row(1, y / 2)[2 * pair + 1]};
    case PixelLayout::i420:
      return {row[x], image.plane_row(1, y / 2)[pair], image.plane_row(2, y / 2)[pair]};
    case PixelLayout::yuyv:
      return {row[2 * x], row[4 * pair + 1], row[4 * pair + 3]};
    case PixelLayout::uyvy:
      return {row[2 * x + 1], row[4 * pair], row[4 * pair + 2]};
    case PixelLayout::bayer:
      break;
  }
  const auto code = [&](int exposure) {
    std::uint16_t word = 0;
    const int bytes = format.bits > 8 ? 2 : 1;
    std::memcpy(&word, image.plane_row(exposure, y) + bytes * x, bytes);
    return int{word};
  };
  constexpr std::array filters{"RGGB", "GRBG", "GBRG", "BGGR", "WWWW"};
  return {filters.at(static_cast<std::size_t>(format.bayer))[y % 2 * 2 + x % 2], code(0), code(format.exposures - 1)};
}

[[nodiscard]] inline PixelGrid grid_of(const Image& image) {
  PixelGrid grid(image.size().height);
  for (int y = 0; y < image.size().height; ++y) {
    for (int x = 0; x < image.size().width; ++x) {
      grid[y].push_back(grid_pixel(image, x, y));
    }
  }
  return grid;
}

[[nodiscard]] inline PixelGrid grid_cropped(const PixelGrid& grid, const PixelRectangle& crop) {
  PixelGrid part;
  for (int y = crop.top; y < crop.top + crop.size.height; ++y) {
    part.emplace_back(grid[y].begin() + crop.left, grid[y].begin() + crop.left + crop.size.width);
  }
  return part;
}

[[nodiscard]] inline PixelGrid grid_mirrored(PixelGrid grid, bool mirror = true) {
  for (std::vector<GridPixel>& row : grid) {
    std::reverse(row.begin(), mirror ? row.end() : row.begin());
  }
  return grid;
}

/// Clockwise: the left column, read upwards, becomes the top row.
[[nodiscard]] inline PixelGrid grid_turned(const PixelGrid& grid, int quarter_turns) {
  if (quarter_turns == 0) {
    return grid;
  }
  PixelGrid turned(grid.front().size());
  for (std::size_t x = 0; x < turned.size(); ++x) {
    for (std::size_t y = grid.size(); y > 0; --y) {
      turned[x].push_back(grid[y - 1][x]);
    }
  }
  return grid_turned(turned, quarter_turns - 1);
}

}  // namespace chorus::test
