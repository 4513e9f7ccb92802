#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <filesystem>
#include <string>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

/// A chunk of an AVI that is too damaged for its parser, and so never reaches the decoder.
struct UnparsedChunk {
  Duration time{};
  Duration next_key{};
};

struct ClipIndex {
  std::vector<Duration> times;          ///< Of all frames, in the order of showing and as `Decoder` gives them.
  bool lacks_pts = false;               ///< They are times of decoding.
  std::vector<UnparsedChunk> unparsed;  ///< They are among `times`.
};

/// Reads through one stream of a file without decoding it. Empty if its frames have no times until they are decoded.
[[nodiscard]] ClipIndex index_clip(const std::filesystem::path& path, const std::string& stream_id);

}  // namespace chorus

#endif
