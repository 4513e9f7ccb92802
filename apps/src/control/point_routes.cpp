#include "apps/src/control/point_routes.hpp"

#include <nlohmann/json.hpp>

#include "apps/src/align/mat_poses.hpp"
#include "core/internal/settings/toml.hpp"

namespace chorus {
namespace {

std::vector<PoseFinding> findings_for(const RigDescription& rig, const std::string& points) {
  return find_by_points(rig, read_rig_points(rig, parse_toml(points, {"points", {}, true})));
}

}  // namespace

Json points_json(const GroupMonitor& monitor, const std::string& points) {
  const auto rig = monitor.group().rig().description();
  Json cameras = Json::object();
  auto name = rig->names.begin();
  for (const PoseFinding& finding : findings_for(*rig, points)) {
    const std::optional<Pose>& pose = finding.pose;
    cameras[*name++] = {{"position", pose ? Json{pose->position.x, pose->position.y, pose->position.z} : Json()},
                        {"error_px", finding.error_px ? Json(*finding.error_px) : Json()},
                        {"remark", finding.remark}};
  }
  return {{"cameras", cameras}};
}

Image points_view(const GroupMonitor& monitor, const std::string& points) {
  const auto rig = monitor.group().rig().description();
  const std::vector<FieldOfView> cameras = fields_of_view_with(*rig, findings_for(*rig, points));
  const std::vector<Pose> poses = poses_in(cameras);
  Surface surface = rig->surface.value_or(Surface{Surface::Type::sphere});
  if (surface.type != Surface::Type::ground) {
    surface = poses.empty() ? Surface{} : ground_around(poses);
  }
  return draw_ghosts(surface, cameras, monitor.pictures());
}

}  // namespace chorus
