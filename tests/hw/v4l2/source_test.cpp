#include <fmt/format.h>

#include "tests/hw/v4l2/fake_host.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/colour_bars.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

TEST_CASE("the sensor's mode follows from the ranges that its driver reports") {
  const auto board = small_board();
  const CameraInfo camera = small_rig(board).cameras()[0];
  // Lines of 200 pixels at 10 Mpx/s last 20 µs, and 25 fps have 2000 of them.
  CHECK_NEAR(camera.least_exposure.time.count(), 4 * 20e-6, 1e-9);
  CHECK_NEAR(camera.most_exposure.time.count(), 1996 * 20e-6, 1e-9);
  CHECK_NEAR(camera.most_exposure.analog_gain, 4, 1e-9);
  CHECK_EQ(board->open_nodes(), 0);
  CHECK_HAS(thrown_by([&] { return small_rig(board, {"camera.a.fps=200"}); }), "to 100 fps");
  CHECK_HAS(thrown_by([&] { return small_rig(board, {"camera.a.source.size=[128,96]"}); }), "offers pRAA at 64×48");
  CHECK_HAS(thrown_by([&] { return small_rig(board, {"camera.a.source.device=csi captur"}); }),
            "did you mean \"csi capture\"");
  CHECK_HAS(small_rig(board, {"camera.a.source.sensor_device="}).spec().warnings.at(0), "works by digital gain");
}

TEST_CASE("each frame has the exposure that it is believed to have, with frame-start events even when it comes late") {
  for (const bool events : {false, true}) {
    const auto board = small_board();
    board->captures[0]->has_frame_starts = events;
    board->interrupts = true;
    FakeHost host(board);
    for (int frame = 0; frame < 40; ++frame) {
      host.controls.request({50 + frame * 37 % 200, frame * 53 % 190, 2000}, frame);
      host.run_frame(0, events && frame % 3 == 1);
    }
    REQUIRE_EQ(host.frames.size(), 40);
    for (std::size_t frame = 0; frame < 40; ++frame) {
      CHECK_NEAR(last_code(*host.frames[frame].image), host.believed[frame], 1.001);
    }
    CHECK_GT(std::ranges::max(host.believed), 400);
    CHECK(host.frames[1].timestamp == Time{std::chrono::milliseconds(80)});
  }
}

TEST_CASE("blanking lengthens the frame before the exposure needs it, and the focus motor moves") {
  const auto board = small_board();
  board->captures[0]->has_frame_starts = false;
  FakeHost host(board, {"camera.a.motors.focus={}"});
  CHECK(host.sensor->write({3000, 10, 4000}) == Registers{3000, 10, 4000});
  CHECK(host.sensor->write({3000, 999, 2000}) == Registers{1996, 192, 2000});
  host.sensor->actuate({.focus = 321});
  CHECK_EQ(board->sensors[0]->controls[V4L2_CID_FOCUS_ABSOLUTE].value, 321);
}

TEST_CASE("a flagged buffer, EIO and a replug each cost frames, and the stream comes back") {
  const auto board = small_board();
  FakeHost host(board);
  const auto frames_in = [&](int periods) {
    const std::size_t before = host.frames.size();
    for (int i = 0; i < periods; ++i) {
      host.run_frame();
    }
    return host.frames.size() - before;
  };
  host.run_frame(V4L2_BUF_FLAG_ERROR);
  CHECK(host.frames.back().corrupt);
  CHECK_EQ(frames_in(10), 10);
  board->captures[0]->dequeue_error = EIO;
  CHECK_GE(frames_in(20), 12);
  CHECK_HAS(host.notices, "Input/output error; restarted");
  host.notices.clear();
  board->plugged = false;
  CHECK_EQ(frames_in(50), 0);
  CHECK_EQ(board->open_nodes(), 0);
  board->plugged = true;
  board->sensors[0]->controls[V4L2_CID_EXPOSURE].value = 7;
  CHECK_GE(frames_in(20), 12);
  CHECK_EQ(host.notices, "was unplugged; restarted; ");
  CHECK_EQ(last_code(*host.frames.back().image), 100);
}

TEST_CASE("a camera that stays unplugged is tried less often, and is still back within two seconds") {
  const auto board = small_board();
  FakeHost host(board);
  const auto checks_in = [&](int periods) {
    const int before = host.tasks_run;
    for (int i = 0; i < periods; ++i) {
      host.run_frame();
    }
    return host.tasks_run - before;
  };
  constexpr int two_seconds = 50;
  for (int outage = 0; outage < 2; ++outage) {
    board->plugged = false;
    CHECK_GE(checks_in(two_seconds), 6);
    checks_in(15 * two_seconds);
    CHECK_EQ(checks_in(5 * two_seconds), 5);
    board->plugged = true;
    host.frames.clear();
    checks_in(two_seconds + 2);
    CHECK_FALSE(host.frames.empty());
  }
  CHECK_EQ(host.notices, "was unplugged; restarted; was unplugged; restarted; ");
}

/// A board with one processed camera, whose frames all have these bytes.
FakeHost host_of_still(const FakeCapture::Format& format, const std::vector<std::string>& planes) {
  const auto board = std::make_shared<FakeBoard>();
  board->captures = {&board->add<FakeStillCapture>("video", "csi capture", *board, format, planes)};
  return FakeHost(board, {"camera.a.source.sensor_device="});
}

TEST_CASE("YUV frames stay YUV, with the matrix and range that the driver states or implies") {
  struct Case {
    std::uint32_t fourcc;
    v4l2_colorspace colour_space;
    v4l2_quantization range;
    PixelLayout layout;
    YuvEncoding encoding;
  };
  for (const Case& given :
       {Case{V4L2_PIX_FMT_YUYV, V4L2_COLORSPACE_SRGB, V4L2_QUANTIZATION_DEFAULT, PixelLayout::yuyv, {true, true}},
        Case{V4L2_PIX_FMT_UYVY, V4L2_COLORSPACE_JPEG, V4L2_QUANTIZATION_DEFAULT, PixelLayout::uyvy, {true, false}},
        Case{V4L2_PIX_FMT_NV12, V4L2_COLORSPACE_REC709, V4L2_QUANTIZATION_DEFAULT, PixelLayout::nv12, {false, true}},
        Case{V4L2_PIX_FMT_NV12, V4L2_COLORSPACE_REC709, V4L2_QUANTIZATION_FULL_RANGE, PixelLayout::nv12, {}}}) {
    constexpr std::uint32_t padding = 32;
    const ImageFormat format{.layout = given.layout, .size = {64, 48}, .encoding = given.encoding};
    INFO(to_string(format));
    const std::string frame = stored_bars(format, padding);
    const v4l2_plane_pix_format plane{static_cast<std::uint32_t>(frame.size()),
                                      static_cast<std::uint32_t>(format.row_bytes()) + padding};
    FakeHost host = host_of_still({given.fourcc, format.size, {plane}, given.colour_space, given.range}, {frame});
    host.run_frame();
    REQUIRE_EQ(host.frames.size(), 1);
    CHECK(host.frames[0].image->format() == format);
    CHECK(host.frames[0].in_driver_buffer);
    CHECK_LE(error_in_bars(*host.frames[0].image), 2);
  }
}

TEST_CASE("a frame may lie in several memory planes, each a dmabuf of its own") {
  for (const auto& [fourcc, layout] :
       {std::pair{V4L2_PIX_FMT_NV12M, PixelLayout::nv12}, {V4L2_PIX_FMT_YUV420M, PixelLayout::i420}}) {
    const ImageFormat format{.layout = layout, .size = {64, 48}, .encoding = {false, true}};
    std::string rest = stored_bars(format, 32);
    FakeCapture::Format stored{fourcc, format.size, {}, V4L2_COLORSPACE_REC709};
    std::vector<std::string> planes;
    for (int plane = 0; plane < format.plane_count(); ++plane) {
      const auto stride = static_cast<std::uint32_t>(format.plane_row_bytes(plane) * 3 / 2);
      stored.planes.push_back({stride * format.plane_rows(plane), stride});
      planes.push_back(rest.substr(0, stored.planes.back().sizeimage));
      rest.erase(0, planes.back().size());
    }
    FakeHost host = host_of_still(stored, planes);
    host.run_frame();
    REQUIRE_EQ(host.frames.size(), 1);
    CHECK_LE(error_in_bars(*host.frames[0].image), 2);
    CHECK_EQ(host.board->dmabuf(host.frames[0].dmabuf)->bytes.size(), planes.back().size());
  }
}

TEST_CASE("a packed raw frame is handed on in the driver's buffer, and its dmabufs are closed at the end") {
  const auto board = small_board();
  FakeHost host(board);
  host.run_frame();
  CHECK(host.frames.at(0).in_driver_buffer);
  CHECK(board->dmabuf(host.frames[0].dmabuf));
  host.sensor->stop();
  CHECK_EQ(board->open_dmabufs(), 0);
}

TEST_CASE("a write that fails or is clamped is not taken as done, whether it is the first or was put off") {
  for (const bool events : {false, true}) {
    INFO(events);
    const auto board = small_board();
    board->captures[0]->has_frame_starts = events;
    FakeControls& controls = board->sensors[0]->controls;
    controls[V4L2_CID_EXPOSURE].value = 40;
    controls[V4L2_CID_EXPOSURE].failing_writes = 1;
    FakeHost host(board);
    for (int frame = 0; frame < 40; ++frame) {
      host.controls.request({50 + frame * 37 % 200, frame * 53 % 190, 2000}, frame);
      controls[frame % 2 == 0 ? V4L2_CID_EXPOSURE : V4L2_CID_ANALOGUE_GAIN].failing_writes = frame % 5 == 4 ? 1 : 0;
      controls[V4L2_CID_EXPOSURE].most = frame < 25 ? 1996 : 120;
      host.run_frame();
    }
    CHECK_EQ(last_code(*host.frames.at(0).image), 40);
    for (std::size_t frame = 0; frame < 40; ++frame) {
      CHECK_NEAR(last_code(*host.frames.at(frame).image), host.believed[frame], 1.001);
    }
    CHECK_EQ(host.notices, "has a driver that now limits its exposure to 120 lines; digital gain makes up the rest; ");
  }
}

}  // namespace
}  // namespace chorus::test
