#pragma once

#include "core/internal/geometry/vector.hpp"
#include "hw/src/scenes/street/patterns.hpp"

namespace chorus::street {

enum class Material { plain, wall, pillar, facade, lamp, leaves, body, cabin, wheel };

struct Ray {
  Ray(Vector3 from, Vector3 towards)
      : origin(from), direction(towards), inverse{1 / towards.x, 1 / towards.y, 1 / towards.z} {}

  Vector3 origin;
  Vector3 direction;
  Vector3 inverse;
};

struct Solid;

struct Hit {
  double distance;
  Vector3 normal;
  const Solid* solid = nullptr;
};

/// A box with its corners cut off by planes, or, for leaves, the ball within it.
struct Solid {
  struct Cut {
    Vector3 normal;
    double offset;
  };

  [[nodiscard]] static Solid box(Vector3 corner, Vector3 opposite, Material material, Rgb colour);

  /// Whether any ray from `origin` whose direction lies within the given bounds can meet this solid within `reach`.
  [[nodiscard]] bool may_meet(Vector3 origin, Vector3 least, Vector3 most, double reach) const;
  /// Replaces `hit` if the ray meets this solid sooner.
  void intersect(const Ray& ray, const Textures& textures, Hit& hit) const;
  [[nodiscard]] Vector3 centre() const { return (low + high) * 0.5; }

  Vector3 low;
  Vector3 high;
  Material material;
  Rgb colour;
  std::vector<Cut> cuts;
  Vector3 anchor;   ///< A car's middle on the ground.
  Vector3 forward;  ///< A car's heading.
};

}  // namespace chorus::street
