#pragma once

#include "group/src/stitch/evidence.hpp"
#include "group/src/stitch/slow_follower.hpp"

namespace chorus {

/// Overlaps show only differences. This decides what is common to the cameras that they join: from one set to the
/// next the pictures hold still, and in the long run matching neither brightens nor tints them.
class Anchor {
 public:
  Anchor(std::span<const Link> links, std::size_t cameras);

  /// Call when links have gained or lost their colour.
  void regroup(std::span<const Link> links);

  /// Takes the common part out of a `change` of the plain gains of the cameras that were `seen`. `own_changes` are
  /// those of their frames since the last set.
  void hold_still(std::span<LogGain> change, std::span<const LogGain> own_changes, const std::vector<bool>& seen) const;

  /// Moves the `plain` gains so that, with the meshes' means, the mean correction over the overlaps goes to zero:
  /// at once the first time, and slowly after that.
  void hold_level(std::span<LogGain> plain, std::span<const LogGain> mesh_means, Seconds elapsed);

 private:
  /// Cameras that are joined in some components.
  struct Piece {
    std::vector<std::size_t> cameras;
    Quad components;
    SlowFollower level;
  };

  void add_pieces(std::span<const Link> links, Quad components);

  std::vector<float> patch_counts_;  ///< A camera's weight, which stays the same when its neighbour loses its colour.
  std::vector<Piece> pieces_;
  bool started_ = false;
};

}  // namespace chorus
