// Matching raw cameras from zones that are larger than the patches.

#include <fmt/format.h>

#include "chorus/group/stepper.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

constexpr Size coarse_grid{15, 15};

/// Two raw cameras before a wall of coloured tiles. The second sees it shifted and smaller, so no two zones coincide.
/// It shares nothing with the simulator.
class TiledWall {
 public:
  explicit TiledWall(std::uint32_t seed) {
    Dice dice(seed);
    std::ranges::generate(tiles_, [&] {
      return Rgb::of(dice.real(0.4, 0.65), 1, dice.real(0.45, 0.75)) * static_cast<float>(std::exp2(dice.real(-4, -2)));
    });
  }

  [[nodiscard]] static Rig rig(const Changes& changes = {}) {
    return rig_of(R"(
group.mode = "stitch"
group.stitch.local_exposure = 0
group.overlap = [{ cameras = ["a", "b"], rectangles = [[360, 0, 240, 480], [0, 50, 200, 400]] }]
defaults = { sensor = "imx290", source = { type = "sim", size = [600, 480] } }
camera = [{ name = "a" }, { name = "b" }])",
                  changes);
  }

  /// Returns how much more gain the second camera gets than the first, in the middle of the overlap.
  [[nodiscard]] Rgb match(Stepper& stepper, Rgb second_response, int steps) const {
    const Statistics first = zones({0, 0}, 1, Rgb::all(1));
    const Statistics second = zones({360, -60}, 1.2F, second_response);
    const std::array inputs{CameraInput{.statistics = &first, .exposure = Exposure{}},
                            CameraInput{.statistics = &second, .exposure = Exposure{}}};
    for (int step = 0; step < steps; ++step) {
      stepper.advance(inputs);
    }
    const auto gain = [&](std::size_t camera, float u, float v) {
      const CameraControls& controls = stepper.controls()[camera];
      return controls.parameters.gains * controls.parameters.mesh->at(u, v) *
             static_cast<float>(controls.exposure.total().count());
    };
    return gain(1, 100.F / 600, 250.F / 480) / gain(0, 480.F / 600, 0.5F);
  }

 private:
  static constexpr Size tile_grid{24, 12};
  static constexpr float tile_side = 53;

  [[nodiscard]] Statistics zones(std::array<float, 2> origin, float scale, Rgb response) const {
    constexpr Size samples{coarse_grid.width * 10, coarse_grid.height * 10};
    Statistics statistics{coarse_grid, std::vector<Zone>(coarse_grid.area())};
    for (int y = 0; y < samples.height; ++y) {
      for (int x = 0; x < samples.width; ++x) {
        const float across = origin[0] + scale * 600 * cell_position(x, samples.width);
        const float down = 70 + origin[1] + scale * 480 * cell_position(y, samples.height);
        const Rgb tile =
            tiles_[tile_grid.index(static_cast<int>(across / tile_side), static_cast<int>(down / tile_side))];
        statistics.zones[coarse_grid.index(x / 10, y / 10)].mean += tile * response / 100;
      }
    }
    return statistics;
  }

  std::array<Rgb, tile_grid.area()> tiles_;
};

double largest_ev(Rgb ratio) { return std::max(std::log2(brightest(ratio)), -std::log2(darkest(ratio))); }

TEST_CASE("cameras that agree get no correction from coarse zones, and those that differ get the right one") {
  for (std::uint32_t seed = 0; seed < 8; ++seed) {
    CAPTURE(seed);
    const TiledWall wall(seed);
    Stepper equal(TiledWall::rig());
    CHECK_LE(largest_ev(wall.match(equal, Rgb::all(1), 10)), 0.002);
    const Rgb response{0.75F, 0.8F, 0.9F};
    Stepper unequal(TiledWall::rig());
    CHECK_LE(largest_ev(wall.match(unequal, response, 10) * response), 0.04);
  }
}

TEST_CASE("a camera that jumps is followed at once from coarse zones too") {
  const TiledWall wall(1);
  Stepper stepper(TiledWall::rig());
  static_cast<void>(wall.match(stepper, Rgb::all(1), 40));
  CHECK_LE(largest_ev(wall.match(stepper, Rgb::all(0.5F), 2) * 0.5F), 0.1);
}

TEST_CASE("nothing lasting is learned without evidence, and what was learned is not given up without any") {
  Folder folder;
  const Changes learned{"group.stitch.learned=" + (folder / "learned.toml").string()};
  const auto learn_from = [&](Rgb response) {
    Stepper stepper(TiledWall::rig());
    const Rgb ratio = TiledWall(1).match(stepper, response, 60);
    stepper.save_learned(folder / "learned.toml");
    return ratio;
  };
  static_cast<void>(learn_from(Rgb::all(1)));
  Stepper from_nothing(TiledWall::rig(learned));
  CHECK_LE(largest_ev(TiledWall(2).match(from_nothing, Rgb::all(1), 0)), 0.002);

  const Rgb response{0.75F, 0.8F, 0.9F};
  const Rgb ratio = learn_from(response);
  Stepper elsewhere(TiledWall::rig(learned));
  CHECK_LE(largest_ev(TiledWall(2).match(elsewhere, response, 30) / ratio), 0.005);
}

}  // namespace
}  // namespace chorus::test
