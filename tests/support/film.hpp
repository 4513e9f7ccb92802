#pragma once

#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {

/// One frame of a simulated camera in closed loop.
struct Shot : CameraFrame {
  Rgb light;            ///< The mean of its picture, in linear light.
  std::string notices;  ///< All so far.

  [[nodiscard]] double ev() const { return std::log2(light.g); }
  [[nodiscard]] double microseconds() const { return exposure.time.count() * 1e6; }
  [[nodiscard]] ControlStatus status() const { return control.value_or(ControlStatus{}); }
};
using Film = std::vector<Shot>;

/// One camera that looks at the middle quarter of a panorama. Changes are to its own keys, or to `scene` and `event`.
[[nodiscard]] Rig one_camera(const Painter& scene, const Changes& changes);

/// Only the last shot keeps its picture and statistics. `later` is applied after half of the frames.
[[nodiscard]] Film film(const Rig& rig, int frames, const Changes& later = {});
[[nodiscard]] Film film(const Painter& scene, const Changes& changes, int frames = 30, const Changes& later = {});

[[nodiscard]] Rgb plain_grey(float u, float v);
/// Grey tiles that span three stops.
[[nodiscard]] Rgb grey_tiles(float u, float v);

/// From the darkest to the brightest picture, in EV, over the shots from `first` on.
[[nodiscard]] double swing(const Film& shots, std::size_t first);
/// In degrees.
[[nodiscard]] double angle_between(Rgb a, Rgb b);

}  // namespace chorus::test
