#ifdef CHORUS_WITH_PISP

#include <cstring>
#include <set>

#include "hw/src/pisp/configuration.hpp"
#include "tests/kernel/module_parameters.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

Rig four_on_pisp() {
  return rig_of(R"(
isp = [{ name = 'pisp', type = 'pisp', timeout_ms = 500, zones = [8, 6] }]
defaults = { sensor = 'imx219', source.type = 'sim' }
camera = [
  { name = 'a', source.size = [704, 16], tuning.black_level = 0.061 },
  { name = 'b', source.size = [128, 64], tuning.black_level = 0.062, tuning.shading = [1, 2] },
  { name = 'c', source.size = [704, 16], tuning.black_level = 0.063, ae.bias_ev = -1 },
  { name = 'd', source.size = [128, 64], tuning.black_level = 0.064, awb.gains = [1.2, 2.5] },
]
)");
}

/// The emulator gives back its registers and tiles as the picture's luma.
pisp_be_config registers_for(const CameraFrame& frame) {
  pisp_be_config seen{};
  std::memcpy(&seen, frame.picture->row(0), sizeof seen);
  return seen;
}

/// Whether the hardware saw this very frame, with its own parameters and tiles.
bool had_own_job(const CameraFrame& frame) {
  constexpr std::size_t echoed_bytes = 64;
  // What comes before this are addresses, which the driver fills in.
  constexpr std::size_t first = offsetof(pisp_be_config, global);
  const auto job = std::make_unique<pisp_be_tiles_config>();
  configure_pisp(*frame.input, frame.parameters, *frame.picture, *job);
  return std::memcmp(frame.picture->row(0) + first, reinterpret_cast<const std::uint8_t*>(job.get()) + first,
                     sizeof job->config - first + job->num_tiles * sizeof(pisp_tile)) == 0 &&
         std::memcmp(frame.picture->plane_row(1, 0), frame.input->row(0), echoed_bytes) == 0;
}

/// Returns the frames that were lost.
int run_on_pisp(const Rig& rig, int sets, const std::function<void(const FrameSet&)>& inspect) {
  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  start_all(engine, sets);
  int lost = 0;
  while (const auto set = engine.next_set()) {
    for (const CameraFrame& frame : set->cameras) {
      lost += frame.arrived && !frame.picture ? 1 : 0;
      CHECK((!frame.picture || had_own_job(frame)));
    }
    inspect(*set);
  }
  return lost;
}

TEST_CASE("four cameras of two sizes share the driver for 200 sets, each job with its own camera's parameters") {
  int jobs = 0;
  std::set<int> red_gains;
  const int lost = run_on_pisp(four_on_pisp(), 200, [&](const FrameSet& set) {
    for (int camera = 0; camera < 4; ++camera, ++jobs) {
      REQUIRE(set.cameras[camera].picture);
      const pisp_be_config seen = registers_for(set.cameras[camera]);
      CHECK_EQ(+seen.input_format.width, camera % 2 == 0 ? 704 : 128);
      CHECK_NEAR(seen.blc.black_level_r, (0.061 + 0.001 * camera) * 65472, 1);
      red_gains.insert(+seen.wbg.gain_r);
    }
  });
  CHECK_EQ(jobs, 800);
  CHECK_EQ(lost, 0);
  CHECK_GE(red_gains.size(), 4);
}

TEST_CASE("a job that hangs in the hardware costs one frame") {
  CHECK_EQ(run_on_pisp(four_on_pisp(), 12,
                       [](const FrameSet& set) {
                         if (set.number == 4) {
                           set_module_parameter("emulated_pisp", "stall_ms", 750);
                         }
                       }),
           1);
}

TEST_CASE("the driver takes another driver's frames, and copies of those whose memory it refuses") {
  for (const std::string device : {"vivid-000-vid-cap", "vivid-001-vid-cap"}) {
    int pictures = 0;
    const Rig rig = rig_of(
        "isp = [{ name = 'pisp', type = 'pisp', timeout_ms = 500 }]\n[[camera]]\nname = 'a'\nfps = 5\n"
        "source = { type = 'v4l2', fourcc = 'RG16', size = [320, 180] }",
        {"camera.a.source.device=" + device});
    CHECK_EQ(run_on_pisp(rig, 8, [&](const FrameSet& set) { pictures += set.cameras[0].picture ? 1 : 0; }), 0);
    CHECK_GE(pictures, 6);
  }
}

}  // namespace
}  // namespace chorus::test

#endif
