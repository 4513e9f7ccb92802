#include "group/internal/rig_spec.hpp"
#include "hw/internal/survey.hpp"
#include "hw/src/pisp/isp_keys.hpp"
#include "tests/hw/v4l2/board_runs.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

/// The pixels of the back end's model have tests of their own, and are slow.
std::shared_ptr<FakeBoard> board_named(std::string_view name, bool used) {
  auto board = name == "pi5"        ? pi5_board()
               : name == "pi4"      ? pi4_board()
               : name == "rk3588"   ? rk3588_board()
               : name == "fpd-link" ? fpd_link_board()
                                    : jetson_board();
  if (board->pisp) {
    board->pisp->makes_pixels = false;
  }
  if (used) {
    board->leave_used();
  }
  return board;
}

TEST_CASE("each shipped rig of raw cameras streams on its board, fresh and as another program left it") {
  for (const std::string name : {"pi5", "pi4", "rk3588", "fpd-link"}) {
    for (const bool used : {false, true}) {
      INFO(name, " ", used);
      const auto board = board_named(name, used);
      const Rig rig = rig_on(board, shipped_board_rig(name), built_with_pisp() ? Changes{} : Changes{"isp="});
      CHECK_EQ(warning_lines(rig), "");
      CHECK_EQ(rig.cameras().size(), board->sensors.size());
      CHECK_EQ(faults_in_raw_run(*board, rig), "");
      CHECK_EQ(board->open_nodes() + board->open_dmabufs(), 0);
    }
  }
}

TEST_CASE("the shipped rig of webcams streams, and their exposure is put right however it was left") {
  for (const bool used : {false, true}) {
    const auto board = webcam_board(4);
    if (used) {
      board->leave_used();
    }
    const Rig rig = rig_on(board, shipped_board_rig("webcams"));
    CHECK_EQ(warning_lines(rig), "");
    for (const CameraFrame& frame : last_set(rig, 120).cameras) {
      REQUIRE(frame.picture);
      const Rgb light = light_at(*frame.picture, 320, 240);
      CHECK_NEAR(std::log2(light.g / 0.18), 0, 0.3);
      CHECK_NEAR(std::log2(light.r / light.b), 0, 0.15);
    }
  }
}

TEST_CASE("the rig that the survey prints streams as it is, and has the board's cameras and nothing else") {
  for (const std::string name : {"pi5", "pi4", "rk3588", "fpd-link", "jetson"}) {
    for (const bool used : {false, true}) {
      const auto board = board_named(name, used);
      const std::string text = survey_devices(board);
      INFO(text);
      const Rig rig = rig_on(board, text);
      REQUIRE_EQ(rig.cameras().size(), board->sensors.size());
      CHECK_EQ(faults_in_raw_run(*board, rig, 6), "");
    }
  }
}

TEST_CASE("an RK3588's line time comes from the frame interval, since its pixel rate is the link's") {
  const auto board = rk3588_board();
  const Rig rig = rig_on(board, shipped_board_rig("rk3588"), {"group.fps=25"});
  const SensorMode mode = rig.spec().cameras[0].source->info().mode.value();
  CHECK_NEAR(mode.line_time.count(), 14.815e-6, 0.001e-6);
  CHECK_EQ(mode.frame_lines, 2700);
  CHECK_EQ(faults_in_raw_run(*board, rig, 6), "");
  CHECK_EQ(board->sensors[0]->controls.value(V4L2_CID_VBLANK), 2700 - 2192);
}

TEST_CASE("a Pi 4's line time is that of the mode which the rig asks for, and not of the last one") {
  const Rig rig = rig_on(pi4_board(), shipped_board_rig("pi4"));
  CHECK_NEAR(rig.spec().cameras[0].source->info().mode.value().line_time.count(), 18.9e-6, 0.01e-6);
}

TEST_CASE("gain rises in the dark with Rockchip's linear codes, and with a Jetson's private controls") {
  for (const auto& board : {rk3588_board("imx219"), jetson_board()}) {
    FakeSensor& sensor = *board->sensors[0];
    sensor.light = 0.02;
    const Rig rig = rig_on(board, survey_devices(board));
    CHECK_EQ(faults_in_raw_run(*board, rig, 30), "");
    const std::int64_t code =
        sensor.controls.value(V4L2_CID_ANALOGUE_GAIN) + sensor.controls.value(FakeSensor::tegra_gain);
    CHECK_GT(sensor.facts.gain(static_cast<double>(code)), 3);
  }
}

TEST_CASE("a rig that names a Bayer order and no flips streams after libcamera has flipped the sensor") {
  const auto board = pi4_board();
  board->sensors[0]->controls.set(V4L2_CID_HFLIP, 1);
  board->sensors[0]->controls.set(V4L2_CID_VFLIP, 1);
  const Changes plain{"camera.camera.source.hflip=", "camera.camera.source.vflip=", "camera.camera.source.fourcc=pRAA"};
  CHECK_EQ(faults_in_raw_run(*board, rig_on(board, shipped_board_rig("pi4"), plain), 6), "");

  const Rig flipped = rig_on(board, shipped_board_rig("pi4"), {plain[0], plain[1]});
  CHECK_HAS(warning_lines(flipped), "gives pBAA only when it is flipped");
  CHECK_EQ(faults_in_raw_run(*board, flipped, 6), "");
}

TEST_CASE("FPD-Link cameras also stream with the calls for routes of kernels before 6.10, and say if there are none") {
  const auto board = fpd_link_board(FakeSubdevice::Routing::early);
  CHECK_EQ(faults_in_raw_run(*board, rig_on(board, shipped_board_rig("fpd-link")), 6), "");

  const auto without = fpd_link_board(FakeSubdevice::Routing::none);
  CHECK_HAS(thrown_by([&] { return rig_on(without, shipped_board_rig("fpd-link")); }), "this kernel has switched off");
  CHECK_HAS(survey_devices(without), "No way is left from \"imx219 8-0010\"");
}

TEST_CASE("a Pi 5's two ports each find their own entities, and a link that is left on stops the frames") {
  const auto board = board_named("pi5", true);
  board->sensors[1]->light = 0.3;
  const Changes on_cpu{"isp=", "group.mode=independent"};
  const Rig kept = rig_on(board, shipped_board_rig("pi5"), {"isp=", "defaults.source.other_links=keep"});
  CHECK_HAS(faults_in_raw_run(*board, kept, 4), "camera 0 has 0 frames");
  CHECK_EQ(faults_in_raw_run(*board, rig_on(board, shipped_board_rig("pi5"), on_cpu)), "");
}

}  // namespace
}  // namespace chorus::test
