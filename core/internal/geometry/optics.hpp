#pragma once

#include <optional>

#include "core/internal/geometry/vector.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A place in a frame, in pixels whose centres are whole numbers.
struct Pixel {
  double x = 0;
  double y = 0;
};

/// Where a ray in camera axes lands, in pixels of `lens.size`, whether or not the lens sees it.
[[nodiscard]] Pixel pixel_of(const Lens& lens, Vector3 ray);

[[nodiscard]] inline FramePoint frame_point_of(Pixel pixel, Size frame) {
  return {static_cast<float>((pixel.x + 0.5) / frame.width), static_cast<float>((pixel.y + 0.5) / frame.height)};
}

[[nodiscard]] inline Pixel pixel_of(FramePoint point, Size frame) {
  return {static_cast<double>(point.u) * frame.width - 0.5, static_cast<double>(point.v) * frame.height - 0.5};
}

struct Optics {
  Lens lens;
  Pose pose;

  [[nodiscard]] std::optional<FramePoint> project(const ScenePoint& point) const {
    return lens.project(pose.ray_to(point));
  }
};

}  // namespace chorus
#pragma GCC visibility pop
