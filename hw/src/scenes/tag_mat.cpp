#include "hw/src/scenes/tag_mat.hpp"

namespace chorus {

TagMat::TagMat(std::shared_ptr<const Scene> scene, TagLayout layout, double white)
    : scene_(std::move(scene)), layout_(std::move(layout)), white_(static_cast<float>(white)) {
  const TagFamily family(layout_.family);
  for (const GroundTag& tag : layout_.tags) {
    patterns_.push_back(family.pattern(tag.id));
  }
}

std::optional<float> TagMat::print_at(Vector3 point, std::span<const std::size_t> nearby) const {
  constexpr float ink = 0.06F;
  for (const std::size_t index : nearby) {
    const GroundTag& tag = layout_.tags[index];
    const TagPattern& pattern = patterns_[index];
    const Vector3 offset = (point - tag.centre) * (pattern.square / tag.size);
    const double column = pattern.side / 2.0 + dot(offset, tag.right);
    const double row = pattern.side / 2.0 - dot(offset, tag.up());
    if (std::min(column, row) >= 0 && std::max(column, row) < pattern.side) {
      return pattern.black[static_cast<int>(row) * pattern.side + static_cast<int>(column)] ? ink : 1;
    }
  }
  return std::nullopt;
}

void TagMat::trace(const RayBundle& rays, double progress, std::span<Rgb> light) const {
  // A rotated grid within each ray's cone, which keeps edges from stepping.
  constexpr std::array<Pixel, 4> samples{{{-0.375, -0.125}, {0.125, -0.375}, {0.375, 0.125}, {-0.125, 0.375}}};
  scene_->trace(rays, progress, light);
  const auto on_ground = [&](Vector3 ray) { return rays.origin - ray * (rays.origin.z / std::min(ray.z, -1e-6)); };
  Vector3 low = on_ground(rays.directions.front());
  Vector3 high = low;
  for (const Vector3 direction : rays.directions) {
    low = least(low, on_ground(direction));
    high = most(high, on_ground(direction));
  }
  std::vector<std::size_t> nearby;
  for (std::size_t index = 0; index < layout_.tags.size(); ++index) {
    const GroundTag& tag = layout_.tags[index];
    if (length(tag.centre - most(low, least(high, tag.centre))) < 2 * tag.size) {
      nearby.push_back(index);
    }
  }
  for (std::size_t ray = 0; ray < light.size() && !nearby.empty(); ++ray) {
    const Vector3 direction = rays.directions[ray];
    const Vector3 level = cross(direction, {1e-9, 0, 1});
    const Vector3 sideways = level * (rays.spread / length(level));
    Rgb sum;
    for (const Pixel sample : samples) {
      const Vector3 point = on_ground(direction + sideways * sample.x + cross(direction, sideways) * sample.y);
      const std::optional<float> print = print_at(point, nearby);
      sum += print ? Rgb::all(white_ * *print) : light[ray];
    }
    light[ray] = sum / samples.size();
  }
}

}  // namespace chorus
