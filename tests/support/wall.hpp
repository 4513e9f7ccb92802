#pragma once

#include "tests/support/files.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {

/// Pairs of cameras: the right quarter of the first shows what the left quarter of the second does.
using WallLinks = std::vector<std::array<int, 2>>;

/// Processed cameras in a row along a textured wall, each sharing its outer quarters with its neighbours.
class Wall {
 public:
  /// What a camera does to the light at a place in its frame, in one frame of its sequence.
  using Flaw = std::function<Rgb(int camera, int frame, float u, float v, Rgb light)>;

  Wall(int cameras, const WallLinks& links, const Flaw& flaw, int frames = 1, Size size = {128, 96});

  [[nodiscard]] Rig rig(const Changes& changes = {}) const { return rig_of(text_, changes); }

 private:
  Folder folder_;
  std::string text_;
};

/// A `Wall::Flaw`: each camera has its own gains, and all have an uneven shading.
[[nodiscard]] Rgb unit_errors(int camera, int frame, float u, float v, Rgb light);

}  // namespace chorus::test
