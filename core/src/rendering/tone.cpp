#include "core/internal/rendering/tone.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/colour/highlights.hpp"

namespace chorus {
namespace {

double toe(double x) {
  constexpr double width = 0.02;
  constexpr double slope_at_black = 0.35;
  const auto curve = [](double at) { return at * (at + slope_at_black * width) / (at + width); };
  return curve(x) / curve(1);
}

}  // namespace

ToneCurve make_tone_curve(double white, double clip, const ToneStyle& style) {
  constexpr float knee = 0.4F;
  constexpr double lift_from = 0.75;
  ToneCurve curve;
  for (int knot = 0; knot <= ToneCurve::segments; ++knot) {
    const double x = ToneCurve::knot(knot);
    // The segment that holds `clip` must be white throughout.
    const double reach = clip < 1 && knot < ToneCurve::segments ? ToneCurve::knot(knot + 1) : x;
    const double lift = clip < 1 && knot > 0 ? std::clamp((reach / clip - lift_from) / (1 - lift_from), 0.0, 1.0) : 0;
    const double clear = std::max(x * white - style.haze, 0.1 * x * white) * white / (white - style.haze);
    const double held = shoulder(static_cast<float>(clear), knee, static_cast<float>(white));
    const double raised = held * (1 + 3 * style.lift) / (1 + 3 * style.lift * held);
    const bool own_gamma = style.gamma != nullptr && !style.gamma->empty();
    const double linear = std::lerp(own_gamma ? raised : toe(raised), 1.0, lift * lift);
    const double encoded = own_gamma ? style.gamma->at(linear) : srgb_encode(static_cast<float>(linear));
    curve.output[knot] = static_cast<float>(std::min(1.0, std::lerp(linear, encoded, style.encoding)));
  }
  return curve;
}

}  // namespace chorus
