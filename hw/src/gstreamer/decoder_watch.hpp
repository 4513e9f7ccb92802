#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <gst/video/video.h>

#include "hw/src/gstreamer/packet_ledger.hpp"

namespace chorus {

/// Makes a decoder go on after damage, and account for every frame. A frame that is lost or cannot be trusted becomes
/// an event in its place in the stream. `gets_whole_jpegs` says that each buffer is one picture, whatever its caps.
void watch_decoder(GstVideoDecoder* decoder, bool gets_whole_jpegs);

/// The frame that an event stands for, if it is one of those.
[[nodiscard]] std::optional<PacketFate> damaged_frame_in(GstEvent* event);

/// How many more packets than its own a decoder's first key frame took to come out.
[[nodiscard]] int reorder_delay_of(GstVideoDecoder* decoder);

}  // namespace chorus

#endif
