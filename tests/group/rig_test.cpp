#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

TEST_CASE("a refusal that quotes a value leaves out the passwords in it") {
  const std::string refusal =
      refusal_of(plain_rig(1) + "fps = 'rtsp://ann:sesame@host/a?key=sesame user-pw=sesame ! b'");
  CHECK_HAS(refusal, "rtsp://***@host/a?*** user-pw=*** ! b");
}

TEST_CASE("every mistake is listed at once, with file, line, key and rule") {
  const std::string refusal = refusal_of(R"(version = 1
[[camera]]
name = "left"
source = { type = "sim" }
lens = { model = "fisheye", size = [64, 48], fx = 20, fy = 20, fov_deg = 400 }
[[camera]]
name = "back"
sorce = { type = "sim" }
fps = nan
)");
  CHECK_HAS(refusal, R"(rig.toml:5: camera "left": lens.fov_deg = 400 must be between 1 and 360)");
  CHECK_HAS(refusal, R"(rig.toml:8: camera "back": unknown key "sorce"; did you mean "source"?)");
  CHECK_HAS(refusal, R"(rig.toml:9: camera "back": fps = nan must be between)");
}

TEST_CASE("what is wrong gets a message that names the cause") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"version=2", "is newer than this Chorus"},
      {"group.fps=29,97", "decimal comma"},
      {"group.mode=stich", "must be one of: independent, shared, follow, stitch"},
      {"group.mode=stitch", "needs overlaps"},
      {"group.leader=c2", "there is no \"c2\""},
      {"group.surface.type=ground", "lens is required"},
      {"camera.c0.name=../x", "must be able to name a file"},
      {"camera.c0.name=c1", "duplicate"},
      {"camera.c0.name=view", "view.png"},
      {"camera.c9.fps=10", "has no camera \"c9\""},
      {"camera.c0.isp=isp7", "names no [[isp]]"},
      {"camera.c0.sensor=imx1", "imx219"},
      {"camera.c0.source.size=[65, 48]", "must be even"},
      {"camera.c0.source={type='files', path='none.png'}", "none.png: cannot be read"},
      {"camera.c0.pose.rotation=[[1, 0, 0], [0, 1, 0], [0, 0, -1]]", "is no rotation"},
      {"event=[{at=1, camera='c5', fault='stall'}]", "names no camera"},
      {"event=[{at=1}]", "needs either a light"},
      {"fps", "must be KEY=VALUE"}};
  for (const auto& [change, cause] : cases) {
    CHECK_HAS(refusal_of(plain_rig(2), {change}), cause);
  }
  CHECK_HAS(refusal_of(car_rig(), {"defaults.lens.fov_deg=20"}), "share no overlap");
  CHECK_HAS(refusal_of(car_rig(), {"defaults.source.size=[320, 180]"}), "may be scaled, but not cropped");
}

TEST_CASE("defaults apply table by table, and a change beats both") {
  const Rig rig = rig_of(plain_rig(3) + "source.bits = 10\nfps = 20\n",
                         {"camera.c1.source.bayer=gbrg", "defaults.fps=25", "camera.c0.fps=12.5"});
  CHECK(rig.cameras()[2].format == ImageFormat{PixelLayout::bayer, {64, 48}, 10});
  CHECK(rig.cameras()[1].format == ImageFormat{PixelLayout::bayer, {64, 48}, 12, BayerOrder::gbrg});
  CHECK_NEAR(rig.cameras()[0].fps, 12.5, 1e-9);
  CHECK_NEAR(rig.cameras()[1].fps, 25, 1e-9);
  CHECK_NEAR(rig.cameras()[2].fps, 20, 1e-9);
}

TEST_CASE("cameras are found by name, and list their abilities") {
  const Rig rig = rig_of(car_rig());
  const CameraInfo& camera = rig.cameras()[rig.find_camera("back")];
  CHECK_EQ(rig.find_camera("back"), 2);
  CHECK_EQ(camera.sensor, "imx290");
  CHECK((camera.controls_exposure && camera.calibrated));
  CHECK_NEAR(camera.most_exposure.time.count(), 1.0 / 30, 1e-4);
  CHECK_HAS(thrown_by([&] { return rig.find_camera("bak"); }), "did you mean \"back\"?");
}

}  // namespace
}  // namespace chorus::test
