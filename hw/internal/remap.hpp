#pragma once

#include <functional>
#include <memory>
#include <span>

#include "chorus/core/image.hpp"
#include "core/internal/geometry/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Makes one RGB picture from others by a table, which is worked out once.
class Remap {
 public:
  /// Where a pixel comes from: one picture, and a second that is mixed in, and stands in if the first is missing.
  struct Texel {
    std::array<int, 2> pictures{-1, -1};
    std::array<FramePoint, 2> points;
    float second_share = 0;
  };

  /// A stretch of pixels that come from the same pictures.
  struct Run {
    std::size_t first = 0;
    int length = 0;
    std::array<int, 2> pictures{};
    bool mixed = false;
  };

  /// In 256ths of a pixel, short of the last row and column.
  struct Layer {
    std::vector<std::int32_t> x;
    std::vector<std::int32_t> y;
  };

  Remap(Size size, std::span<const Size> sources, const std::function<Texel(int x, int y)>& texel_at);

  /// Pictures are RGB, NV12 or null, and of the sizes given. Pixels of `out` that none reaches stay as they are. Safe
  /// from any thread.
  void apply(std::span<const std::shared_ptr<const Image>> pictures, Image& out) const;

 private:
  std::vector<Size> sources_;
  std::vector<Run> runs_;
  std::array<Layer, 2> layers_;
  std::vector<std::uint8_t> shares_;
};

}  // namespace chorus
#pragma GCC visibility pop
