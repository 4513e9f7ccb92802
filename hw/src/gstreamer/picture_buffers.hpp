#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <gst/video/video.h>

#include "chorus/core/image.hpp"
#include "hw/src/gstreamer/launch.hpp"

// Pictures as GStreamer's buffers. In each call, `info` is `video_info_of` the picture's format, and the picture is
// mapped.
namespace chorus {

/// Whether a picture has the strides and plane offsets that every element can read.
[[nodiscard]] bool has_default_strides(const Image& picture, const GstVideoInfo& info);

/// A read-only buffer in the picture's own memory or dmabufs, with its strides. It keeps the picture for as long as it
/// lives.
[[nodiscard]] Owned<GstBuffer> wrap_in_buffer(const std::shared_ptr<const Image>& picture, const GstVideoInfo& info);

/// A copy with the default strides. Its padding is zero. Throws `Error`.
[[nodiscard]] Owned<GstBuffer> copy_to_buffer(const Image& picture, const GstVideoInfo& info);

}  // namespace chorus

#endif
