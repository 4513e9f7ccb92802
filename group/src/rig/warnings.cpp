#include "group/src/rig/warnings.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"

namespace chorus {

std::vector<std::string> find_warnings(const RigSpec& rig) {
  std::vector<std::string> warnings;
  const std::vector<std::size_t> pieces = pieces_of(*rig.overlaps, rig.names.size());
  for (std::size_t index = 0; index < rig.cameras.size(); ++index) {
    const RigCamera& camera = rig.cameras[index];
    const SettingValue& table = rig.resolved.find("camera")->items[index];
    const auto warn = [&](std::string_view text) {
      warnings.push_back(fmt::format("{}: camera {} {}", rig.label, in_quotes(camera.spec.name), text));
    };
    std::ranges::for_each(camera.source->info().warnings, warn);
    if (table.find("af") != nullptr && !camera.spec.motors->focus && !camera.spec.motors->zoom) {
      warn("has no motors.focus or motors.zoom, so af does nothing");
    }
    if (!is_raw(camera)) {
      for (const char* key : {"ae", "awb", "af", "night", "stages"}) {
        if (table.find(key) != nullptr) {
          warn(fmt::format("delivers processed pictures, so {} does nothing", key));
        }
      }
    } else if (!camera.control->stages.full && camera.control->needs_full_pipeline) {
      warn("has stages that do nothing until its ISP has pipeline = \"full\"");
    }
    if (rig.mode == GroupMode::stitch && std::ranges::count(pieces, pieces[index]) == 1) {
      warn("shares no overlap with any other, so it is not matched");
    }
  }
  return warnings;
}

}  // namespace chorus
