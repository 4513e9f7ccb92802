#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <string>

#include <gst/video/video.h>

#include "hw/internal/gst_pictures.hpp"
#include "hw/src/gstreamer/colour_keys.hpp"

namespace chorus {

/// How a source's frames are taken from GStreamer.
struct StreamFormat {
  ImageFormat format;
  std::string caps;       ///< They keep the frames in that format, also if the stream changes its own.
  SignalColours colours;  ///< Unless they are sRGB's, frames are converted from `caps` to `format`, which is then RGB.
};

/// A stream's own layout, matrix and range wherever an `Image` can have them. Otherwise the nearest layout that loses
/// no chroma, or else RGB. Adds a warning for each tag that is not honoured.
[[nodiscard]] StreamFormat choose_stream_format(const GstVideoInfo& stream, const ColourKeys& keys,
                                                std::vector<std::string>& warnings);

}  // namespace chorus

#endif
