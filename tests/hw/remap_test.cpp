#include "hw/src/view/remap.hpp"

#include <numeric>

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/grid.hpp"
#include "hw/internal/canvas.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/isp.hpp"

namespace chorus::test {
namespace {

TEST_CASE("every vector target looks up RGB and NV12 as plain bilinear sampling does, and mixes by share") {
  Dice dice(5);
  Image rgb({PixelLayout::rgb, {37, 21}});
  std::generate_n(rgb.row(0), rgb.format().bytes(), [&] { return dice.whole(0, 255); });
  Image nv12({.layout = PixelLayout::nv12, .size = {20, 12}, .encoding = {true, true}});
  for (int i = 0; i < 20 * 18; ++i) {
    nv12.row(0)[i] = static_cast<std::uint8_t>(i < 20 * 12 ? dice.whole(70, 180) : 115 + i % 2 * 30);
  }
  const std::array plain{rgb, to_rgb(nv12)};
  constexpr Size size{45, 9};
  std::vector<Remap::Texel> texels;
  for (int i = 0; i < size.width * size.height; ++i) {
    const auto point = [&] {
      return FramePoint{static_cast<float>(dice.real(-0.05, 1.05)), static_cast<float>(dice.real(-0.05, 1.05))};
    };
    texels.push_back({{i / 29 % 2, 1 - i / 29 % 2},
                      {point(), point()},
                      i / 50 % 2 == 0 ? 0 : static_cast<float>(dice.real(0.01, 0.5))});
  }
  const Remap remap(size, std::array{rgb.size(), nv12.size()}, [&](int x, int y) { return texels[size.index(x, y)]; });
  for_each_target([&](const char* /*name*/) {
    Image out({PixelLayout::rgb, size});
    remap.apply(std::array{std::make_shared<const Image>(rgb), std::make_shared<const Image>(nv12)}, out);
    float worst = 0;
    for (std::size_t byte = 0; byte < out.format().bytes(); ++byte) {
      const Remap::Texel& texel = texels[byte / 3];
      float expected = 0;
      for (std::size_t layer = 0; layer < 2; ++layer) {
        const Image& from = plain.at(texel.pictures[layer]);
        for (const Tap& tap : cell_taps(from.size(), texel.points[layer].u, texel.points[layer].v)) {
          expected += static_cast<float>(from.row(0)[std::size_t{3} * tap.index + byte % 3]) * tap.weight *
                      (layer == 0 ? 1 - texel.second_share : texel.second_share);
        }
      }
      worst = std::max(worst, std::abs(static_cast<float>(out.row(0)[byte]) - expected));
    }
    CHECK_LE(worst, 2.5);
  });
}

TEST_CASE("every vector target makes I420 of every YUV layout, with the chroma of each block's first pixel") {
  Dice dice(6);
  constexpr Size size{46, 8};
  constexpr ImageFormat grid{.layout = PixelLayout::i420, .size = {20, 12}, .encoding = {true, true}};
  // Runs of 13 begin in odd and even columns. Some have no picture, or only their second.
  std::vector<Remap::Texel> texels;
  for (int i = 0; i < size.width * size.height; ++i) {
    const auto point = [&] {
      return FramePoint{static_cast<float>(dice.real(0, 1)), static_cast<float>(dice.real(0, 1))};
    };
    const int run = i / 13;
    texels.push_back(
        {{run % 3, run % 5 - 2}, {point(), point()}, run % 2 == 0 ? 0 : static_cast<float>(i % 7 + 1) / 16});
  }
  const Remap remap(size, std::vector(3, grid.size), [&](int x, int y) { return texels[size.index(x, y)]; });
  for (const PixelLayout layout : {PixelLayout::nv12, PixelLayout::i420, PixelLayout::yuyv, PixelLayout::uyvy}) {
    std::vector<std::shared_ptr<const Image>> pictures(3);
    for (std::size_t index = 0; index < 2; ++index) {
      Image picture({.layout = layout, .size = grid.size, .encoding = grid.encoding});
      // Within the gamut, so that RGB clips nothing.
      std::generate_n(picture.row(0), picture.format().bytes(), [&] { return dice.whole(95, 160); });
      pictures[index] = std::make_shared<const Image>(std::move(picture));
    }
    for_each_target([&](const char* /*name*/) {
      Image rgb({PixelLayout::rgb, size});
      Image yuv({.layout = PixelLayout::i420, .size = size, .encoding = grid.encoding});
      convert_pixels(rgb, yuv);
      remap.apply(pictures, rgb);
      remap.apply(pictures, yuv);
      const Matrix3 encode = yuv_matrix(grid.encoding);
      double worst = 0;
      for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) {
          const auto expected = [&](std::size_t part) {
            const auto codes = codes_at(rgb, x, y);
            return std::inner_product(codes.begin(), codes.end(), encode[part].begin(), part == 0 ? 16.0 : 128.0);
          };
          const auto row = yuv_row(yuv, y);
          worst = std::max(worst, std::abs(row.luma(x) - expected(0)));
          if (x % 2 == 0 && y % 2 == 0) {
            worst = std::max({worst, std::abs(row.cb(x / 2) - expected(1)), std::abs(row.cr(x / 2) - expected(2))});
          }
        }
      }
      CHECK_LE(worst, 1.5);
    });
  }
}

}  // namespace
}  // namespace chorus::test
