#include "hw/src/scenes/street/solid.hpp"

namespace chorus::street {
namespace {

// A ball with holes, more of them towards its outline. Through a hole one sees its far side, or beyond.
void intersect_leaves(const Solid& solid, const Ray& ray, const Textures& textures, Hit& hit) {
  const double radius = (solid.high.x - solid.low.x) / 2;
  const Vector3 to_centre = solid.centre() - ray.origin;
  const double along = dot(to_centre, ray.direction);
  const double depth_squared = radius * radius - dot(to_centre, to_centre) + along * along;
  if (depth_squared <= 0) {
    return;
  }
  const double depth = std::sqrt(depth_squared);
  for (const double distance : {along - depth, along + depth}) {
    const Vector3 at = ray.origin + ray.direction * distance;
    if (distance > 0 && distance < hit.distance &&
        textures.grain(5 * at.x + 3 * at.z, 5 * at.y - 4 * at.z) > 0.7 - 0.75 * depth / radius) {
      hit = {distance, (at - solid.centre()) * (1 / radius), &solid};
    }
  }
}

}  // namespace

Solid Solid::box(Vector3 corner, Vector3 opposite, Material material, Rgb colour) {
  return {least(corner, opposite), most(corner, opposite), material, colour};
}

bool Solid::may_meet(Vector3 origin, Vector3 least, Vector3 most, double reach) const {
  double near = 0;
  const auto require = [&](double slope, double limit) {  // distance · slope ≥ limit
    if (slope > 0) {
      near = std::max(near, limit / slope);
    } else {
      reach = std::min(reach, limit / (slope - 1e-12));
    }
  };
  for (double Vector3::*axis : {&Vector3::x, &Vector3::y, &Vector3::z}) {
    require(most.*axis, low.*axis - origin.*axis);
    require(-(least.*axis), origin.*axis - high.*axis);
  }
  return near <= reach;
}

void Solid::intersect(const Ray& ray, const Textures& textures, Hit& hit) const {
  const auto distances = [&](Vector3 corner) {
    const Vector3 offset = corner - ray.origin;
    return Vector3{offset.x * ray.inverse.x, offset.y * ray.inverse.y, offset.z * ray.inverse.z};
  };
  const Vector3 in = least(distances(low), distances(high));
  const Vector3 out = most(distances(low), distances(high));
  double enters = std::max({in.x, in.y, in.z});
  double leaves = std::min({out.x, out.y, out.z, hit.distance});
  if (!(enters < leaves && leaves > 0)) {
    return;
  }
  if (material == Material::leaves) {
    intersect_leaves(*this, ray, textures, hit);
    return;
  }
  Vector3 normal = enters == in.x ? Vector3{1, 0, 0} : enters == in.y ? Vector3{0, 1, 0} : Vector3{0, 0, 1};
  normal = normal * (dot(normal, ray.direction) > 0 ? -1 : 1);
  for (const Cut& cut : cuts) {
    const double approach = dot(cut.normal, ray.direction);
    const double distance = (cut.offset - dot(cut.normal, ray.origin)) / approach;
    if (approach >= 0) {
      leaves = std::min(leaves, distance);
    } else if (distance > enters) {
      enters = distance;
      normal = cut.normal;
    }
  }
  if (enters < leaves && enters > 0) {
    hit = {enters, normal, this};
  }
}

}  // namespace chorus::street
