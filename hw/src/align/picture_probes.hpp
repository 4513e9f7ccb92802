#pragma once

#include "chorus/core/image.hpp"
#include "chorus/core/optics.hpp"

// Sparse measures of pictures, cheap enough for a running group.
namespace chorus {

/// The brightness at a point, in linear light: the mean of two pixels on a diagonal.
[[nodiscard]] float luma_near(const Image& picture, FramePoint point);

/// How far small parts of a picture typically differ from their neighbours, in EV, beyond what noise explains.
/// Whatever covers a lens is far out of focus, and leaves next to none.
[[nodiscard]] double coarse_detail_ev(const Image& picture);

}  // namespace chorus
