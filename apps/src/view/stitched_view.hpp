#pragma once

#include "apps/src/view/canvas.hpp"
#include "group/src/rig/rig_spec.hpp"

namespace chorus {

/// The size at which a surface is shown.
[[nodiscard]] Size view_size(const Surface& surface);

/// Lays the cameras' pictures on the rig's surface, or tiles them if it has none.
class StitchedView {
 public:
  explicit StitchedView(Rig rig);

  [[nodiscard]] Image render(const Pictures& pictures) const;

 private:
  /// The two cameras that see a pixel best.
  struct Texel {
    std::array<int, 2> cameras{-1, -1};
    std::array<FramePoint, 2> points;
    float second_share = 0;
  };

  Rig rig_;
  Image background_;
  std::vector<Texel> texels_;
};

}  // namespace chorus
