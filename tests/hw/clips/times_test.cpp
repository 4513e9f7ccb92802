#ifdef CHORUS_WITH_GSTREAMER

#include "core/internal/settings/rig_description.hpp"
#include "tests/hw/clips/made_clips.hpp"

namespace chorus::test {
namespace {

using ClipRecipes = std::vector<std::pair<std::string, std::string>>;

std::int64_t length_of_clip(const Rig& rig) { return rig.description()->cameras.front().source->info().frames; }

/// Plays each clip beside a whole one, and expects the same of all.
void check_beside_whole_clip(ClipRecipes recipes, const std::string& expected, int frames = 20) {
  Folder folder;
  std::vector<std::filesystem::path> clips;
  recipes.emplace_back(h264_options, "whole.mp4");
  for (auto& recipe : recipes) {
    clips.push_back(folder / recipe.second);
    recipe.first += recipe.first.find("-c:a") == std::string::npos ? " -an" : "";
  }
  encode_clips(folder, bar_codes(frames), recipes, "-f lavfi -i sine=duration=2");
  const Screening shown = screen(clips_rig(clips), frames);
  CHECK_EQ(shown.cameras.back(), numbers_but(frames));
  for (std::size_t clip = 0; clip + 1 < clips.size(); ++clip) {
    INFO(recipes[clip].second);
    CHECK_EQ(shown.cameras[clip], expected);
  }
}

TEST_CASE("the same frames pair one for one, whatever the container, the edit list and the codec") {
  check_beside_whole_clip({{h264_options + "-bf 0", "plain.mp4"},
                           {h264_options + "-use_editlist 0", "no-edits.mp4"},
                           {h264_options + "-movflags negative_cts_offsets", "negative.mp4"},
                           {h264_options + "-movflags frag_keyframe+empty_moov", "fragments.mp4"},
                           {h264_options, "a.mkv"},
                           {h264_options, "a.avi"},
                           {h264_options, "a.ts"},
                           {h264_options, "a.flv"},
                           {h264_options, "a.h264"}},
                          numbers_but(20));
  check_beside_whole_clip({{h265_options, "a.mov"},
                           {mjpeg_options, "jpeg.avi"},
                           {mjpeg_options, "a.mjpeg"},
                           {"-c:v mpeg4 -bf 2 -q:v 2", "mpeg4.avi"},
                           {"-c:v mpeg2video -bf 2 -q:v 2", "a.mpg"},
                           {"-c:v libvpx -pix_fmt yuv420p", "a.webm"},
                           {"-c:v rawvideo -pix_fmt yuv420p", "raw.avi"},
                           {"-pix_fmt yuv420p", "a.y4m"}},
                          numbers_but(20));
}

TEST_CASE("sound that comes first, begins with an encoder's silence and lasts longer moves no frame") {
  const std::string with_sound = h264_options + "-map 1:a -map 0:v ";
  check_beside_whole_clip({{with_sound + "-c:a aac", "a.mp4"},
                           {with_sound + "-c:a aac", "a.mkv"},
                           {with_sound + "-c:a aac -ar 16000", "low.mkv"},
                           {with_sound + "-c:a aac -bf 0 -movflags frag_keyframe+empty_moov", "fragments.mp4"},
                           {with_sound + "-c:a mp2", "a.ts"},
                           {with_sound + "-c:a pcm_s16le", "a.avi"}},
                          numbers_but(20));
}

TEST_CASE("a camera is missing in its clip's gap, however long that is") {
  for (const int last : {11, 80}) {
    const std::string gap = without_frames(10, last);
    check_beside_whole_clip({{h264_options + gap, "a.mp4"},
                             {h264_options + gap, "a.mkv"},
                             {h264_options + gap, "a.ts"},
                             {h264_options + gap, "a.avi"},
                             {mjpeg_options + gap, "jpeg.avi"}},
                            numbers_but(last + 10, "gap", 10, last), last + 10);
  }
}

TEST_CASE("a clip that lacks its first frames starts late") {
  const std::string late = h264_options + without_frames(0, 4);
  check_beside_whole_clip(
      {{late, "a.mp4"}, {late + "-bf 0", "plain.mp4"}, {late, "a.mkv"}, {late + "-c:a aac", "sound.mkv"}},
      numbers_but(20, "gap", 0, 4));
}

TEST_CASE("a short clip ends, fails a strict run, and starts again only with the others") {
  Folder folder;
  encode_clips(folder, bar_codes(6), {{h264_options, "long.mp4"}, {h264_options + "-frames:v 4", "short.mp4"}});
  const std::string rig = footage_rig({folder / "long.mp4", folder / "short.mp4"}, "gstreamer");
  const Screening shown = screen(rig_of(rig), 8);
  CHECK_EQ(shown.cameras[0], "0 1 2 3 4 5 0 1");
  CHECK_EQ(shown.cameras[1], "0 1 2 3 ended ended 0 1");
  CHECK_HAS(shown.notices, "b has ended");
  CHECK_EQ(chorus({"run", folder.write("rig.toml", "group.strict = true\n" + rig)}).status, 1);
}

TEST_CASE("a clip of varying rate keeps the timestamps that ffprobe reads") {
  Folder folder;
  const std::string uneven =
      h264_options + "-vf settb=1/1000,setpts='N*50+mod(N*N,7)*2' -fps_mode passthrough -enc_time_base 1:1000";
  encode_clips(folder, bar_codes(20), {{uneven, "a.mp4"}, {uneven, "a.mkv"}});
  for (const auto& clip : {folder / "a.mp4", folder / "a.mkv"}) {
    std::istringstream probed(
        stdout_of("ffprobe -v error -show_entries frame=pts_time -of default=nw=1:nk=1 " + clip.string()));
    const Rig rig = clips_rig({clip});
    int count = 0;
    run(rig, length_of_clip(rig), [&](const FrameSet& set) {
      if (double time = 0; set.cameras[0].picture && probed >> time) {
        CHECK_EQ(read_bar_code(*set.cameras[0].picture), count++);
        CHECK_NEAR(set.cameras[0].timestamp.count(), time, 1e-5);
      }
    });
    CHECK_EQ(count, 20);
  }
}

TEST_CASE("a trimmed clip shows only what its edit list keeps, and start_s skips more") {
  Folder folder;
  encode_clips(folder, bar_codes(12), {{h264_options, "whole.mp4"}});
  stdout_of(fmt::format("ffmpeg -v error -ss 0.1 -i {} -c copy {}", (folder / "whole.mp4").string(),
                        (folder / "trimmed.mp4").string()));
  const Rig rig = clips_rig({folder / "trimmed.mp4"});
  CHECK_EQ(length_of_clip(rig), 9);
  CHECK_EQ(screen(rig, 9).cameras[0], "3 4 5 6 7 8 9 10 11");
  CHECK_EQ(screen(clips_rig({folder / "trimmed.mp4"}, {"camera.a.source.start_s=0.2"}), 3).cameras[0], "9 10 11");
}

TEST_CASE("a pipeline that is not live plays as a clip does") {
  Folder folder;
  const std::string gap = h264_options + without_frames(5, 6);
  encode_clips(folder, bar_codes(30), {{gap, "a.mp4"}, {gap, "a.mkv"}});
  for (const auto& clip : {folder / "a.mp4", folder / "a.mkv"}) {
    const Rig rig = pipeline_rig("filesrc location=" + clip.string() + " ! decodebin ! queue ! videoconvert");
    CHECK_EQ(length_of_clip(rig), 30);
    CHECK_EQ(screen(rig, 30).cameras[0], numbers_but(30, "gap", 5, 6));
  }
  CHECK_EQ(length_of_clip(pipeline_rig("videotestsrc ! video/x-raw,width=64,height=48")), 0);
}

}  // namespace
}  // namespace chorus::test

#endif
