#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <functional>
#include <string>
#include <vector>

#include <gst/video/video.h>

#include "hw/src/gstreamer/colour_keys.hpp"

namespace chorus {

/// In a probe on events: if this one has caps, lets `change` alter their colorimetry. Absent tags are unknown.
void retag_colours(GstPadProbeInfo* probe, const std::function<void(const GstCaps*, GstVideoColorimetry&)>& change);

/// Gives the YUV that passes a pad all four tags: from the keys, or else its own, or else the usual ones.
/// GStreamer ignores a stream's range unless it also has a matrix.
void complete_colour_tags(GstPad* pad, const ColourKeys& keys);

/// The transfer and primaries to convert from. Adds a warning for each that cannot be honoured.
[[nodiscard]] SignalColours signal_colours_of(const GstVideoColorimetry& tags, const ColourKeys& keys,
                                              std::vector<std::string>& warnings);

}  // namespace chorus

#endif
