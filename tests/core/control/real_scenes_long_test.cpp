// White balance on the half of Cube+ that played no part in its design or its training.

#include <numeric>

#include <fmt/format.h>

#include "chorus/group/stepper.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/cube_scenes.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

struct ErrorFigures {
  double mean;
  double median;
  double worst_quarter;
};

ErrorFigures figures_of(const std::string& name, std::vector<double> errors) {
  std::ranges::sort(errors);
  const auto mean_from = [&](std::ptrdiff_t first) {
    return std::accumulate(errors.begin() + first, errors.end(), 0.0) / static_cast<double>(std::ssize(errors) - first);
  };
  const ErrorFigures figures{mean_from(0), errors[errors.size() / 2], mean_from(std::ssize(errors) * 3 / 4)};
  MESSAGE(fmt::format("{}: mean {:.2f}°, median {:.2f}°, worst quarter {:.2f}°", name, figures.mean, figures.median,
                      figures.worst_quarter));
  return figures;
}

std::string cube_curve() {
  std::string rows;
  for (const ColourModel::CurvePoint& point : cube_camera().curve) {
    rows +=
        fmt::format("[{}, {}, {}],", point.temperature.value, std::exp2(point.grey.red), std::exp2(point.grey.blue));
  }
  return "defaults.tuning.awb_curve=[" + rows + "]";
}

// Through a `Stepper`, with no sensor named, so the light level is unknown.
ErrorFigures errors_of_chorus(const std::vector<LitScene>& scenes, int side, bool with_curve) {
  const Rig rig = rig_of("[[camera]]\nname = 'c'\nsource.type = 'sim'", with_curve ? Changes{cube_curve()} : Changes{});
  std::vector<double> errors;
  for (const LitScene& scene : scenes) {
    const Statistics statistics = regridded(scene.statistics, {side, side});
    const Rgb gains = Stepper(rig).step(std::array{&statistics})[0].wb_gains;
    errors.push_back(angle_between(Rgb::all(1) / gains, scene.light));
  }
  return figures_of(fmt::format("{0}×{0} zones, {1} the curve", side, with_curve ? "with" : "without"), errors);
}

TEST_CASE("on real scenes the mean error is at most 0.55 of grey world's") {
  NEEDS_DATA();
  const std::vector<LitScene> scenes = cube_scenes(CubeHalf::held_out);
  REQUIRE_EQ(scenes.size(), 853);
  std::vector<double> errors;
  for (const LitScene& scene : scenes) {
    Rgb sum;
    for (const Zone& zone : scene.statistics.zones) {
      sum += zone.mean;
    }
    errors.push_back(angle_between(sum, scene.light));
  }
  const ErrorFigures grey_world = figures_of("grey world", errors);
  for (const int side : {32, 15}) {
    CHECK_LE(errors_of_chorus(scenes, side, true).mean, 0.55 * grey_world.mean);
    CHECK_LE(errors_of_chorus(scenes, side, false).mean, 0.65 * grey_world.mean);
  }
}

}  // namespace
}  // namespace chorus::test
