#include "apps/src/doctor/findings_text.hpp"

#include <fmt/format.h>

#include "apps/src/doctor/advice.hpp"
#include "apps/src/output/tables.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

std::string losses_text(const FrameCounts& counts) {
  std::vector<std::string> parts;
  for (const auto& [loss, frames] : counts.dropped) {
    parts.push_back(fmt::format("{} {}", frames, to_string(loss)));
  }
  return parts.empty() ? "none" : fmt::format("{}", fmt::join(parts, ", "));
}

std::string camera_findings_text(const RigCamera& camera, const CameraFindings& found) {
  const SourceInfo& source = camera.source->info();
  const SensorMode mode = source.mode.value_or(SensorMode{});
  Table table{{"", "measured", "expected"}};
  const auto add = [&](const char* name, int digits, std::optional<double> measured, std::optional<double> expected) {
    if (measured) {
      table.push_back(
          {name, fmt::format("{:.{}f}", *measured, digits), expected ? fmt::format("{:.{}f}", *expected, digits) : ""});
    }
  };
  add("fps", 2, found.fps, 1 / camera.spec.period.count());
  if (found.line_time) {
    add("line time in us", 2, found.line_time->count() * 1e6, mode.line_time.count() * 1e6);
  }
  if (found.sensor) {
    const ProbeResult& sensor = *found.sensor;
    const auto add_delay = [&](const char* name, int ControlDelays::*field) {
      add(name, 0, sensor.delays.*field - source.added_delay, mode.delays.*field - source.added_delay);
    };
    add_delay("exposure delay", &ControlDelays::exposure);
    add_delay("gain delay", &ControlDelays::gain);
    add_delay("frame length delay", &ControlDelays::frame_length);
    add("black level", 4, sensor.black_level, camera.control->tuning.black_level);
    add("exposure slope", 2, sensor.exposure_slope, 1);
    add("gain slope", 2, sensor.gain_slope, 1);
  }
  add("CIEDE2000 from the software ISP", 2, found.isp_difference, std::nullopt);
  std::string text =
      fmt::format("camera {}: {}; {} frames, dropped: {}\n{}", in_quotes(camera.spec.name), to_string(source.format),
                  found.counts.captured, losses_text(found.counts), table.size() > 1 ? aligned(table) : "");
  for (const std::string& notice : found.notices) {
    text += fmt::format("  It {}.\n", printable(notice));
  }
  return text;
}

}  // namespace

std::string findings_text(const Rig& rig, const Findings& findings) {
  std::string text;
  for (std::size_t camera = 0; camera < findings.cameras.size(); ++camera) {
    text += camera_findings_text(rig.spec().cameras[camera], findings.cameras[camera]);
  }
  for (const IspFindings& isp : findings.isps) {
    if (isp.megapixels_per_second) {
      text += fmt::format("isp {}: {} does {:.4g} megapixels a second; its cameras need {:.4g}\n",
                          in_quotes(isp.budget.name), isp.hardware.empty() ? "the CPU" : isp.hardware,
                          *isp.megapixels_per_second, isp.budget.load * isp.budget.megapixels_per_second);
    }
  }
  const std::vector<std::string> advice = advice_for(rig, findings);
  return text + (advice.empty() ? "\nNothing needs to change.\n"
                                : fmt::format("\nWhat to change:\n- {}\n", fmt::join(advice, "\n- ")));
}

}  // namespace chorus
