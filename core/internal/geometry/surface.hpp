#pragma once

#include "chorus/core/settings.hpp"
#include "core/internal/geometry/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Where the cameras' views are matched and shown. It is laid out as a picture: the ground with forward at the top,
/// the sphere with forward in the middle.
struct Surface {
  enum class Type { ground, sphere };

  Type type = Type::ground;
  Range x{-7, 7};
  Range y{-6, 6};
  Range vehicle_x{0, 0};
  Range vehicle_y{0, 0};
  Range elevation_deg{-30, 30};

  /// Width over height.
  [[nodiscard]] double aspect() const;
  /// A grid of about `count` square cells that covers the surface.
  [[nodiscard]] Size grid(double count) const;
  /// The point at shares of the width and height. Nothing under the vehicle.
  [[nodiscard]] std::optional<ScenePoint> at(double u, double v) const;
  /// Where a ray meets the surface, if it does.
  [[nodiscard]] std::optional<ScenePoint> met_by(Vector3 origin, Vector3 direction) const;
};

void read_surface(Section& section, Surface& surface);

}  // namespace chorus
#pragma GCC visibility pop
