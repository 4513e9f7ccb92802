#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <optional>

#include "chorus/core/devices.hpp"
#include "hw/src/formats/orientation.hpp"
#include "hw/src/gstreamer/decoder.hpp"
#include "hw/src/gstreamer/video_formats.hpp"

namespace chorus {

inline constexpr GstClockTime longest_wait_for_video = 10 * GST_SECOND;

/// A clip or a pipeline, as its first frame showed it to be.
struct VideoInput {
  Decoder::Setup setup;  ///< Opens it again, with frames that fit `stream`.
  StreamFormat stream;
  SourceInfo info;                       ///< With the format and any warnings, but without a rate or a length.
  std::optional<Seconds> stated_period;  ///< From the caps.
  Orientation tag;
};

}  // namespace chorus

#endif
