#ifdef CHORUS_WITH_GSTREAMER

#include "tests/hw/framing/pixel_grids.hpp"
#include "tests/hw/framing/quads.hpp"
#include "tests/hw/framing/tagged_stills.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

void run_quiet_ffmpeg(std::vector<std::string> words) {
  words.insert(words.begin(), {"ffmpeg", "-v", "error", "-y"});
  const Outcome outcome = Process(std::move(words)).wait();
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
}

std::filesystem::path write_quad_clip(Folder& folder, int frames) {
  static_cast<void>(write_quad_files(folder, frames));
  run_quiet_ffmpeg({"-framerate", "30", "-i", folder / "%d.png", "-pix_fmt", "yuv420p", folder / "quad.mp4"});
  return folder / "quad.mp4";
}

TEST_CASE("a clip with four cameras in each frame is decoded once") {
  Folder folder;
  const Rig rig = rig_of(quad_rig(fmt::format("type = 'gstreamer', path = '{}'", write_quad_clip(folder, 3).string())));
  CHECK(screen(rig, 3).cameras == Changes{"0 4 8", "1 5 9", "2 6 10", "3 7 11"});
  CHECK_EQ(sets_in_one_quad_buffer(rig, 3), 3);
}

TEST_CASE("a live pipeline runs once for four cameras") {
  const std::string text = quad_rig(
      "type = 'gstreamer', pipeline = 'videotestsrc is-live=true ! "
      "video/x-raw,format=NV12,width=128,height=32,framerate=30/1'");
  CHECK_GT(sets_in_one_quad_buffer(rig_of(text), 20), 0);
  CHECK_HAS(refusal_of(text, {"camera.c.fps=15"}), "differs in fps from camera \"a\"");
}

}  // namespace
}  // namespace chorus::test

#endif
