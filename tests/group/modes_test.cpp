#include <fmt/core.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

// c1 looks at a side that is 2 EV brighter and bluer.
std::vector<CameraFrame> two_sides(const Changes& more) {
  Folder folder;
  Changes changes{panorama(folder,
                           [](float u, float /*v*/) {
                             return std::abs(u - 0.5F) < 0.26F ? Rgb{1.2F, 1, 0.8F} : Rgb::all(4);
                           }),
                  "camera.c1.pose={position=[-1, 0, 1], ypr_deg=[180, 0, 0]}"};
  changes.insert(changes.end(), more.begin(), more.end());
  return last_set(rig_of(plain_rig(2), changes), 60).cameras;
}

TEST_CASE("independent cameras each bring their own view to neutral mid grey") {
  const auto frames = two_sides({});
  CHECK_NEAR(total_ev(frames[0]) - total_ev(frames[1]), 2, 0.15);
  for (const CameraFrame& frame : frames) {
    const Rgb light = mean_light(*frame.picture);
    CHECK_NEAR(light.g, 0.15, 0.02);
    CHECK_NEAR(light.r / light.b, 1, 0.12);
  }
}

TEST_CASE("shared cameras have one exposure and white balance, between their own") {
  const auto own = two_sides({});
  const auto frames = two_sides({"group.mode=shared"});
  CHECK(frames[0].exposure.total() == frames[1].exposure.total());
  CHECK(frames[0].wb_gains == frames[1].wb_gains);
  CHECK_LT(total_ev(frames[0]), total_ev(own[0]) - 0.5);
  CHECK_GT(total_ev(frames[0]), total_ev(own[1]) + 0.5);
}

TEST_CASE("followers copy their leader") {
  const auto own = two_sides({});
  const auto frames = two_sides({"group.mode=follow", "group.leader=c1"});
  CHECK(frames[0].exposure.total() == frames[1].exposure.total());
  CHECK_NEAR(total_ev(frames[0]), total_ev(own[1]), 0.02);
  CHECK_NEAR(frames[0].wb_gains.b, own[1].wb_gains.b, 0.01);
}

TEST_CASE("a group's change lands in one set on sensors with different delays") {
  Folder folder;
  const auto slow =
      folder.write("slow.toml", "delays = { exposure = 4, gain = 3 }\ngain = { model = 'linear', codes = [16, 255] }");
  const auto sets =
      run(rig_of(plain_rig(3),
                 {"group.mode=shared", "camera.c1.sensor=imx219", "camera.c2.sensor=" + slow.string(),
                  "camera.c1.source.truth.phase_us=9000", "scene.luminance=30", "event=[{at=2, light_ev=-4}]"}),
          75);
  std::vector<std::int64_t> first_sets;
  for (std::size_t camera = 0; camera < 3; ++camera) {
    const auto changed = [&](const Trace& set) {
      return set.cameras[camera].exposure.total() > 1.2 * sets[55].cameras[camera].exposure.total();
    };
    first_sets.push_back(std::find_if(sets.begin() + 55, sets.end(), changed) - sets.begin());
  }
  CHECK(first_sets == std::vector<std::int64_t>{65, 65, 65});
}

TEST_CASE("whole lines and gain codes never show in the picture") {
  Folder folder;
  std::string events = "event=[";
  for (int step = 0; step < 60; ++step) {
    events += fmt::format("{{at={}, light_ev={}}},", step / 30.0, -0.04 * step);
  }
  double last = 0;
  run(rig_of(plain_rig(1), {grey_world(folder), "scene.luminance=12000", "defaults.ae.tolerance_ev=0", events + "]"}),
      60, [&](const FrameSet& set) {
        const double level = std::log2(mean_light(*set.cameras[0].picture).g);
        CHECK_LT(set.number > 20 ? std::abs(level - last) : 0, 0.02);
        last = level;
      });
}

TEST_CASE("processed cameras outside stitch mode come out unchanged, and a sequence plays in order and repeats") {
  Folder folder;
  std::vector<Image> frames;
  for (int number = 0; number < 3; ++number) {
    frames.push_back(painted({33, 21}, [&](float u, float v) { return Rgb{u, v, 0.3F * static_cast<float>(number)}; }));
    write_png(folder / fmt::format("f{:03}.png", number + 1), frames.back());
  }
  const Rig rig = rig_of("group.mode = 'shared'\n[[camera]]\nname = 'a'\nsource.type = 'files'",
                         {"camera.a.source.path=" + (folder / "f%03d.png").string()});
  CHECK_EQ(run(rig, 7, [&](const FrameSet& set) { CHECK(*set.cameras[0].picture == frames[set.number % 3]); }).size(),
           7);
}

}  // namespace
}  // namespace chorus::test
