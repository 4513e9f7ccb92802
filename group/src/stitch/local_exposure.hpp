#pragma once

#include <optional>

#include "group/src/stitch/slow_follower.hpp"
#include "group/src/stitch/thin_plate.hpp"

namespace chorus {

/// How the group's one brightness suits a camera, in EV.
struct ExposureFit {
  float excess_ev = 0;  ///< How much brighter its view is rendered than it would be alone.
  float most_darkening_ev = 0;
  float most_brightening_ev = 0;
};

/// A broad field of brightness over all that the group sees, which takes each part of the view back towards the
/// exposure that its camera would choose. With f the field in each frame and t each camera's target, it minimises
///
///   ∬ (f − t)²  +  stiffness · ∬ (f_xx² + 2 f_xy² + f_yy²)  +  agreement · Σ (f_a − f_b)² over the patches.
///
/// The last weight is so high that all cameras which see a point have one value there, and no seam opens.
class LocalExposure {
 public:
  /// `strength` is from 0 to 1.
  LocalExposure(const Overlaps& overlaps, Size nodes, std::size_t cameras, double strength);

  /// Takes an entry for each camera, or nothing for one that cannot tell. Returns whether the field has changed.
  /// It takes its first shape at once, and later follows only what lasts, unless told `at_once`.
  bool update(std::span<const std::optional<ExposureFit>> cameras, Seconds elapsed, bool at_once);

  /// About what the field is in the middle of a camera's view. It belongs in the plain gain, so that meshes stay
  /// near 1.
  [[nodiscard]] LogGain offset(std::size_t camera) const { return brightness_component * cameras_[camera].solved_ev; }
  /// Adds the rest of the field to a camera's mesh.
  void add_to(std::size_t camera, std::span<LogGain> mesh) const;

 private:
  struct Camera {
    float patches = 0;
    std::optional<ExposureFit> fit;  ///< The last that was known.
    SlowFollower follower;
    float target_ev = 0;
    float solved_ev = 0;  ///< The target that the field was made from.
  };

  [[nodiscard]] float tolerance_of(std::span<const std::size_t> piece) const;
  [[nodiscard]] float balancing_shift(std::span<const std::size_t> piece, float tolerance_ev) const;
  void solve();

  Size nodes_;
  float strength_;
  std::vector<Camera> cameras_;
  std::vector<std::vector<std::size_t>> pieces_;
  bool started_ = false;
  SparseSolver solver_;
  std::vector<LogGain> field_;  ///< Camera by camera, and row by row.
};

}  // namespace chorus
