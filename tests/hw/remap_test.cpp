#include "hw/src/view/remap.hpp"

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/grid.hpp"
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

}  // namespace
}  // namespace chorus::test
