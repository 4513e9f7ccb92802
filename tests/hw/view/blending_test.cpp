#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "chorus/hw/seam_meter.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/tapped_devices.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

/// For front, right, back and left.
const std::vector<Rgb> camera_colours{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 1, 0}};

/// The car's ground, at 40 pixels a metre.
Rig ground_rig(Changes changes = {}) {
  changes.emplace_back("view.size=[320, 400]");
  return rig_of(car_rig(), changes);
}

TEST_CASE("a view passes from camera to camera in a narrow band without a step or a dip, or cuts hard") {
  const auto mixed_pixels = [](const Changes& changes) {
    const Rig rig = ground_rig(changes);
    const Image view = view_of(rig, flat_set(rig, camera_colours));
    int count = 0;
    int largest_step = 0;
    // Down the right side, from the front camera into the right one.
    for (int y = 1; y < 200; ++y) {
      const auto [r, g, b] = codes_at(view, 300, y);
      count += r > 12 && g > 12 ? 1 : 0;
      largest_step = std::max(largest_step, std::abs(r - codes_at(view, 300, y - 1)[0]));
      CHECK_NEAR(r + g, 255, 1);
    }
    return std::pair{count, largest_step};
  };
  const auto [band, step] = mixed_pixels({});
  CHECK_LT(step, 40);
  // Half a metre, at 3 m from the corner of the car.
  CHECK_LE(band, 20);
  CHECK_EQ(mixed_pixels({"view.blend=cut"}).first, 0);
  CHECK_EQ(mixed_pixels({"group.blend=cut"}).first, 0);
  CHECK_EQ(mixed_pixels({"group.blend=cut", "view.blend=feather"}).first, band);
}

TEST_CASE("what a mask covers is shown from another camera, or not at all") {
  Folder folder;
  write_png(folder / "mask.png", painted({64, 48}, [](float u, float /*v*/) { return Rgb::all(u < 0.5F ? 1 : 0); }));
  const Rig rig = ground_rig({"camera.front.mask=" + (folder / "mask.png").string()});
  const Image view = view_of(rig, flat_set(rig, camera_colours));
  CHECK_EQ(codes_at(view, 130, 40)[0], 255);
  for (int x = 161; x < 320; ++x) {
    CHECK_EQ(codes_at(view, x, 40)[0], 0);
  }
  CHECK_EQ(codes_at(view, 240, 40)[1], 255);
}

TEST_CASE("a lost camera's area is filled within its neighbours' fields of view, and striped beyond") {
  const Rig rig = ground_rig({"defaults.lens.fov_deg=140"});
  FrameSet set = flat_set(rig, camera_colours);
  const Image whole = view_of(rig, set);
  set.cameras[0] = {.loss = Loss::no_frame};
  const Image view = view_of(rig, set);
  // Ahead on the right, 62° off the right camera's axis.
  CHECK_EQ(codes_at(whole, 255, 40)[0], 255);
  CHECK_EQ(codes_at(view, 255, 40)[1], 255);
  // Straight ahead, at 82°, its frame still has pixels. They may be of the bonnet.
  CHECK(is_striped(view, 148, 40));
  CHECK(std::equal(view.row(200), view.row(399), whole.row(200)));
}

TEST_CASE("every kind of view is striped while no camera has a picture") {
  for (const char* keys : {"type='surface'", "type='bowl'", "type='camera', camera='back', guides=[]"}) {
    const Rig rig = rig_of(car_rig(), {fmt::format("view={{{}, size=[320, 240]}}", keys)});
    CHECK(is_striped(*LiveView(rig.description()).render(), 70, 150));
  }
  const Rig tiles = rig_of(plain_rig(2));
  FrameSet set = flat_set(tiles, {Rgb::all(1), Rgb::all(1)});
  set.cameras[1] = {.loss = Loss::corrupt};
  const Image view = view_of(tiles, set);
  CHECK_EQ(codes_at(view, 63, 20)[0], 255);
  CHECK(is_striped(view, 64, 20));
}

TEST_CASE("a slower camera's picture stays up between its frames, and a stalled or departed one's does not") {
  const Rig rig = rig_of(plain_rig(3) + "[[event]]\nat = 0.49\ncamera = 'c1'\nfault = 'stall'\nduration = 0.5\n",
                         {"camera.c1.fps=10"});
  Engine engine({rig});
  start_all(engine, 45);
  LiveView view(rig.description());
  std::string slow;
  std::string leaving;
  while (const auto set = engine.next_set()) {
    view.update(*set);
    const auto picture = view.render();
    slow += is_striped(*picture, 70, 20) ? '/' : '.';
    leaving += is_striped(*picture, 4, 70) ? '/' : '.';
    CHECK_EQ(leaving.back() == '/', !set->cameras[2].picture);
    if (set->number == 20) {
      engine.group().leave("c2");
    }
  }
  CHECK_EQ(slow, "...............///////////////...............");
  CHECK(leaving.ends_with("////////////////////"));
}

TEST_CASE("when every camera stalls, sets go on and the view is striped") {
  std::string events;
  for (const char* camera : {"c0", "c1"}) {
    events += fmt::format("[[event]]\nat = 0.19\ncamera = '{}'\nfault = 'stall'\nduration = 9\n", camera);
  }
  const Rig rig = rig_of(plain_rig(2) + events);
  LiveView view(rig.description());
  const auto sets = run(rig, 12, [&](const FrameSet& set) {
    view.update(set);
    CHECK_EQ(is_striped(*view.render(), 4, 20), set.number >= 6);
  });
  CHECK_EQ(sets.size(), 12);
}

TEST_CASE("with the correction deferred no picture is made, and the view and the seam are those of the pictures") {
  for (const char* flow : {"group.render_from=own_set", "group.render_from=previous_set"}) {
    std::array<int, 2> pictures_made{};
    std::array<Image, 2> views;
    std::array<double, 2> seams{};
    std::array<Image, 2> pictures;
    for (const bool deferred : {false, true}) {
      const auto devices =
          tapped_devices({}, [&](const IspJob& job) { pictures_made.at(deferred) += job.picture ? 1 : 0; });
      const Rig rig = Rig::parse(car_rig(), "rig.toml", devices,
                                 Changes{flow, "defaults.source.format=nv12", "view.size=[320, 400]"});
      Engine engine({rig}, {.native_buffers = true, .defer_correction = deferred});
      start_all(engine, 6);
      LiveView view(rig.description());
      while (const auto set = engine.next_set()) {
        CHECK_EQ(set->cameras[0].correction_deferred, deferred);
        view.update(*set);
        seams.at(deferred) = SeamMeter(rig.description()).measure(*set).value().median;
        pictures.at(deferred) = *pictures_of(set->cameras)[3];
      }
      views.at(deferred) = *view.render();
    }
    CHECK_EQ(pictures_made[0], 24);
    CHECK_EQ(pictures_made[1], 0);
    CHECK_LE(difference_between(views[0], views[1]).mean, 0.8);
    // The pictures have had their chroma rounded to 8 bits once more, which adds a little to their seam.
    CHECK_NEAR(seams[1], seams[0] - 0.15, 0.2);
    CHECK(pictures[0] == pictures[1]);
  }
}

TEST_CASE("a view refuses a buffer of another size or layout, and a name that the rig lacks") {
  const Rig rig = rig_of(car_rig(), {"view={name='top', size=[64, 48], format='nv12'}"});
  LiveView view(rig.description(), {.name = "top"});
  CHECK(view.format() == ImageFormat{.layout = PixelLayout::nv12, .size = {64, 48}, .encoding = {true, true}});
  for (const ImageFormat& format :
       {ImageFormat{PixelLayout::rgb, {64, 50}}, ImageFormat{PixelLayout::yuyv, {64, 48}}}) {
    Image buffer(format);
    CHECK_HAS(thrown_by<Error>([&] { view.render(buffer); }), "is drawn in RGB, NV12 or I420 of that size");
  }
  CHECK_HAS(thrown_by([&] { return LiveView(rig.description(), {.name = "tob"}); }), "did you mean \"top\"");
  CHECK_HAS(thrown_by([&] { return LiveView(rig.description(), {.size = Size{4, 64}}); }), "between 8 and 8192");
  CHECK_HAS(thrown_by<Error>([&] { view.update({}); }), "has 4 cameras");
}

}  // namespace
}  // namespace chorus::test
