#include "apps/src/doctor/advice.hpp"
#include "apps/src/doctor/examination.hpp"
#include "apps/src/doctor/findings_text.hpp"
#include "tests/hw/v4l2/board_runs.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

Rig rig_for_doctor(const std::shared_ptr<FakeBoard>& board, const Changes& changes = {}) {
  return rig_on(board,
                "[[camera]]\nname = 'a'\nfps = 25\nsensor = 'imx219'\n"
                "source = { type = 'v4l2', device = 'csi capture', sensor_device = 'imx219 1-0010' }",
                changes);
}

/// Without the ISP's rate, which is that of this machine.
std::string advice_on_cameras(const Rig& rig) {
  Findings findings = examine(rig, 20);
  findings.isps.clear();
  return fmt::format("{}", fmt::join(advice_for(rig, findings), "\n"));
}

TEST_CASE("doctor finds nothing to change in a camera that is as described, with or without frame-start events") {
  for (const bool events : {false, true}) {
    const auto board = small_board();
    board->captures[0]->has_frame_starts = events;
    board->sensors[0]->facts.black = 64;
    const Rig rig = rig_for_doctor(board);
    const Findings findings = examine(rig, 20);
    const CameraFindings& found = findings.cameras[0];
    CHECK_NEAR(found.fps.value(), 25, 0.01);
    CHECK_NEAR(found.line_time.value().count(), 20e-6, 0.01e-6);
    CHECK_NEAR(found.sensor.value().black_level, 64.0 / 1023, 0.001);
    CHECK_EQ(found.counts.delivered, 20);
    CHECK_GT(findings.isps.at(0).megapixels_per_second.value(), 0);
    CHECK_EQ(advice_on_cameras(rig), "");
  }
}

TEST_CASE("doctor names the line time, delays, black level and gain that a camera really has") {
  const auto board = small_board();
  SensorFacts& facts = board->sensors[0]->facts;
  facts.black = 50;
  facts.delays = {3, 2, 1};
  const std::string advice = advice_on_cameras(rig_for_doctor(board, {"camera.a.source.line_time_us=16"}));
  CHECK_HAS(advice, "camera \"a\": set source.line_time_us = 20.00; it is taken to be 16.00");
  CHECK_HAS(advice, "put `delays = { exposure = 3, gain = 2, frame_length = 1 }` in its sensor's description");
  CHECK_HAS(advice, "set tuning.black_level = 0.04");

  facts.delays = {};
  facts.gain = [](double code) { return 1 + code / 150; };
  CHECK_HAS(advice_on_cameras(rig_for_doctor(board, {"camera.a.tuning.black_level=0.0489"})), "correct `gain`");
}

TEST_CASE("doctor says why a camera could not be measured") {
  const auto board = small_board();
  board->sensors[0]->light = 1e-5;
  const Rig rig = rig_for_doctor(board);
  CHECK_HAS(advice_on_cameras(rig), "camera \"a\" sees a scene that is too dark to measure");
  board->plugged = false;
  CHECK_HAS(advice_on_cameras(rig), "camera \"a\" did not stream: ");
}

TEST_CASE("doctor's advice follows from rates, losses and the difference between the ISPs") {
  const Rig rig = rig_of(plain_rig(1));
  const auto text_for = [&](const CameraFindings& camera, double planned, double load) {
    return findings_text(rig, {{camera}, {{{"isp0", planned, load}, "", 100}}});
  };
  CHECK_HAS(text_for({.counts = {90, 88, {{Loss::warm_up, 2}}}, .fps = 29.97, .isp_difference = 1}, 80, 0.5),
            "Nothing needs to change");
  const std::string text =
      text_for({.counts = {90, 85, {{Loss::transport, 5}}}, .fps = 25, .isp_difference = 9}, 480, 0.25);
  CHECK_HAS(text, "set fps = 25; it does not run at 30");
  CHECK_HAS(text, "it lost 5 of 90 frames as transport: check its cable");
  CHECK_HAS(text, "a CIEDE2000 of 9.0 from the software ISP's");
  CHECK_HAS(text, "isp \"isp0\": set megapixels_per_second = 80, in place of 480");
  CHECK_HAS(text, "its cameras need 120 megapixels a second, which is too many");
}

#ifdef CHORUS_WITH_PISP
TEST_CASE("doctor compares a hardware ISP's picture with the software ISP's") {
  for (const bool sound : {true, false}) {
    const auto board = small_board();
    board->pisp.emplace(*board).makes_pixels = sound;
    const Findings findings = examine(rig_for_doctor(board, {"isp=[{name = 'pisp', type = 'pisp'}]"}), 5);
    CHECK_EQ(findings.cameras[0].isp_difference.value() < 1, sound);
    CHECK_GT(findings.isps.at(0).megapixels_per_second.value(), 0);
  }
}
#endif

TEST_CASE("doctor writes a report without passwords, also for a rig that is refused") {
  Folder folder;
  const std::string rig = folder.write("rig.toml", "# rtsp://user:hunter2@camera.test/\n" + plain_rig(1));
  const Outcome examined = chorus({"doctor", rig, "--frames", "5", "--report", folder / "report"});
  CHECK_EQ(examined.status, 0);
  CHECK_HAS(examined.out, "exposure delay");
  CHECK_HAS(contents(folder / "report"), "exposure delay");
  CHECK_HAS(contents(folder / "report"), "camera.test");
  CHECK_EQ(contents(folder / "report").find("hunter2"), std::string::npos);

  CHECK_EQ(chorus({"doctor", rig, "--set", "group.fsp=1", "--report", folder / "report"}).status, 2);
  CHECK_HAS(contents(folder / "report"), "unknown key");
  CHECK_HAS(chorus({"doctor", rig, "--report", rig}).err, "--report names the rig itself");
}

}  // namespace
}  // namespace chorus::test
