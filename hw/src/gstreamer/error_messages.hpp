#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <span>
#include <string>

#include "hw/src/gstreamer/launch.hpp"

// GStreamer's errors in words that tell a user what to change. All are printable, and hold no password of a URL.
namespace chorus {

/// Why a description could not be parsed, with the package of an element that is not installed.
[[nodiscard]] std::string explain_parse_error(const GError& error);

/// An error on a pipeline's bus, with its element, that element's file or address, and the likely cause.
[[nodiscard]] std::string explain_error(const Launch& launch, GstMessage* message,
                                        std::span<const std::string> lacking_decoders);

/// The media type, if a message says that there is no plug-in for a container or its video. Otherwise nothing.
[[nodiscard]] std::string lacking_decoder(GstMessage* message);

}  // namespace chorus

#endif
