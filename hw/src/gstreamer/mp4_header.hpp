#pragma once

#include <istream>
#include <optional>
#include <vector>

#include "hw/src/formats/orientation.hpp"

namespace chorus {

/// What an MP4 or MOV file says of a video track, and GStreamer 1.22 misreads or leaves out.
struct Mp4VideoTrack {
  /// From the track's matrix. Nothing if that turns by other than quarters.
  std::optional<Orientation> orientation = Orientation{};
  bool full_range = false;
};

/// Whether a file begins as an MP4, but has no whole `moov` box.
[[nodiscard]] bool is_mp4_without_index(std::istream& file);

/// The video tracks in their order, as far as the file can be read.
[[nodiscard]] std::vector<Mp4VideoTrack> read_mp4_video_tracks(std::istream& file);

}  // namespace chorus
