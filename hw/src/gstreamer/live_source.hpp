#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include "hw/src/gstreamer/video_input.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Whether a pipeline that has given a frame reads from the network, and knows of no end. Such a stream is live,
/// though elements such as souphttpsrc do not say so.
[[nodiscard]] bool is_endless_network_stream(const Launch& launch);

/// Finds a live pipeline's rate from `first` and the next frames of `first_run`, which takes about a second.
[[nodiscard]] std::shared_ptr<const Source> open_live_source(const VideoInput& input, Decoder& first_run,
                                                             const DecodedFrame& first, const CameraSpec& camera,
                                                             std::shared_ptr<const Workers> workers);

}  // namespace chorus

#endif
