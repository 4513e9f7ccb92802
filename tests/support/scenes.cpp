#include "tests/support/scenes.hpp"

#include <fmt/core.h>

#include "core/internal/base/grid.hpp"
#include "hw/internal/calibration.hpp"
#include "hw/internal/canvas.hpp"

namespace chorus::test {

std::string panorama(Folder& folder, const Painter& paint) {
  constexpr Size size{256, 128};
  std::string bytes = fmt::format("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {} +X {}\n", size.height, size.width);
  for (int i = 0; i < size.width * size.height; ++i) {
    const Rgb light = paint(cell_position(i % size.width, size.width), cell_position(i / size.width, size.height));
    int exponent = 0;
    std::frexp(brightest(light), &exponent);
    for (int channel = 0; channel < 3; ++channel) {
      bytes += static_cast<char>(static_cast<int>(std::ldexp(light[channel], 8 - exponent)));
    }
    bytes += static_cast<char>(exponent + 128);
  }
  return "scene.path=" + folder.write("scene.hdr", bytes).string();
}

std::string grey_world(Folder& folder) {
  return panorama(folder, [](float /*u*/, float /*v*/) { return Rgb::all(1); });
}

Rgb colour_checker(float u, float v) {
  const auto between_patches = [](float place) { return std::abs(std::remainder(place, 1.F)) < 0.06F; };
  return between_patches(u * 6) || between_patches(v * 4)
             ? Rgb::all(0.03F)
             : checker_colour(static_cast<int>(u * 6) + 6 * static_cast<int>(v * 4));
}

Image painted(Size size, const Painter& paint) {
  Image picture({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      set_light(picture, x, y, paint(cell_position(x, size.width), cell_position(y, size.height)));
    }
  }
  return picture;
}

Rgb mean_light(const Image& picture, float left, float top, float right, float bottom) {
  const auto column = [&](float share) { return static_cast<int>(share * static_cast<float>(picture.size().width)); };
  const auto row = [&](float share) { return static_cast<int>(share * static_cast<float>(picture.size().height)); };
  Rgb sum;
  for (int y = row(top); y < row(bottom); ++y) {
    Rgb of_row;
    for (int x = column(left); x < column(right); ++x) {
      of_row += light_at(picture, x, y);
    }
    sum += of_row;
  }
  return sum / static_cast<float>((row(bottom) - row(top)) * (column(right) - column(left)));
}

Rgb light_at(const Image& picture, FramePoint point) {
  const int width = picture.size().width;
  Rgb light;
  for (const Tap& tap : cell_taps(picture.size(), point.u, point.v)) {
    light += light_at(picture, static_cast<int>(tap.index) % width, static_cast<int>(tap.index) / width) * tap.weight;
  }
  return light;
}

}  // namespace chorus::test
