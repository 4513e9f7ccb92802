#include <deque>

#include <fmt/format.h>
#include <sys/stat.h>

#include "chorus/hw/pictures.hpp"
#include "chorus/hw/sinks.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/padded_images.hpp"

namespace chorus::test {
namespace {

#ifdef CHORUS_WITH_GSTREAMER

std::string probed(const std::filesystem::path& clip, const std::string& entries) {
  return Process({"ffprobe", "-v", "error", "-count_frames", "-show_entries", entries, "-of", "csv=p=0", clip})
      .wait()
      .out;
}

TEST_CASE("the recorder box writes rolling H.264 segments, with true frame rates and colorimetry") {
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
  sources.emplace_back("group.mode=independent");
  CHECK_LT(sets.back().seam.value().median, 0.4 * run(rig_of(car_rig(), sources), 1).front().seam.value().median);
}

TEST_CASE("a live pipeline is marked live and delivers its pictures, and bad sources and sinks are refused") {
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

TEST_CASE("on either clock, a blocked sink and one on a full disk cost only their own streams, and are reported") {
  const std::string rig = "group.fps = 10\n" + plain_rig(1) + R"(deadline_ms = 3000
[[sink]]
picture = 'c0'
pipeline = 'filesink location={out}/unread'
[[sink]]
picture = 'view'
pipeline = 'filesink location={out}/full buffer-mode=unbuffered'
[[sink]]
picture = 'c0'
pipeline = 'filesink location={out}/sound.nv12'
)";
  // Both run at once, since each waits five seconds for its blocked sink.
  std::array<Folder, 2> folders;
  std::deque<Process> runs;
  for (Folder& folder : folders) {
    REQUIRE_EQ(mkfifo((folder / "unread").c_str(), 0600), 0);
    create_symlink("/dev/full", folder / "full");
    runs.emplace_back(std::vector<std::string>{program_path(), "run", folder.write("rig.toml", rig), "--frames", "15",
                                               "--out", folder / "", runs.empty() ? "--realtime" : "--save=last"});
  }
  for (const Folder& folder : folders) {
    const Outcome outcome = runs.front().wait();
    runs.pop_front();
    CHECK_EQ(outcome.status, 1);
    CHECK_HAS(outcome.err, "rig.toml:8: sink of \"c0\" has failed: it is blocked");
    CHECK_HAS(outcome.err, "rig.toml:11: sink of the view has failed: No space left");
    CHECK(json_in(folder / "summary.json")["cameras"]["c0"]["delivered"] == 15);
    CHECK_EQ(file_size(folder / "sound.nv12"), 15 * 64 * 48 * 3 / 2);
  }
}

TEST_CASE("sinks take every layout in padded planes, and tell GStreamer what it is") {
  constexpr Size size{64, 48};
  // The numbers are GStreamer's for limited range, the BT.601 matrix, the sRGB transfer and BT.709 primaries.
  const std::map<PixelLayout, std::string> caps{{PixelLayout::rgb, "format=RGB,colorimetry=sRGB"},
                                                {PixelLayout::nv12, "format=NV12,colorimetry=2:4:7:1"},
                                                {PixelLayout::i420, "format=I420,colorimetry=2:4:7:1"},
                                                {PixelLayout::yuyv, "format=YUY2,colorimetry=2:4:7:1"},
                                                {PixelLayout::uyvy, "format=UYVY,colorimetry=2:4:7:1"}};
  for (const auto& [layout, expected_caps] : caps) {
    const bool yuv = layout != PixelLayout::rgb;
    const Image picture = ramp_picture({.layout = layout, .size = size, .encoding = {yuv, yuv}});
    INFO(to_string(picture.format()));
    const Rig rig = rig_of(plain_rig(1, size) + fmt::format(R"(
[[sink]]
picture = 'c0'
pipeline = 'video/x-raw,{} ! filesink location={{out}}/camera'
[[sink]]
picture = 'view'
pipeline = 'filesink location={{out}}/view'
)",
                                                            expected_caps));
    const Folder folder;
    Sinks sinks(rig.description(), {.folder = folder / ""});
    CHECK(sinks.add({.cameras = {{.picture = std::make_shared<const Image>(padded(picture))}}}).empty());
    CHECK(sinks.finish().empty());
    CHECK_HAS(thrown_by<StateError>([&] { return sinks.add({}); }), "finished");

    const std::string_view packed(reinterpret_cast<const char*>(picture.row(0)), picture.format().bytes());
    CHECK(contents(folder / "camera") == packed);
    const Image expected = ramp_picture({PixelLayout::rgb, size});
    const std::string view = contents(folder / "view");
    REQUIRE_EQ(view.size(), expected.format().bytes());
    int worst = 0;
    for (std::size_t byte = 0; byte < view.size(); ++byte) {
      worst = std::max(worst, std::abs(static_cast<std::uint8_t>(view[byte]) - expected.row(0)[byte]));
    }
    CHECK_LE(worst, 4);
  }
}

#else

TEST_CASE("without GStreamer, a rig that needs it says so") {
  CHECK_HAS(refusal_of("[[camera]]\nname = 'a'\nsource = { type = 'gstreamer', path = 'a.mp4' }"),
            "built without GStreamer");
}

#endif

}  // namespace
}  // namespace chorus::test
