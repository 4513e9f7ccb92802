#include "group/internal/probe.hpp"

#include <fmt/format.h>

#include "apps/src/commands/rigs.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/sensor/description.hpp"

namespace chorus {
namespace {

void probe_rig(const Arguments& arguments) {
  const Rig rig = load_rigs(arguments).front();
  for (std::size_t index = 0; index < rig.cameras().size(); ++index) {
    if (arguments.has("camera") && index != rig.find_camera(arguments.text("camera"))) {
      continue;
    }
    const RigCamera& camera = rig.spec().cameras[index];
    const ProbeResult found = probe(camera);
    const bool as_described = camera.source->info().mode.value_or(SensorMode{}).delays == found.delays;
    fmt::print("# camera {}: {}\n{}\n", in_quotes(camera.spec.name),
               as_described ? "its description has these delays" : "put this line in its description, which differs",
               delays_line(found.delays, camera.source->info().added_delay));
    fmt::print("# linearity, where 1 is exact: {:.3f} for shutter time, {:.3f} for gain; worst step {:.1f} % off\n",
               found.exposure_slope, found.gain_slope, 100 * found.worst_error);
  }
}

}  // namespace

Command probe_command() {
  return {"probe",
          "RIG.toml",
          1,
          1,
          "Measures the real delays and linearity of sensors, on a still scene.",
          {{"camera", "NAME", "Just this one."}, set_option()},
          probe_rig};
}

}  // namespace chorus
