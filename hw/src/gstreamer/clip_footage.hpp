#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include "hw/src/gstreamer/video_input.hpp"
#include "hw/src/playback/footage.hpp"

namespace chorus {

/// A clip, or a pipeline that is not live, as footage. `first_run` has given frames with `first_times` so far.
/// `camera_period` is the rate of frames that have no times. Throws `InputError`.
[[nodiscard]] Footage footage_of(const VideoInput& input, Decoder& first_run,
                                 std::vector<std::optional<Duration>> first_times, Seconds camera_period);

}  // namespace chorus

#endif
