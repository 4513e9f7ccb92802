#pragma once

#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/alignment.hpp"

// Poses for a rig's cameras, from what lies on the ground.
namespace chorus {

/// For each camera.
using RigPoints = std::vector<std::vector<GroundPoint>>;

/// From a points file. Throws `InputError`.
[[nodiscard]] RigPoints read_rig_points(const RigDescription& rig, const SettingValue& file);
[[nodiscard]] std::vector<PoseFinding> find_by_points(const RigDescription& rig, const RigPoints& points);

/// A few clicked points leave a pose open by a pixel or two, which shows at the seams. This settles that by the
/// overlaps. It does nothing, and returns false, if the points are exact, or would then be missed by more than clicks
/// are off.
bool settle_by_overlaps(const RigDescription& rig, const RigPoints& points, const Surface& surface,
                        std::span<const Pictures> sets, int threads, std::vector<PoseFinding>& findings);

/// A mat's own origin is often at a corner. If the poses lie outside the surface's vehicle, and would lie within it
/// with the origin in the mat's middle, moves them so. Returns how far.
std::optional<Vector3> centre_on_vehicle(const Surface& surface, const TagLayout& layout,
                                         std::vector<PoseFinding>& findings);

/// What each camera sees: with the pose that was found, or else with the rig's, or else nothing.
[[nodiscard]] std::vector<FieldOfView> fields_of_view_with(const RigDescription& rig,
                                                           std::span<const PoseFinding> findings);

/// Of those that have one.
[[nodiscard]] std::vector<Pose> poses_in(std::span<const FieldOfView> fields_of_view);

}  // namespace chorus
