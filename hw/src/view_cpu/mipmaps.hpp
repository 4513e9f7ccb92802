#pragma once

#include "chorus/core/image.hpp"
#include "hw/src/view/view_mesh.hpp"

namespace chorus {

/// A picture at half its size, a quarter and so on, in its own layout. Only the parts that are needed are made.
class Mipmaps {
 public:
  static constexpr int most_levels = 7;
  /// By level, in its own pixels.
  using Needs = std::array<PixelBox, most_levels>;

  /// With the picture itself, which is level 0.
  [[nodiscard]] static int level_count(Size picture);

  /// The picture must outlive the use of `level`.
  void build(const Image& picture, Needs needs);
  [[nodiscard]] const Image& level(int index) const { return index == 0 ? *picture_ : levels_[index]; }

 private:
  const Image* picture_ = nullptr;
  std::array<Image, most_levels> levels_;
};

}  // namespace chorus
