#include "apps/src/doctor/advice.hpp"

#include <cmath>

#include <fmt/core.h>

#include "core/internal/base/text.hpp"
#include "core/internal/sensor/description.hpp"

namespace chorus {
namespace {

using Advice = std::vector<std::string>;

bool differs(double measured, double expected, double tolerance) {
  return std::abs(measured / expected - 1) > tolerance;
}

/// Null for a loss that is planned, or is no fault.
const char* remedy_for(Loss loss) {
  switch (loss) {
    case Loss::transport:
    case Loss::corrupt:
      return "check its cable and its bus's bandwidth, or raise source.buffers";
    case Loss::no_buffer:
      return "raise source.buffers";
    case Loss::late:
    case Loss::deadline:
    case Loss::isp_busy:
      return "raise deadline_ms, and give its ISP the rate that was measured";
    case Loss::isp_stuck:
    case Loss::isp_failed:
      return "its notices tell why";
    default:
      return nullptr;
  }
}

void advise_on_stream(const RigCamera& camera, const CameraFindings& found, Advice& advice) {
  // Timestamps jitter, and 29.97 fps passes for 30.
  constexpr double rate_tolerance = 0.02;
  constexpr double line_tolerance = 0.03;
  const double fps = 1 / camera.spec.period.count();
  const std::optional<SensorMode>& mode = camera.source->info().mode;
  if (found.line_time && mode && differs(found.line_time->count(), mode->line_time.count(), line_tolerance)) {
    advice.push_back(
        fmt::format("set source.line_time_us = {:.2f}; it is taken to be {:.2f}, so its rate and exposures are off",
                    found.line_time->count() * 1e6, mode->line_time.count() * 1e6));
  } else if (found.fps && differs(*found.fps, fps, rate_tolerance)) {
    advice.push_back(fmt::format("set fps = {:.4g}; it does not run at {:.4g}", *found.fps, fps));
  }
  for (const auto& [loss, frames] : found.counts.dropped) {
    if (const char* remedy = remedy_for(loss); remedy != nullptr && frames > 0) {
      advice.push_back(
          fmt::format("it lost {} of {} frames as {}: {}", frames, found.counts.captured, to_string(loss), remedy));
    }
  }
}

void advise_on_sensor(const RigCamera& camera, const ProbeResult& sensor, Advice& advice) {
  constexpr double black_tolerance = 0.003;
  constexpr double slope_tolerance = 0.1;
  const SourceInfo& source = camera.source->info();
  if (sensor.delays != source.mode.value_or(SensorMode{}).delays) {
    advice.push_back(
        fmt::format("put `{}` in its sensor's description", delays_line(sensor.delays, source.added_delay)));
  }
  // A wrong black level bends both slopes.
  if (const double black = camera.control->tuning.black_level; std::abs(sensor.black_level - black) > black_tolerance) {
    advice.push_back(
        fmt::format("set tuning.black_level = {:.4f}; it is taken to be {:.4f}", sensor.black_level, black));
  } else if (differs(sensor.exposure_slope, 1, slope_tolerance)) {
    advice.push_back(
        fmt::format("its signal rises {:.2f} times as fast as its shutter time: make sure that the light is "
                    "steady, and that nothing else controls the sensor",
                    sensor.exposure_slope));
  } else if (differs(sensor.gain_slope, 1, slope_tolerance)) {
    advice.push_back(fmt::format("correct `gain` in its sensor's description; the real gain rises {:.2f} times as fast",
                                 sensor.gain_slope));
  }
}

Advice advice_on_camera(const RigCamera& camera, const CameraFindings& found) {
  // Two sound ISPs differ by their demosaics, which shows only at edges.
  constexpr double most_isp_difference = 3;
  Advice advice;
  advise_on_stream(camera, found, advice);
  if (found.sensor) {
    advise_on_sensor(camera, *found.sensor, advice);
  }
  if (found.isp_difference && *found.isp_difference > most_isp_difference) {
    advice.push_back(
        fmt::format("its hardware ISP's picture is a CIEDE2000 of {:.1f} from the software ISP's: try a "
                    "16-bit source.fourcc or type = \"software\", and report a bug",
                    *found.isp_difference));
  }
  return advice;
}

Advice advice_on_isp(const IspBudget& budget, double measured) {
  // The rest is left for the measuring, the outputs and the system.
  constexpr double usable_share = 0.8;
  const double usable = usable_share * measured;
  const double needed = budget.load * budget.megapixels_per_second;
  Advice advice;
  if (budget.megapixels_per_second > measured || budget.megapixels_per_second < usable / 2) {
    advice.push_back(fmt::format("set megapixels_per_second = {:.{}f}, in place of {:.4g}", usable, usable < 10 ? 2 : 0,
                                 budget.megapixels_per_second));
  }
  if (needed > usable) {
    advice.push_back(
        fmt::format("its cameras need {:.4g} megapixels a second, which is too many: lower their size or "
                    "fps, or set overload = \"shed\"",
                    needed));
  }
  return advice;
}

}  // namespace

std::vector<std::string> advice_for(const Rig& rig, const Findings& findings) {
  Advice all;
  const auto add = [&](std::string_view kind, const std::string& name, const Advice& advice) {
    for (const std::string& text : advice) {
      all.push_back(fmt::format("{} {}: {}", kind, in_quotes(name), text));
    }
  };
  for (std::size_t index = 0; index < findings.cameras.size(); ++index) {
    const RigCamera& camera = rig.spec().cameras[index];
    all.insert(all.end(), findings.cameras[index].failures.begin(), findings.cameras[index].failures.end());
    add("camera", camera.spec.name, advice_on_camera(camera, findings.cameras[index]));
  }
  for (const IspFindings& isp : findings.isps) {
    if (isp.megapixels_per_second) {
      add("isp", isp.budget.name, advice_on_isp(isp.budget, *isp.megapixels_per_second));
    }
  }
  return all;
}

}  // namespace chorus
