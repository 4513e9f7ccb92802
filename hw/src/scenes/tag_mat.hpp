#pragma once

#include "hw/internal/mat.hpp"
#include "hw/src/mat/tag_family.hpp"
#include "hw/src/scenes/scene.hpp"

namespace chorus {

/// Another scene, with printed tags on its ground. They are evenly lit, and nothing stands in front of them.
class TagMat final : public Scene {
 public:
  /// `white` is the paper's luminance. Throws `InputError` in a build without AprilTag.
  TagMat(std::shared_ptr<const Scene> scene, TagLayout layout, double white);

  void trace(const RayBundle& rays, double progress, std::span<Rgb> light) const override;

 private:
  /// The share of light that a point of the ground gives back, if it is on a tag's paper.
  [[nodiscard]] std::optional<float> print_at(Vector3 point, std::span<const std::size_t> nearby) const;

  std::shared_ptr<const Scene> scene_;
  TagLayout layout_;
  std::vector<TagPattern> patterns_;
  float white_;
};

}  // namespace chorus
