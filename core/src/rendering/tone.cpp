#include "core/internal/rendering/tone.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/colour/highlights.hpp"

namespace chorus {
namespace {

// Takes the veil off, and stretches what is left so that `white` stays where it is.
double remove_haze(double light, double haze, double white) {
  // Shadows that are darker than the veil keep this share of their light, and so their detail.
  constexpr double least_share = 0.1;
  return std::max(light - haze, least_share * light) * white / (white - haze);
}

double compress_highlights(double light, double white) {
  // Tones up to about an EV above mid grey, skin among them, stay linear.
  constexpr float knee = 0.4F;
  return shoulder(static_cast<float>(light), knee, static_cast<float>(white));
}

double lift_shadows(double light, double lift) {
  // At full strength the slope at black is 1 + 3, which is 2 EV.
  constexpr double most_added_slope = 3;
  const double added_slope = most_added_slope * lift;
  return light * (1 + added_slope) / (1 + added_slope * light);
}

// Darkens the deepest shadows, which adds contrast and hides noise and flare.
double apply_toe(double light) {
  // The toe ends about 3 EV below mid grey. Its slope stays above zero, so no detail is cut off.
  constexpr double width = 0.02;
  constexpr double slope_at_black = 0.35;
  const auto curve = [](double at) { return at * (at + slope_at_black * width) / (at + width); };
  return curve(light) / curve(1);
}

// How far a knot is drawn to white, from 0 to 1, because the sensor clips at an input of `clip`.
double clip_whitening(int knot, double clip) {
  // Only the last quarter below clipping is touched.
  constexpr double starts_at = 0.75;
  if (clip >= 1 || knot == 0) {
    return 0;
  }
  // A knot goes by the far end of its segment, so that the segment which holds `clip` is white throughout.
  const double segment_end = ToneCurve::knot(std::min(knot + 1, ToneCurve::segments));
  const double ramp = std::clamp((segment_end / clip - starts_at) / (1 - starts_at), 0.0, 1.0);
  return ramp * ramp;
}

}  // namespace

ToneCurve make_tone_curve(double white, double clip, const ToneStyle& style) {
  const bool own_gamma = style.gamma != nullptr && !style.gamma->empty();
  ToneCurve curve;
  for (int knot = 0; knot <= ToneCurve::segments; ++knot) {
    double light = remove_haze(ToneCurve::knot(knot) * white, style.haze, white);
    light = lift_shadows(compress_highlights(light, white), style.lift);
    light = std::lerp(own_gamma ? light : apply_toe(light), 1.0, clip_whitening(knot, clip));
    const double encoded = own_gamma ? style.gamma->at(light) : srgb_encode(static_cast<float>(light));
    curve.output[knot] = static_cast<float>(std::min(1.0, std::lerp(light, encoded, style.encoding)));
  }
  return curve;
}

}  // namespace chorus
