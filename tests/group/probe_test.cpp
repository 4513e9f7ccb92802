#include "group/internal/probe.hpp"

#include <fmt/format.h>

#include "core/internal/sensor/description.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

ProbeResult probed(const Changes& changes) { return probe(one_camera(grey_tiles, changes).spec().cameras[0]); }

TEST_CASE("probe finds the delays of every shipped sensor, and that it is linear") {
  for (const std::string& name : shipped_sensor_names()) {
    INFO(name);
    const ProbeResult result = probed({"sensor=" + name});
    CHECK(result.delays == shipped_sensor(name).delays);
    CHECK_NEAR(result.exposure_slope, 1, 0.02);
    CHECK_NEAR(result.gain_slope, 1, 0.02);
  }
}

TEST_CASE("probe finds what a unit really does, not what its description says") {
  const ProbeResult result = probed({"source.truth={delays={exposure=4, gain=1, frame_length=2}, gain_error=0.2}"});
  CHECK(result.delays == ControlDelays{4, 1, 2});
  CHECK_GT(result.gain_slope, 1.05);

  Folder folder;
  const Outcome printed = chorus({"probe", folder.write("rig.toml", plain_rig(1) + "source.truth.delays.gain = 3\n")});
  CHECK_HAS(printed.out, "delays = { exposure = 2, gain = 3, frame_length = 3 }");
}

}  // namespace
}  // namespace chorus::test
