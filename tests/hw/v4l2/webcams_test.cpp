#include "hw/internal/survey.hpp"
#include "hw/src/formats/mjpeg.hpp"
#include "tests/hw/v4l2/board_runs.hpp"
#include "tests/hw/v4l2/fake_host.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

Rig one_webcam(const std::shared_ptr<FakeBoard>& board, const Changes& changes) {
  return Rig::parse("[[camera]]\nname = 'a'\nsource = { type = 'v4l2', device = '/dev/video0', size = [160, 120] }",
                    "rig.toml", builtin_devices(1, board), changes);
}

TEST_CASE("MJPEG without Huffman tables shows the colours that the camera's YUYV does") {
  std::vector<Image> pictures;
  for (const char* fourcc : {"camera.a.source.fourcc=YUYV", "camera.a.source.fourcc=MJPG"}) {
    const auto board = webcam_board(1);
    board->webcams[0]->view = [](int x, int /*y*/) { return x < 16 ? Rgb{0.5F, 0.1F, 0.1F} : Rgb{0.1F, 0.3F, 0.5F}; };
    FakeHost host(board, one_webcam(board, {fourcc}));
    host.run_frame();
    pictures.push_back(*host.frames.at(0).image);
  }
  CHECK(pictures[1].format() == mjpeg_format({160, 120}));
  for (const int x : {40, 120}) {
    for (int channel = 0; channel < 3; ++channel) {
      CHECK_NEAR(codes_at(pictures[1], x, 60)[channel], codes_at(pictures[0], x, 60)[channel], 4);
    }
  }
  CHECK_GT(codes_at(pictures[1], 40, 60)[0], codes_at(pictures[1], 40, 60)[2] + 60);
}

TEST_CASE("a damaged JPEG costs its own frame") {
  const auto board = std::make_shared<FakeBoard>();
  const FakeCapture::Format format{V4L2_PIX_FMT_MJPEG, {160, 120}, {{64}}};
  board->captures = {&board->add<FakeStillCapture>("video", "a", *board, format, std::vector<std::string>{"\xFF\xD8"})};
  FakeHost host(board, one_webcam(board, {}));
  for (int frame = 0; frame < 8; ++frame) {
    host.run_frame();
  }
  CHECK_EQ(std::ranges::count_if(host.frames, &Frame::corrupt), 8);
  CHECK_EQ(host.notices, "");
}

TEST_CASE("webcams that share a bus are listed as MJPEG, and uncompressed ones are told why they cannot start") {
  const auto board = webcam_board(4);
  const Rig listed = rig_on(board, survey_devices(board));
  REQUIRE_EQ(listed.cameras().size(), 4);
  CHECK(std::ranges::all_of(last_set(listed, 2).cameras, &CameraFrame::arrived));
  const Rig uncompressed = rig_on(board, shipped_board_rig("webcams"), {"defaults.source.fourcc=YUYV"});
  CHECK_HAS(thrown_by<Error>([&] { return last_set(uncompressed, 2); }), "its USB bus is full: take MJPG");
}

TEST_CASE("a check says which controls a processed camera lacks") {
  const auto board = webcam_board(1);
  CHECK_EQ(warning_lines(one_webcam(board, {})), "");
  board->webcams[0]->controls.erase(V4L2_CID_WHITE_BALANCE_TEMPERATURE);
  CHECK_HAS(warning_lines(one_webcam(board, {})), "has no white-balance temperature to take over");
  board->webcams[0]->controls.erase(V4L2_CID_EXPOSURE_ABSOLUTE);
  CHECK_HAS(warning_lines(one_webcam(board, {})), "has no exposure control, so no mode can take it over");
}

}  // namespace
}  // namespace chorus::test
