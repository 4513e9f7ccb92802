#pragma once

#include <filesystem>
#include <span>

#include "chorus/core/devices.hpp"
#include "core/internal/base/files.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// One camera's part of a recording. docs/formats.md describes the file.

struct TrackFrame {
  std::int64_t set = 0;
  Duration timestamp{};  ///< From the group's start.
  std::uint32_t sequence = 0;
  Exposure exposure;
  std::string_view pixels;  ///< Empty for a frame that arrived and was lost.
};

/// Only ever appends, so that whatever ends a run leaves all complete frames readable.
class TrackWriter {
 public:
  /// Both throw `Error`, this one also if the file exists.
  TrackWriter(std::filesystem::path path, const SourceInfo& source);
  void append(const TrackFrame& frame);

 private:
  void put(std::string_view bytes);

  std::filesystem::path path_;
  File file_;
};

struct Track {
  SourceInfo source;
  std::vector<TrackFrame> frames;  ///< They point into the bytes that were parsed.
  std::size_t bytes_left = 0;      ///< Behind the last complete frame.
};

/// Throws `InputError`.
[[nodiscard]] Track parse_track(std::string_view bytes);

}  // namespace chorus
#pragma GCC visibility pop
