#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "hw/internal/calibration.hpp"

namespace chorus {
namespace {

// A mistake in the order of the options would otherwise give a curve that runs backwards.
void check_order_of_lights(const std::vector<CheckerResult>& checkers) {
  for (std::size_t i = 1; i < checkers.size(); ++i) {
    const CheckerResult& warmer = checkers[i - 1];
    const CheckerResult& cooler = checkers[i];
    if (warmer.grey.r / warmer.grey.b <= cooler.grey.r / cooler.grey.b) {
      throw InputError(
          fmt::format("the checker at {} K is no warmer than the one at {} K; give each --checker its own --kelvin, in "
                      "the same order",
                      warmer.light.value, cooler.light.value));
    }
  }
}

}  // namespace

void calibrate_colour(std::vector<CheckerResult> checkers, const Tuning& tuning, TuningWriter& writer) {
  std::ranges::sort(checkers, {}, [](const CheckerResult& checker) { return checker.light.value; });
  check_order_of_lights(checkers);

  // Each light gives one point of the curve. Elsewhere it has the shape that the sensor's description implies, moved
  // to pass through those points.
  ColourModel offsets;
  std::map<double, std::array<double, 2>> greys;
  std::map<double, Matrix3> matrices;
  for (const CheckerResult& checker : checkers) {
    offsets.curve.push_back({checker.light, Chroma::of(checker.grey) - tuning.colour.grey(checker.light)});
    greys[checker.light.value] = {checker.grey.r, checker.grey.b};
    matrices[checker.light.value] = checker.matrix;
  }
  for (const ColourModel::CurvePoint& point : tuning.colour.curve) {
    const Rgb grey = Rgb::all(1) / (point.grey + offsets.grey(point.temperature)).gains();
    greys.try_emplace(point.temperature.value, std::array<double, 2>{grey.r, grey.b});
  }
  writer.set_curve(greys);
  writer.set_matrices(matrices);
  if (checkers.size() == 1) {
    writer.set("tuning", "awb_usual_kelvin", checkers.front().light.value);
  }
}

}  // namespace chorus
