#pragma once

#include <optional>

#include "core/internal/geometry/vector.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct Optics {
  Lens lens;
  Pose pose;

  [[nodiscard]] std::optional<FramePoint> project(const ScenePoint& point) const {
    return lens.project(pose.ray_to(point));
  }
};

}  // namespace chorus
#pragma GCC visibility pop
