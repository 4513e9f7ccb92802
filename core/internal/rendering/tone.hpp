#pragma once

#include "chorus/core/curve.hpp"
#include "chorus/core/isp.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct ToneStyle {
  const PointCurve* gamma = nullptr;  ///< Replaces the toe and sRGB, unless it is null or empty.
  double encoding = 1;                ///< 0 leaves the output linear.
  double haze = 0;                    ///< A veil to take off, where 1 is white without headroom.
  double lift = 0;                    ///< Global tone mapping: how far shadows are raised, from 0 to 1.
};

/// The look that all cameras share: a toe for contrast, a shoulder that takes `white` to 1, then sRGB.
/// Its input is the scene divided by `white`. If the sensor clips earlier, at an input of `clip` below 1, the tones
/// just under `clip` rise to white. Otherwise clipped areas would come out grey.
[[nodiscard]] ToneCurve make_tone_curve(double white, double clip, const ToneStyle& style = {});

}  // namespace chorus
#pragma GCC visibility pop
