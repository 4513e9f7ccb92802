#ifdef CHORUS_WITH_GSTREAMER

#include "tests/hw/framing/quads.hpp"
#include "tests/hw/framing/tagged_stills.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/padded_images.hpp"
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

/// An MP4 file whose track has that display matrix, [a b; c d] in ISO/IEC 14496-12.
std::string with_display_matrix(std::string mp4, const std::array<int, 4>& matrix) {
  constexpr std::size_t matrix_after_type = 44;
  constexpr std::array<std::size_t, 4> places{0, 4, 12, 16};
  for (std::size_t index = 0; index < matrix.size(); ++index) {
    // Big-endian numbers with 16 bits after the point.
    const std::size_t at = mp4.rfind("tkhd") + matrix_after_type + places[index];
    mp4[at] = static_cast<char>(matrix[index] < 0 ? -1 : 0);
    mp4[at + 1] = static_cast<char>(matrix[index]);
  }
  return mp4;
}

TEST_CASE("a clip with a rotation tag comes as ffmpeg shows it, beside an untagged one that stays as it is") {
  Folder folder;
  write_png(folder / "ramp.png", ramp_picture({PixelLayout::rgb, {64, 48}}));
  const auto untagged = folder / "untagged.mp4";
  run_quiet_ffmpeg(
      {"-loop", "1", "-i", folder / "ramp.png", "-frames:v", "2", "-qp", "1", "-pix_fmt", "yuv420p", untagged});
  for (const std::array<int, 4>& matrix : {std::array{-1, 0, 0, -1}, {0, 1, -1, 0}, {0, -1, 1, 0}}) {
    const auto tagged = folder.write("tagged.mp4", with_display_matrix(contents(untagged), matrix));
    run_quiet_ffmpeg({"-i", tagged, "-frames:v", "1", folder / "shown.png"});
    const Image shown = read_picture(folder / "shown.png");
    const Rig rig = rig_of(footage_rig({tagged, untagged}, "gstreamer"));
    const FrameSet set = last_set(rig, 1);
    REQUIRE(set.cameras[0].picture->size() == shown.size());
    CHECK_LE(largest_difference(*set.cameras[0].picture, shown), 6);
    CHECK_LE(largest_difference(*set.cameras[1].picture, read_picture(folder / "ramp.png")), 6);
    CHECK_HAS(warning_lines(rig), "camera \"a\" has an orientation tag that asks for a turn of");
  }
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
