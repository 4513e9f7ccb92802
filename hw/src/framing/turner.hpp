#pragma once

#include <cstdint>
#include <vector>

#include "hw/src/framing/framing.hpp"

namespace chorus {

/// Turns and mirrors frames. It keeps its working memory from one frame to the next.
class Turner {
 public:
  explicit Turner(Orientation orientation) : scan_(orientation) {}

  /// `to` has the `turned_format` of `from`. Throws `Error` unless both are mapped.
  void operator()(const Image& from, Image& to);

 private:
  void turn_planes(const Image& from, Image& to);

  ScanOrder scan_;
  std::vector<std::uint8_t> strip_;
  Image planar_;  ///< A 4:2:2 frame as I420, ahead of a quarter turn.
};

}  // namespace chorus
