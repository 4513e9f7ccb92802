#include "apps/src/align/findings_table.hpp"

#include <fmt/core.h>

#include "apps/src/output/tables.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

std::string pose_findings_text(const RigDescription& rig, std::span<const PoseFinding> findings,
                               const std::string& evidence) {
  Table table{{"camera", "position", "turned", "shifted", evidence, "median error"}};
  std::string remarks;
  for (std::size_t camera = 0; camera < findings.size(); ++camera) {
    const PoseFinding& finding = findings[camera];
    const std::shared_ptr<const Pose>& before = rig.cameras[camera].spec.pose;
    const Pose after = finding.pose.value_or(before ? *before : Pose{});
    const Vector3 place = after.with_position().position;
    const PoseChange change = before ? change_between(*before, after) : PoseChange{};
    table.push_back({rig.names[camera], fmt::format("{:6.3f} {:6.3f} {:6.3f}", place.x, place.y, place.z),
                     before ? fmt::format("{:.2f}°", change.turn_deg) : "-",
                     before ? fmt::format("{:.1f} cm", 100 * change.shift) : "-", std::to_string(finding.evidence),
                     finding.error_px ? fmt::format("{:.2f} px", *finding.error_px) : "-"});
    if (!finding.remark.empty()) {
      remarks += fmt::format("camera {} {}{}\n", in_quotes(rig.names[camera]), finding.pose ? "" : "is not moved: it ",
                             finding.remark);
    }
  }
  return aligned(table) + remarks;
}

}  // namespace chorus
