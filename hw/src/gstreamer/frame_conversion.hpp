#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <gst/video/video.h>

#include "chorus/core/image.hpp"
#include "hw/src/formats/srgb_converter.hpp"

namespace chorus {

/// Whether `convert_to_srgb` reads a format: any whose samples are whole bytes or little-endian words.
[[nodiscard]] bool has_plain_samples(const GstVideoFormatInfo& format);

/// An RGB picture from all the bits of a frame, by the frame's own matrix and range.
[[nodiscard]] Image convert_to_srgb(const GstVideoFrame& frame, const SrgbConverter& converter);

}  // namespace chorus

#endif
