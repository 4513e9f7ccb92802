#include "tests/support/wall.hpp"

#include <numbers>

#include <fmt/core.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {

Wall::Wall(int cameras, const WallLinks& links, const Flaw& flaw, int frames, Size size)
    : text_("group.mode = 'stitch'\n") {
  for (const auto& [a, b] : links) {
    text_ += fmt::format(
        "[[group.overlap]]\ncameras = ['c{0}', 'c{1}']\nrectangles = [[{2}, 0, {3}, {4}], [0, 0, {3}, {4}]]\n", a, b,
        size.width * 3 / 4, size.width / 4, size.height);
  }
  for (int camera = 0; camera < cameras; ++camera) {
    for (int frame = 0; frame < frames; ++frame) {
      write_png(
          folder_ / fmt::format("c{}-{}.png", camera, frame), painted(size, [&](float u, float v) {
            const float x = 2 * std::numbers::pi_v<float> * u / 0.75F;
            return flaw(camera, frame, u, v, Rgb{0.2F, 0.18F, 0.15F} * (1 + 0.3F * std::sin(3 * x) * std::cos(14 * v)));
          }));
    }
    text_ += fmt::format("[[camera]]\nname = 'c{0}'\nsource = {{ type = 'files', path = '{1}{0}-%d.png' }}\n", camera,
                         (folder_ / "c").string());
  }
}

Rgb unit_errors(int camera, int /*frame*/, float u, float v, Rgb light) {
  static const std::array<Rgb, 8> gains = [] {
    std::array<Rgb, 8> each;
    for (std::uint32_t seed = 0; seed < each.size(); ++seed) {
      Dice dice(seed);
      each[seed] = Rgb::of(dice.real(0.7, 1.3), dice.real(0.7, 1.3), dice.real(0.7, 1.3));
    }
    return each;
  }();
  return light * gains.at(static_cast<std::size_t>(camera)) * (1 - 0.4F * (u - 0.3F) * (u - v));
}

}  // namespace chorus::test
