#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

/// The middle of the pixels that pass a test, with their corners at whole numbers.
std::optional<std::array<double, 2>> middle_of(const Image& view,
                                               const std::function<bool(int r, int g, int b)>& passes) {
  std::array<double, 3> sums{};
  for (int y = 0; y < view.size().height; ++y) {
    for (int x = 0; x < view.size().width; ++x) {
      if (const auto [r, g, b] = codes_at(view, x, y); passes(r, g, b)) {
        sums = {sums[0] + x + 0.5, sums[1] + y + 0.5, sums[2] + 1};
      }
    }
  }
  return sums[2] > 0 ? std::optional(std::array{sums[0] / sums[2], sums[1] / sums[2]}) : std::nullopt;
}

bool is_pure_blue(int r, int g, int b) { return b > 170 && r < 60 && g < 60; }

/// A blue spot on a dark ground.
World spot_at(double spot_x, double spot_y) {
  return painted_ground([=](double x, double y) {
    return Rgb{0, 0, std::hypot(x - spot_x, y - spot_y) < 0.2 ? 1.F : 0.02F};
  });
}

void check_spot(const Image& view, double x, double y) {
  const auto middle = middle_of(view, is_pure_blue);
  REQUIRE(middle);
  CHECK_NEAR(middle.value_or(std::array{0.0, 0.0})[0], x, 0.8);
  CHECK_NEAR(middle.value_or(std::array{0.0, 0.0})[1], y, 0.8);
}

TEST_CASE("a ground view of any shape has square pixels, and shows the whole surface in its middle") {
  // The surface is 10 m long and 8 m wide.
  const FrameSet set = set_of(rig_of(car_rig({480, 360})), spot_at(3, -2));
  const auto view_at = [&](const char* size) {
    return view_of(rig_of(car_rig({480, 360}), {fmt::format("view.size={}", size)}), set);
  };
  check_spot(view_at("[401, 200]"), 200.5 + 2 * 20, 100 - 3 * 20);
  check_spot(view_at("[200, 500]"), 100 + 2 * 25, 250 - 3 * 25);
}

TEST_CASE("a bowl's floor is seen as through a pinhole at its eye, which can move") {
  const Rig rig =
      rig_of(car_rig({480, 360}), {"view={type='bowl', size=[400, 300], eye=[0, 0, 10], target=[0, 0, 0]}"});
  LiveView view(rig.description());
  view.update(set_of(rig, spot_at(1, -2.5)));
  // The focal length is 200 pixels. Straight down, ahead is at the top.
  check_spot(*view.render(), 200 + 200 * 2.5 / 10, 150 - 200 * 1.0 / 10);
  // From the right, at 45°, with the spot a metre to the right of the target.
  view.set_viewpoint(Viewpoint{{0, -5.5, 3}, {0, -2.5, 0}});
  check_spot(*view.render(), 200 + 200 / std::hypot(3, 3), 150);
  // From far outside, through the near wall.
  view.set_viewpoint(Viewpoint{{1, -22.5, 8}, {1, -2.5, 0}, 20});
  check_spot(*view.render(), 200, 150);
  view.set_viewpoint(std::nullopt);
  CHECK_EQ(view.viewpoint().value().eye.z, 10);

  CHECK_HAS(thrown_by([&] { view.set_viewpoint(Viewpoint{{1, 1, -1}, {}}); }), "eye must lie above the ground");
  CHECK_HAS(thrown_by([&] { view.set_viewpoint(Viewpoint{{1, 1, 1}, {1, 1, 1}}); }), "target must lie apart");
  CHECK_HAS(thrown_by([&] { view.set_viewpoint(Viewpoint{{NAN, 1, 1}, {}}); }), "eye must lie within");
  CHECK_HAS(thrown_by([&] { LiveView(rig_of(car_rig()).description()).set_viewpoint(Viewpoint{}); }), "only a bowl");
}

TEST_CASE("a person stands up in a bowl, at about their height, where the ground view has only their feet") {
  // A pillar 7 m ahead, with a blue head at 1.7 m.
  const World person = [](Vector3 origin, Vector3 direction) {
    const Vector3 at = origin + direction * ((7 - origin.x) / direction.x);
    return direction.x > 0 && std::hypot(at.y, at.z - 1.7) < 0.2 ? Rgb{0, 0, 1} : Rgb::all(0.1F);
  };
  const Rig rig =
      rig_of(car_rig({480, 360}),
             {"view=[{}, {name='bowl', type='bowl', size=[400, 300], eye=[2.5, 0, 1.7], target=[7, 0, 1.7]}]"});
  const FrameSet set = set_of(rig, person);
  CHECK_FALSE(middle_of(view_of(rig, set), is_pure_blue));
  const auto head = middle_of(view_of(rig, set, "bowl"), is_pure_blue).value();
  CHECK_NEAR(head[0], 200, 1);
  // Five pixels are 11 cm there.
  CHECK_NEAR(head[1], 150, 5);
}

TEST_CASE("a pose from a homography gives the same bowl as its position and rotation") {
  const std::string bowl = "view={type='bowl', size=[160, 120]}";
  const Rig posed = rig_of(car_rig(), {bowl});
  const Pose& pose = *posed.description()->cameras[0].spec.pose;
  std::vector<std::string> rows;
  for (const auto axis : {&Vector3::x, &Vector3::y, &Vector3::z}) {
    const auto ray = [&](double x, double y) { return 3 * (pose.ray_to({{x, y, 0}}).*axis); };
    rows.push_back(fmt::format("[{}, {}, {}]", ray(1, 0) - ray(0, 0), ray(0, 1) - ray(0, 0), ray(0, 0)));
  }
  const Rig mapped =
      rig_of(car_rig(),
             {bowl, "camera.front.pose=", fmt::format("camera.front.pose.ground_to_ray=[{}]", fmt::join(rows, ", "))});
  const FrameSet set = last_set(posed, 1);
  CHECK_LE(difference_between(view_of(posed, set), view_of(mapped, set)).mean, 0.05);
}

TEST_CASE("a straightened camera is a level pinhole, whose guide lines lie on the ground behind the vehicle") {
  const auto view_with = [](const std::string& keys, const World& world) {
    const Rig rig = rig_of(
        car_rig({480, 360}),
        {"camera.back.pose.ypr_deg=[175, 35, 12]",
         "view={type='camera', camera='back', size=[400, 300], fov_deg=90, yaw_deg=180, pitch_deg=0, " + keys + "}"});
    return view_of(rig, set_of(rig, world));
  };
  // The camera is 1.3 m up at x = -2.2, so the spot is 4 m behind it. The vehicle's left is on the picture's right.
  check_spot(view_with("guides=[]", spot_at(-6.2, 1.5)), 200 + 200 * 1.5 / 4, 150 + 200 * 1.3 / 4);
  check_spot(view_with("guides=[], mirror=true", spot_at(-6.2, 1.5)), 200 - 200 * 1.5 / 4, 150 + 200 * 1.3 / 4);

  // The vehicle ends at x = -2.3, and is 2 m wide.
  const Image guided = view_with("guides=[1.9, 3.9]", spot_at(0, 0));
  const auto is_red = [&](int x, int y) { return codes_at(guided, x, y)[0] > 120 && codes_at(guided, x, y)[1] < 60; };
  const auto is_green = [&](int x, int y) { return codes_at(guided, x, y)[1] > 110 && codes_at(guided, x, y)[0] < 70; };
  CHECK(is_red(200, 150 + 200 * 13 / 20));
  CHECK(is_green(200, 150 + 200 * 13 / 40));
  CHECK(is_green(200 + 200 * 10 / 26, 150 + 200 * 13 / 26));
  CHECK(is_green(199 - 200 * 10 / 26, 150 + 200 * 13 / 26));
  CHECK_FALSE(is_green(200, 150 + 200 * 13 / 26));
}

TEST_CASE("the user's vehicle fills its place with its nose ahead, and its alpha shows the shadow") {
  Folder folder;
  // A blue nose, a clear middle, and a tail of half-clear white.
  const std::string script =
      "import cv2, numpy, sys; p = numpy.full((600, 200, 4), 255, numpy.uint8); p[:200, :, 1:3] = 0; "
      "p[200:400, :, 3] = 0; p[400:, :, 3] = 128; cv2.imwrite(sys.argv[1], p)";
  REQUIRE_EQ(Process({"/usr/bin/python3", "-c", script, folder / "car.png"}).wait().status, 0);
  const std::string vehicle = fmt::format("vehicle='{}'", (folder / "car.png").string());
  // Both have 40 pixels a metre.
  const Rig rig = rig_of(
      car_rig(),
      {fmt::format("view=[{{size=[320, 400], {0}}}, {{name='bowl', type='bowl', size=[320, 400], eye=[0, 0, 4], {0}}}]",
                   vehicle)});
  const FrameSet set = flat_set(rig, std::vector(4, Rgb{0, 1, 0}));
  for (const char* name : {"view", "bowl"}) {
    INFO(std::string(name));
    const Image view = view_of(rig, set, name);
    check_spot(view, 160, 200 - 40 * 4.6 / 3);
    CHECK_LT(codes_at(view, 160, 200)[0], 25);
    CHECK_NEAR(codes_at(view, 160, 260)[0], 137, 3);
    CHECK_EQ(codes_at(view, 118, 200)[1], 255);
    CHECK_LT(codes_at(view, 121, 200)[1], 25);
  }
}

TEST_CASE("the built-in vehicle stands in a bowl: it hides the ground behind it, and has its red lamps at the tail") {
  const auto view_from = [](const char* eye) {
    const Rig rig =
        rig_of(car_rig(), {fmt::format("view={{type='bowl', size=[320, 240], target=[0, 0, 0.7], eye={}}}", eye)});
    return view_of(rig, flat_set(rig, std::vector(4, Rgb{0, 1, 0})));
  };
  const auto is_lamp = [](int r, int g, int b) { return r > 150 && g < 60 && b < 60; };
  CHECK_NEAR(middle_of(view_from("[-6, 0, 2]"), is_lamp).value()[0], 160, 1);
  CHECK_FALSE(middle_of(view_from("[6, 0, 2]"), is_lamp));
  // From the left, the tail is on the right. The roof is about 1.4 m up.
  const Image side = view_from("[0, 5, 0.7]");
  CHECK_GT(middle_of(side, is_lamp).value()[0], 220);
  CHECK_GT(codes_at(side, 175, 120 - 160 * 5 / 43)[2], 20);
  CHECK_EQ(codes_at(side, 175, 120 - 160 * 10 / 43)[2], 0);
}

}  // namespace
}  // namespace chorus::test
