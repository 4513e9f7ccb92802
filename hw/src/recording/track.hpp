#pragma once

#include <string>
#include <string_view>

#include "chorus/core/devices.hpp"

// One camera's part of a recording. docs/formats.md describes the file.
namespace chorus {

/// What a track stores about a frame, apart from its pixels.
struct TrackFrame {
  std::int64_t set = 0;
  Duration timestamp{};  ///< From the group's start.
  std::uint32_t sequence = 0;
  Exposure exposure;
  bool isp_fault = false;  ///< The frame was sound, but its ISP job hung or threw.
};

/// A track is this header and then its frames. Cut off anywhere, it still gives all its complete frames.
[[nodiscard]] std::string encode_track_header(const SourceInfo& source);
/// `image` is mapped, or null for a frame that arrived without sound pixels.
[[nodiscard]] std::string encode_track_frame(const TrackFrame& frame, const Image* image);

struct RecordedFrame : TrackFrame {
  std::string_view pixels;  ///< Packed, and inside the bytes that were parsed. Empty if the frame had none.
};

struct Track {
  SourceInfo source;
  std::vector<RecordedFrame> frames;
  std::size_t bytes_left = 0;  ///< Behind the last complete frame.
};

/// Throws `InputError`.
[[nodiscard]] Track parse_track(std::string_view bytes);

/// Copies a stored frame into an image of its track's format, whatever the image's strides.
void copy_stored_pixels(const RecordedFrame& frame, Image& image);

}  // namespace chorus
