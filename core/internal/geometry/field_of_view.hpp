#pragma once

#include <memory>

#include "chorus/core/image.hpp"
#include "core/internal/geometry/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What one camera can see.
struct FieldOfView {
  Size frame;
  std::optional<Optics> optics;
  std::shared_ptr<const Image> mask;  ///< RGB of any size, dark where the frame shows no scene. May be null.

  [[nodiscard]] bool unmasked(FramePoint point) const {
    if (!mask) {
      return true;
    }
    const auto pixel = [](float share, int pixels) {
      return std::clamp(static_cast<int>(share * static_cast<float>(pixels)), 0, pixels - 1);
    };
    return mask->row(pixel(point.v, mask->size().height))[3 * pixel(point.u, mask->size().width) + 1] >= 128;
  }

  [[nodiscard]] std::optional<FramePoint> find(const ScenePoint& point) const {
    const std::optional<FramePoint> found = optics ? optics->project(point) : std::nullopt;
    return found && unmasked(*found) ? found : std::nullopt;
  }
};

}  // namespace chorus
#pragma GCC visibility pop
