#pragma once

#include <functional>

#include "chorus/core/image.hpp"
#include "tests/support/files.hpp"

namespace chorus::test {

/// Linear light at shares of a picture's width and height.
using Painter = std::function<Rgb(float u, float v)>;

/// Writes a panorama, and returns the change that makes it a rig's scene.
[[nodiscard]] std::string panorama(Folder& folder, const Painter& paint);
[[nodiscard]] std::string grey_world(Folder& folder);

/// The 24 patches in their black frame, filling the picture.
[[nodiscard]] Rgb colour_checker(float u, float v);

[[nodiscard]] Image painted(Size size, const Painter& paint);
/// Between pixels.
[[nodiscard]] Rgb light_at(const Image& picture, FramePoint point);

/// The mean linear light of a part of a picture, given in shares of it.
[[nodiscard]] Rgb mean_light(const Image& picture, float left = 0, float top = 0, float right = 1, float bottom = 1);

}  // namespace chorus::test
