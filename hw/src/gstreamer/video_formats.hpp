#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <string>

#include <gst/video/video.h>

#include "chorus/core/image.hpp"

namespace chorus {

/// GStreamer's description of pictures of a format, with its default strides. Throws `Error` for Bayer.
[[nodiscard]] GstVideoInfo video_info_of(const ImageFormat& format);

/// How a source's frames are taken from GStreamer.
struct StreamFormat {
  ImageFormat format;
  std::string caps;  ///< They keep the frames in that format, also if the stream changes its own.
};

/// The caps of all layouts that can be taken as they are.
[[nodiscard]] std::string native_caps();

/// A stream's own layout, matrix and range wherever an `Image` can have them. Otherwise the nearest layout that loses
/// no chroma, or else RGB.
[[nodiscard]] StreamFormat choose_stream_format(const GstVideoInfo& stream);

}  // namespace chorus

#endif
