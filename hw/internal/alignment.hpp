#pragma once

#include "chorus/hw/view.hpp"
#include "core/internal/geometry/field_of_view.hpp"
#include "core/internal/geometry/surface.hpp"
#include "hw/internal/mat.hpp"

#pragma GCC visibility push(default)
// Finding and mending poses; docs/calibration.md has the methods. Those that solve throw `InputError` in a build
// without Ceres.
namespace chorus {

/// What was found for one camera.
struct PoseFinding {
  std::optional<Pose> pose;        ///< Nothing if the pictures do not determine it.
  std::optional<double> error_px;  ///< The median of what is left, in pixels of the frame.
  int evidence = 0;                ///< The points, tags or patches that it rests on.
  std::string remark;              ///< Follows the camera's name. Without a pose, it says why.
};

/// From four or more points of the ground, with no first guess. Their pixels are those of a frame of that size.
[[nodiscard]] PoseFinding pose_from_points(const Lens& lens, Size frame, std::span<const GroundPoint> points);

/// How far a pose misses those points: the median, in pixels of the frame.
[[nodiscard]] double error_at_points(const Optics& optics, Size frame, std::span<const GroundPoint> points);

/// As a share of the frame's width.
inline constexpr double clicked_within = 0.004;

/// From the tags that a picture shows, with no first guess. Also throws `InputError` in a build without AprilTag.
[[nodiscard]] std::vector<PoseFinding> poses_from_tags(std::span<const Lens> lenses, const Pictures& pictures,
                                                       const TagLayout& layout);

/// Moves the cameras until their overlaps agree in these sets of pictures, and keeps the rig's place and scale.
[[nodiscard]] std::vector<PoseFinding> refine_poses(const Surface& surface, std::span<const FieldOfView> cameras,
                                                    std::span<const Pictures> sets, int threads);

/// The correlation of fine detail in the overlaps: 1 if the geometry is perfect. Nothing without overlaps.
[[nodiscard]] std::optional<double> measure_alignment(const Surface& surface, std::span<const FieldOfView> cameras,
                                                      std::span<const Pictures> sets, int threads);

struct PoseChange {
  double turn_deg = 0;
  double shift = 0;  ///< In metres.
};
[[nodiscard]] PoseChange change_between(const Pose& before, const Pose& after);

/// The surface, with all cameras that see a point mixed equally, so that any misfit shows as a ghost.
/// Cameras without optics or without a picture are left out.
[[nodiscard]] Image draw_ghosts(const Surface& surface, std::span<const FieldOfView> cameras, const Pictures& pictures);

/// The ground around cameras that sit on a vehicle's outline.
[[nodiscard]] Surface ground_around(std::span<const Pose> poses);

}  // namespace chorus
#pragma GCC visibility pop
