#pragma once

#include <functional>

#include "chorus/group/rig.hpp"
#include "chorus/hw/view.hpp"

namespace chorus::test {

/// The light that comes to a place along a ray, both in vehicle axes.
using World = std::function<Rgb(Vector3 origin, Vector3 direction)>;

/// A world with a painted ground under a black sky.
[[nodiscard]] World painted_ground(std::function<Rgb(double x, double y)> paint);

/// A set with one picture for each camera. A null one is lost.
[[nodiscard]] FrameSet set_of(const Pictures& pictures);
/// What a rig's cameras see of a world, in RGB.
[[nodiscard]] FrameSet set_of(const Rig& rig, const World& world);
/// Each camera shows one colour.
[[nodiscard]] FrameSet flat_set(const Rig& rig, const std::vector<Rgb>& colours);

/// One of a rig's views of a set, as RGB.
[[nodiscard]] Image view_of(const Rig& rig, const FrameSet& set, const std::string& name = "view");

/// In 8-bit steps, over all bytes of two images of one format.
struct Difference {
  double mean = 0;
  int worst = 0;
};
[[nodiscard]] Difference difference_between(const Image& a, const Image& b);

/// Whether the pixels from one on to the right have the amber and the grey of a lost camera's stripes.
[[nodiscard]] bool is_striped(const Image& view, int x, int y);

}  // namespace chorus::test
