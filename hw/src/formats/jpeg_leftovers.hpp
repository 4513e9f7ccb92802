#pragma once

#include <string_view>

namespace chorus {

/// JPEG has no checksum. Damage shows when the blocks of a picture are complete before its data is used up.
/// Many cameras leave a few stray bytes there, or pad with one value; that does not count.
[[nodiscard]] inline bool is_jpeg_leftover(std::string_view unread) {
  constexpr int most_stray_bytes = 16;
  int changes = 0;
  for (std::size_t at = 1; at < unread.size(); ++at) {
    changes += unread[at] != unread[at - 1] ? 1 : 0;
  }
  return changes > most_stray_bytes;
}

}  // namespace chorus
