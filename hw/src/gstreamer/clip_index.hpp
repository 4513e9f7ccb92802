#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <filesystem>
#include <string>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

struct ClipIndex {
  std::vector<Duration> times;  ///< Of all frames, in the order of showing and as `Decoder` gives them.
  bool lacks_pts = false;       ///< They are times of decoding.
};

/// Reads through one stream of a file without decoding it. Empty if its frames have no times until they are decoded.
[[nodiscard]] ClipIndex index_clip(const std::filesystem::path& path, const std::string& stream_id);

}  // namespace chorus

#endif
