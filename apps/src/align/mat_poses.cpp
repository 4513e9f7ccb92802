#include "apps/src/align/mat_poses.hpp"

namespace chorus {

RigPoints read_rig_points(const RigDescription& rig, const SettingValue& file) {
  std::vector<Size> frames;
  for (const RigCamera& camera : rig.cameras) {
    frames.push_back(camera.picture.size);
  }
  return read_ground_points(file, rig.names, frames);
}

std::vector<PoseFinding> find_by_points(const RigDescription& rig, const RigPoints& points) {
  std::vector<PoseFinding> findings;
  for (const RigCamera& camera : rig.cameras) {
    findings.push_back(camera.spec.lens
                           ? pose_from_points(*camera.spec.lens, camera.picture.size, points[findings.size()])
                           : PoseFinding{.remark = "has no lens, which a pose needs"});
  }
  return findings;
}

bool settle_by_overlaps(const RigDescription& rig, const RigPoints& points, const Surface& surface,
                        std::span<const Pictures> sets, int threads, std::vector<PoseFinding>& findings) {
  constexpr double exact_px = 0.1;
  const auto is_exact = [&](const PoseFinding& finding) { return finding.error_px < exact_px; };
  const auto has_pose = [](const PoseFinding& finding) { return finding.pose.has_value(); };
  if (!std::ranges::all_of(findings, has_pose) || std::ranges::all_of(findings, is_exact)) {
    return false;
  }
  const std::vector<PoseFinding> refined = refine_poses(surface, fields_of_view_with(rig, findings), sets, threads);
  std::vector<PoseFinding> settled = findings;
  for (std::size_t index = 0; index < settled.size(); ++index) {
    const RigCamera& camera = rig.cameras[index];
    if (const std::optional<Pose>& pose = refined[index].pose) {
      settled[index].pose = pose;
      settled[index].error_px = error_at_points({*camera.spec.lens, *pose}, camera.picture.size, points[index]);
    }
    if (settled[index].error_px > 2 * clicked_within * camera.picture.size.width) {
      return false;
    }
  }
  findings = std::move(settled);
  return std::ranges::any_of(refined, has_pose);
}

std::optional<Vector3> centre_on_vehicle(const Surface& surface, const TagLayout& layout,
                                         std::vector<PoseFinding>& findings) {
  const Vector3 low{surface.vehicle_x.low, surface.vehicle_y.low, 0};
  const Vector3 high{surface.vehicle_x.high, surface.vehicle_y.high, 0};
  // Mirrors and bumpers stick out a little.
  const double allowance = 0.05 * length(high - low);
  const auto all_within = [&](Vector3 shift) {
    return std::ranges::all_of(findings, [&](const PoseFinding& finding) {
      const Vector3 place = finding.pose ? finding.pose->position + shift : low;
      const Vector3 beyond = place - most(low, least(high, place));
      return std::hypot(beyond.x, beyond.y) <= allowance;
    });
  };
  const std::array<Vector3, 2> mat = layout.bounds();
  const Vector3 shift = (low + high - mat[0] - mat[1]) * 0.5;
  if (all_within({}) || !all_within(shift)) {
    return std::nullopt;
  }
  for (PoseFinding& finding : findings) {
    if (finding.pose) {
      finding.pose->position = finding.pose->position + shift;
    }
  }
  return shift;
}

std::vector<FieldOfView> fields_of_view_with(const RigDescription& rig, std::span<const PoseFinding> findings) {
  std::vector<FieldOfView> fields_of_view = rig.fields_of_view;
  for (std::size_t camera = 0; camera < findings.size(); ++camera) {
    if (const std::optional<Pose>& pose = findings[camera].pose) {
      fields_of_view[camera].optics = {*rig.cameras[camera].spec.lens, *pose};
    }
  }
  return fields_of_view;
}

std::vector<Pose> poses_in(std::span<const FieldOfView> fields_of_view) {
  std::vector<Pose> poses;
  for (const FieldOfView& field_of_view : fields_of_view) {
    if (field_of_view.optics) {
      poses.push_back(field_of_view.optics->pose);
    }
  }
  return poses;
}

}  // namespace chorus
