#pragma once

#include "chorus/core/isp.hpp"

namespace chorus {

/// The look that all cameras share: a toe for contrast, a shoulder that takes `white` to 1, then sRGB.
/// Its input is the scene divided by `white`. A camera that clips below that, at `clip`, has its last
/// tones drawn up, so that what it could not measure is white and not grey.
[[nodiscard]] ToneCurve make_tone_curve(double white, double clip);

}  // namespace chorus
