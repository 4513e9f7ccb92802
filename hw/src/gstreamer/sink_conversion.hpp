#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <string>

#include "chorus/core/image.hpp"
#include "hw/src/gstreamer/launch.hpp"

namespace chorus {

/// Passes pictures through untouched if the pipeline accepts them, and converts them otherwise.
inline constexpr std::string_view plain_conversion = "videoconvert name=chorus_conversion ! ";

/// A colorimetry under which the pipeline behind `plain_conversion` takes these pictures as they are. Empty if it takes
/// their own, or would need a conversion anyway.
[[nodiscard]] std::string colorimetry_for(const Launch& launch, const GstCaps* pictures);

/// The elements to put ahead of a sink's pipeline, for the pictures of a processed camera.
///
/// They pass YUV through untouched if the pipeline accepts it, and convert it otherwise. Where its layout or encoding
/// would get lost on the way, as in a file of bare pixels, they give RGB. Throws `InputError`.
[[nodiscard]] std::string conversion_for(const std::string& pipeline, const ImageFormat& pictures);

/// Whether a pipeline begins by converting RGB to YUV, so that pictures in this 4:2:0 format can stand in for RGB.
/// Throws `InputError`.
[[nodiscard]] bool converts_rgb_to(const std::string& pipeline, const ImageFormat& pictures);

}  // namespace chorus

#endif
