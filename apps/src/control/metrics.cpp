#include "apps/src/control/metrics.hpp"

#include <map>

#include <fmt/format.h>

namespace chorus {
namespace {

std::string label(std::string_view name, std::string_view value) {
  std::string text = std::string(name) + "=\"";
  for (const char letter : value) {
    if (letter == '\n' || letter == '"' || letter == '\\') {
      text += '\\';
    }
    text += letter == '\n' ? 'n' : letter;
  }
  return text + '"';
}

/// Collects samples by metric, since Prometheus needs those of one metric together.
class Families {
 public:
  template <typename Value>
  void add(std::string_view name, std::string_view help, const std::string& labels, Value value) {
    std::string& text = texts_[name];
    if (text.empty()) {
      text = fmt::format("# HELP chorus_{0} {1}\n# TYPE chorus_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
    }
    text += fmt::format("chorus_{}{{{}}} {}\n", name, labels, value);
  }

  [[nodiscard]] std::string text() const {
    std::string all;
    for (const auto& [name, text] : texts_) {
      all += text;
    }
    return all;
  }

 private:
  std::map<std::string_view, std::string> texts_;
};

void add_group(const GroupMonitor& monitor, Families& families) {
  const Rig& rig = monitor.group().rig();
  const GroupStatus status = monitor.group().status();
  const GroupMonitor::State state = monitor.state();
  const std::string group = label("group", rig.name());
  families.add("sets_total", "Frame sets closed.", group, status.sets);
  families.add("control_delay_p99_seconds", "From statistics to controls.", group,
               to_seconds(status.p99_control_delay));
  families.add("outputs_failed", "Sinks and files that have failed.", group, state.failed_outputs.size());
  if (state.seam) {
    families.add("seam", "Median CIEDE2000 difference in the overlaps.", group, state.seam->median);
  }
  for (std::size_t index = 0; index < status.cameras.size(); ++index) {
    const std::string camera = group + "," + label("camera", rig.cameras()[index].name);
    const FrameCounts& counts = status.cameras[index];
    families.add("frames_captured_total", "Frames that the sensor took.", camera, counts.captured);
    families.add("frames_delivered_total", "Frames that became pictures.", camera, counts.delivered);
    for (const auto& [loss, count] : counts.dropped) {
      families.add("frames_dropped_total", "Frames that did not, by reason.",
                   camera + "," + label("reason", to_string(loss)), count);
    }
    if (!state.set.cameras.empty()) {
      const CameraFrame& frame = state.set.cameras[index];
      families.add("camera_up", "1 unless the last set lost this camera's frame.", camera,
                   frame.loss.value_or(Loss::not_due) == Loss::not_due ? 1 : 0);
      families.add("camera_dissents", "1 while it disagrees with all its neighbours.", camera, frame.dissents ? 1 : 0);
      families.add("camera_moved", "1 while its overlaps no longer line up.", camera, frame.moved ? 1 : 0);
      families.add("camera_covered", "1 while its picture has lost its detail.", camera, frame.covered ? 1 : 0);
      if (!frame.loss) {
        families.add("exposure_seconds", "Shutter time.", camera, frame.exposure.time.count());
        families.add("analog_gain", "Gain in the sensor.", camera, frame.exposure.analog_gain);
        families.add("digital_gain", "Gain in the ISP.", camera, frame.digital_gain);
      }
    }
  }
}

}  // namespace

std::string metrics_text(const Engine& engine, std::span<GroupMonitor* const> monitors) {
  Families families;
  for (const GroupMonitor* monitor : monitors) {
    add_group(*monitor, families);
  }
  for (std::size_t index = 0; index < engine.budgets().size(); ++index) {
    const IspUsage usage = engine.usage(index);
    const std::string isp = label("isp", engine.budgets()[index].name);
    families.add("isp_utilisation", "The share of time that it was busy.", isp, usage.utilisation);
    families.add("isp_deadline_misses_total", "Jobs that ended late.", isp, usage.deadline_misses);
  }
  return families.text();
}

}  // namespace chorus
