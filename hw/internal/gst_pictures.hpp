#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <gst/video/video.h>

#include "chorus/core/image.hpp"
#include "hw/internal/gst_owned.hpp"

// Pictures as GStreamer's buffers. In each call, `info` is `video_info_of` the picture's format, and the picture is
// mapped.
#pragma GCC visibility push(default)
namespace chorus {

/// GStreamer's description of pictures of a format, with its default strides. Throws `Error` for Bayer.
[[nodiscard]] GstVideoInfo video_info_of(const ImageFormat& format);

/// The caps of all layouts that an `Image` can have.
[[nodiscard]] std::string native_caps();

/// Whether a picture has the strides and plane offsets that every element can read.
[[nodiscard]] bool has_default_strides(const Image& picture, const GstVideoInfo& info);

/// A read-only buffer in the picture's own memory or dmabufs, with its strides. It keeps the picture for as long as it
/// lives.
[[nodiscard]] Owned<GstBuffer> wrap_in_buffer(const std::shared_ptr<const Image>& picture, const GstVideoInfo& info);

/// A copy with the default strides. Its padding is zero. Throws `Error`.
[[nodiscard]] Owned<GstBuffer> copy_to_buffer(const Image& picture, const GstVideoInfo& info);

}  // namespace chorus
#pragma GCC visibility pop

#endif
