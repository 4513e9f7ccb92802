#include "core/src/control/tone.hpp"

#include <algorithm>
#include <cmath>

#include "core/src/colour/highlights.hpp"

namespace chorus {
namespace {

double toe(double x) {
  constexpr double width = 0.02;
  constexpr double slope_at_black = 0.35;
  const auto curve = [](double at) { return at * (at + slope_at_black * width) / (at + width); };
  return curve(x) / curve(1);
}

}  // namespace

ToneCurve make_tone_curve(double white, double clip) {
  constexpr float knee = 0.4F;
  constexpr double lift_from = 0.75;
  ToneCurve curve;
  for (int knot = 0; knot <= ToneCurve::segments; ++knot) {
    const double x = ToneCurve::knot(knot);
    // The segment that holds `clip` must be white throughout.
    const double reach = clip < 1 && knot < ToneCurve::segments ? ToneCurve::knot(knot + 1) : x;
    const double lift = clip < 1 && knot > 0 ? std::clamp((reach / clip - lift_from) / (1 - lift_from), 0.0, 1.0) : 0;
    const double linear =
        std::lerp(toe(shoulder(static_cast<float>(x * white), knee, static_cast<float>(white))), 1.0, lift * lift);
    curve.output[knot] = std::min(1.F, srgb_encode(static_cast<float>(linear)));
  }
  return curve;
}

}  // namespace chorus
