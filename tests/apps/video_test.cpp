#include <fmt/format.h>
#include <sys/stat.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/live_run.hpp"

namespace chorus::test {
namespace {

#ifdef CHORUS_WITH_GSTREAMER

std::string probed(const std::filesystem::path& clip, const std::string& entries) {
  return Process({"ffprobe", "-v", "error", "-count_frames", "-show_entries", entries, "-of", "csv=p=0", clip})
      .wait()
      .out;
}

TEST_CASE("the recorder box writes rolling H.264 segments, with true times and colorimetry") {
  Folder folder;
  std::string rig = contents(source_path("configs/rigs/recorder-box.toml"));
  for (std::size_t at = 0; (at = rig.find("60000000000")) != std::string::npos;) {
    rig.replace(at, 11, "1000000000");
  }
  const auto out = folder / "50% ! filesink \"x";
  const Outcome outcome = chorus({"run", folder.write("box.toml", rig), "--frames", "75", "--out", out, "--set",
                                  "defaults.source.size=[166,120]"});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  CHECK_EQ(probed(out / "road-00.mkv", "stream=codec_name,width,color_range,color_space,nb_read_frames"),
           "h264,166,tv,bt709,30\n");
  CHECK_EQ(probed(out / "road-02.mkv", "stream=nb_read_frames"), "15\n");
  CHECK_EQ(probed(out / "cabin-00.mkv", "stream=r_frame_rate"), "15/1\n");
  CHECK_EQ(probed(out / "view-01.mkv", "stream=width"), "332\n");
}

TEST_CASE("a lost frame leaves a gap in a sink's timestamps") {
  Folder folder;
  const std::string rig = plain_rig(1) +
                          "[[event]]\nat = 0.1\ncamera = 'c0'\nfault = 'drop'\n[[sink]]\npicture = 'c0'\npipeline = "
                          "'jpegenc ! matroskamux ! filesink location={out}/a.mkv'\n";
  REQUIRE_EQ(chorus({"run", folder.write("rig.toml", rig), "--frames", "5", "--out", folder / "out"}).status, 0);
  CHECK_EQ(probed(folder / "out/a.mkv", "packet=pts"), "0\n33\n67\n133\n");
}

TEST_CASE("clips from four unlike cameras are matched") {
  Folder folder;
  std::string filming = car_rig();
  Changes sources{"defaults.source={type='gstreamer', start_s=0.2}"};
  for (const std::string name : {"front", "right", "back", "left"}) {
    filming += fmt::format(
        "[[sink]]\npicture = '{0}'\npipeline = 'videoconvert ! x264enc pass=quant quantizer=12 ! mp4mux ! filesink "
        "location=\"{{out}}/{0} !.mp4\"'\n",
        name);
    sources.insert(sources.end(),
                   {fmt::format("camera.{}.source.truth=", name),
                    fmt::format("camera.{}.source.path={}", name, (folder / (name + " !.mp4")).string())});
  }
  REQUIRE_EQ(chorus({"run", folder.write("rig.toml", filming), "--frames", "20", "--set", "group.mode=independent",
                     "--out", folder / ""})
                 .status,
             0);
  const std::vector<Trace> sets = run(rig_of(car_rig(), sources), 30);
  CHECK_LT(sets.back().seam.value().median, 0.4 * sets.front().seam.value().median);
}

TEST_CASE("a live pipeline brings the real clock with it, and a bad one is refused") {
  const std::string camera = "[[camera]]\nname = 'a'\ndeadline_ms = 900\nsource.type = 'gstreamer'\n";
  const Rig rig = rig_of(camera, {"camera.a.source.pipeline=videotestsrc is-live=true pattern=red ! "
                                  "video/x-raw,width=66,height=48,framerate=30/1"});
  CHECK(rig.cameras()[0].live);
  int red = 0;
  run(rig, 20, [&](const FrameSet& set) {
    red += set.cameras[0].picture && angle_between(mean_light(*set.cameras[0].picture), {1, 0, 0}) < 1 ? 1 : 0;
  });
  CHECK_GT(red, 5);
  CHECK_HAS(refusal_of(camera, {"camera.a.source.pipeline=nosuchsrc"}), "nosuchsrc");
  Folder folder;
  CHECK_HAS(refusal_of(camera, {"camera.a.source.path=" + folder.write("a.mp4", "no video").string()}), "a.mp4");
  const Outcome checked = chorus(
      {"check", folder.write("rig.toml", plain_rig(1) + "[[sink]]\npicture = 'view'\npipeline = 'nosuchsink'\n")});
  CHECK_EQ(checked.status, 2);
  CHECK_HAS(checked.err, "rig.toml:6: sink of the view");
}

TEST_CASE("a sink that blocks costs the group no set, and is reported") {
  Folder folder;
  REQUIRE_EQ(mkfifo((folder / "unread").c_str(), 0600), 0);
  const std::string rig = "group.fps = 10\n" + plain_rig(1) +
                          "deadline_ms = 3000\n[[sink]]\npicture = 'c0'\npipeline = 'filesink location={out}/unread'\n";
  const Outcome outcome =
      chorus({"run", folder.write("rig.toml", rig), "--realtime", "--frames", "15", "--out", folder / ""});
  CHECK(json_in(folder / "summary.json")["cameras"]["c0"]["delivered"] == 15);
  CHECK_HAS(outcome.err, "it is blocked");
  CHECK_EQ(outcome.status, 1);
}

#else

TEST_CASE("without GStreamer, a rig that needs it says so") {
  CHECK_HAS(refusal_of("[[camera]]\nname = 'a'\nsource = { type = 'gstreamer', path = 'a.mp4' }"),
            "built without GStreamer");
}

#endif

}  // namespace
}  // namespace chorus::test
