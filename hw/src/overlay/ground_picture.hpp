#pragma once

#include <filesystem>

#include "core/internal/settings/view_spec.hpp"
#include "hw/src/overlay/overlay.hpp"

namespace chorus {

/// A user's picture of the vehicle, which lies flat on the ground. Its alpha shows the vehicle's shadow.
class GroundPicture {
 public:
  /// The picture's top is the box's front. Throws `InputError`.
  GroundPicture(const std::filesystem::path& path, const GroundBox& box);

  /// `ground_to_view` takes (x, y, 1) to a pixel of the view times its depth.
  [[nodiscard]] Overlay draw(const Matrix3& ground_to_view, Size view) const;
  [[nodiscard]] Overlay draw(const VirtualCamera& camera) const;

 private:
  struct Level {
    Size size;
    std::vector<Rgba> pixels;
  };

  [[nodiscard]] Rgba sample(float u, float v, float width_in_view) const;

  Matrix3 to_ground_;          ///< From shares of the picture's width and height.
  std::vector<Level> levels_;  ///< Each is half the size of the one before.
};

}  // namespace chorus
