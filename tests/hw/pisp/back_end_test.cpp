#ifdef CHORUS_WITH_PISP

#include "chorus/hw/pictures.hpp"
#include "hw/internal/picture_difference.hpp"
#include "tests/hw/v4l2/board_runs.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

/// Simulated cameras of two sizes.
Rig two_on_pisp(const std::shared_ptr<FakeBoard>& board, const Changes& changes = {}) {
  return rig_on(board, R"(
isp = [{ name = 'pisp', type = 'pisp' }]
defaults = { sensor = 'imx219', source.type = 'sim' }
camera = [{ name = 'a', source.size = [160, 120] }, { name = 'b', source.size = [96, 64], ae.bias_ev = -1 }]
)",
                changes);
}

TEST_CASE("cameras of two sizes share the back end, each with its own parameters, whoever allocates the buffers") {
  for (const bool heap : {true, false}) {
    const auto board = pi5_board();
    board->has_heap = heap;
    run(two_on_pisp(board), 6, [](const FrameSet& set) {
      for (const CameraFrame& frame : set.cameras) {
        REQUIRE(frame.picture);
        CHECK_LE(mean_delta_e(*frame.picture, develop(*frame.input, frame.parameters)), 1.5);
      }
    });
    CHECK_EQ(board->pisp.value().jobs, 12);
    CHECK_EQ(board->open_nodes() + board->open_dmabufs(), 0);
  }
}

std::string losses_in(const std::vector<Trace>& traces) {
  std::string text;
  for (const Trace& trace : traces) {
    for (std::size_t camera = 0; camera < trace.cameras.size(); ++camera) {
      if (const std::optional<Loss> loss = trace.cameras[camera].loss) {
        text += fmt::format("{}{} {}; ", static_cast<char>('a' + camera), trace.number, to_string(*loss));
      }
    }
  }
  return text;
}

TEST_CASE("a job that fails or hangs costs one frame, and spoils no other") {
  const auto board = pi5_board();
  board->pisp.value().failing_jobs = {4};
  board->pisp.value().hanging_jobs = {11};
  std::string notices;
  const std::vector<Trace> traces = run(two_on_pisp(board), 10, [&](const FrameSet& set) {
    for (const CameraFrame& frame : set.cameras) {
      CHECK((!frame.picture || mean_delta_e(*frame.picture, develop(*frame.input, frame.parameters)) < 1.5));
    }
    for (const Notice& notice : set.notices) {
      notices += notice.text;
    }
  });
  CHECK_EQ(losses_in(traces), "a2 isp_failed; b5 isp_failed; ");
  CHECK_HAS(notices, "reports that a job has failed");
  CHECK_HAS(notices, "did not finish a job within");
}

TEST_CASE("a back end that has locked up loses every picture, says so, and lets the run end") {
  const auto board = pi5_board();
  std::string notices;
  const std::vector<Trace> traces = run(two_on_pisp(board), 12, [&](const FrameSet& set) {
    board->pisp.value().locked_up = true;
    for (const Notice& notice : set.notices) {
      notices += notice.text;
    }
  });
  CHECK_EQ(traces.size(), 12);
  CHECK(traces.back().cameras[0].loss == Loss::isp_failed);
  CHECK_HAS(notices, "the PiSP back end");
}

TEST_CASE("the back end reads a receiver's 16-bit frames where they lie, and packed ones after one copy") {
  for (const bool packed : {false, true}) {
    const auto board = pi5_board("imx219");
    const Rig rig = rig_on(board, fmt::format(R"(
isp = [{{ name = 'pisp', type = 'pisp' }}]
[[camera]]
name = 'a'
sensor = 'imx219'
[camera.source]
type = 'v4l2'
device = '/dev/video0'
sensor_device = 'imx219 10-0010'
fourcc = '{}'
size = [640, 480]
links = [{{ from = 'csi2', from_pad = 4, to = 'rp1-cfe-csi2_ch0' }}]
pads = [{{ entity = 'imx219 10-0010', code = 'SRGGB10_1X10' }}, {{ entity = 'csi2', code = 'SRGGB10_1X10' }},
        {{ entity = 'csi2', pad = 4 }}]
)",
                                              packed ? "pRAA" : "RG16"));
    run(rig, 2, [&](const FrameSet& set) {
      const CameraFrame& frame = set.cameras[0];
      REQUIRE(frame.picture);
      CHECK_LE(mean_delta_e(*frame.picture, develop(*frame.input, frame.parameters)), 1);
      CHECK((set.number > 0 || board->captures[0]->holds(board->pisp.value().last_input) == !packed));
    });
  }
}

TEST_CASE("what the back end is not given, or cannot take, is said") {
  const auto board = pi5_board();
  CHECK_HAS(warning_lines(two_on_pisp(board, {"isp.pisp.pipeline=full"})), "it gets no defect correction, denoising");
  const Rig processed = two_on_pisp(board, {"camera.b.source.format=nv12"});
  CHECK_HAS(warning_lines(processed), "delivers processed pictures, so on isp \"pisp\" the CPU does its work");
  CHECK_EQ(losses_in(run(processed, 3)), "");
  CHECK_HAS(thrown_by([] { return two_on_pisp(pi4_board()); }), "needs the media controller \"pispbe\"");
  CHECK_HAS(thrown_by([&] { return two_on_pisp(board, {"isp.pisp.device=/dev/media0"}); }), "device");
}

}  // namespace
}  // namespace chorus::test

#endif
