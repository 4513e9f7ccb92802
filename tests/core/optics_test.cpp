#include <rapidcheck.h>

#include "core/internal/calibration/calibration_file.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

Lens lens_of(Lens::Model model, std::vector<double> k, std::array<double, 4> scale) {
  return {.model = model, .size = {1000, 800}, .fov_deg = 170, .k = std::move(k), .scale = scale, .cx = 500, .cy = 400};
}

std::array<double, 2> seen_pixel(const Lens& lens, Vector3 ray) {
  const FramePoint point = lens.project(ray).value();
  return {point.u * lens.size.width - 0.5, point.v * lens.size.height - 0.5};
}

TEST_CASE("each lens model puts a ray at 45 degrees where its formula says") {
  constexpr double angle = std::numbers::pi / 4;
  CHECK_NEAR(seen_pixel(lens_of(Lens::Model::pinhole, {}, {300, 0, 0, 200}), {1, 0, 1})[0], 800, 1e-3);
  CHECK_NEAR(seen_pixel(lens_of(Lens::Model::fisheye, {0.1}, {300, 0, 0, 200}), {0, 1, 1})[1],
             400 + 200 * angle * (1 + 0.1 * angle * angle), 1e-3);
  CHECK_NEAR(seen_pixel(lens_of(Lens::Model::polynomial, {300, 20}, {1, 0, 0, 1}), {-1, 0, 1})[0],
             500 - 300 * angle - 20 * angle * angle, 1e-3);
  CHECK_NEAR(seen_pixel(lens_of(Lens::Model::ocam, {400, 200}, {1, 0, 0.1, 1}), {1, 0, 1})[1],
             400 + 0.1 * (400 - 200 * angle), 1e-3);
  CHECK_FALSE(lens_of(Lens::Model::fisheye, {}, {100, 0, 0, 100}).project({1, 0, 0}));
}

TEST_CASE("unprojecting undoes projecting") {
  Lens distorted = lens_of(Lens::Model::pinhole, {}, {500, 0, 0, 500});
  distorted.distortion = {-0.1, 0.02, 0.001, -0.002};
  const std::array lenses{distorted, lens_of(Lens::Model::fisheye, {-0.05, 0.004}, {300, 0, 0, 310})};
  CHECK(rc::check([&] {
    const Vector3 ray{*rc::gen::inRange(-70, 70) / 100.0, *rc::gen::inRange(-60, 60) / 100.0, 1};
    for (const Lens& lens : lenses) {
      RC_ASSERT(length(lens.unproject(lens.project(ray).value()).value() - ray * (1 / length(ray))) < 1e-5);
    }
  }));
}

TEST_CASE("a ray beyond where a model turns back lands nowhere") {
  Lens folding = lens_of(Lens::Model::fisheye, {-0.2}, {300, 0, 0, 300});
  Lens unified = lens_of(Lens::Model::unified, {2}, {300, 0, 0, 300});
  folding.fov_deg = unified.fov_deg = 360;
  CHECK(folding.project({1, 0, 0.4}));
  CHECK_FALSE(folding.project({1, 0, 0.1}));
  CHECK(unified.project({1, 0, -0.5}));
  CHECK_FALSE(unified.project({1, 0, -0.7}));
}

TEST_CASE("yaw turns a camera to the left, and pitch downwards") {
  const Pose pose{{0, 0, 2}, Pose::from_yaw_pitch_roll(90, 45, 0)};
  const Vector3 ray = pose.ray_to({{0, 2, 0}});
  CHECK_NEAR(ray.x, 0, 1e-9);
  CHECK_NEAR(ray.y, 0, 1e-9);
  CHECK_GT(ray.z, 0);
  CHECK_GT(pose.ray_to({{1, 2, 0}}).x, 0.9);
}

TEST_CASE("a ground homography gives back the camera's position") {
  const Pose pose{{1, -2, 1.5}, Pose::from_yaw_pitch_roll(30, 40, 5)};
  const Vector3 origin = pose.ray_to({}) * 3;
  const Vector3 x = pose.ray_to({{1, 0, 0}, true}) * 3;
  const Vector3 y = pose.ray_to({{0, 1, 0}, true}) * 3;
  const Pose homography{.ground_to_ray = Matrix3{{{x.x, y.x, origin.x}, {x.y, y.y, origin.y}, {x.z, y.z, origin.z}}}};
  CHECK_NEAR(length(homography.with_position().position - pose.position), 0, 1e-9);
}

TEST_CASE("a lens is read from ROS camera_info") {
  Folder folder;
  const Lens lens = read_calibration_file(folder.write("left.yaml", R"(image_width: 640
image_height: 480
camera_matrix: {rows: 3, cols: 3, data: [430.5, 0, 306.5, 0, 431.5, 227.25, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.33, 0.11, 0.001, -0.002, 0]}
)"))
                        .at(0)
                        .lens;
  CHECK(lens.model == Lens::Model::pinhole);
  CHECK(lens.size == Size{640, 480});
  CHECK_EQ(lens.scale[3], 431.5);
  CHECK_EQ(lens.cy, 227.25);
  CHECK_EQ(lens.distortion[1], 0.11);
  CHECK_HAS(thrown_by([&] { return read_calibration_file(folder.write("bad.yaml", "image_width: 640")); }), "bad.yaml");
}

TEST_CASE("a lens is read from a real OpenCV FileStorage file") {
  NEEDS_DATA();
  const Lens lens = read_calibration_file(data_path("data/rig-cloth/front.yaml")).at(0).lens;
  CHECK(lens.model == Lens::Model::fisheye);
  CHECK(lens.size == Size{960, 640});
  CHECK_NEAR(lens.scale[0], 302.45306, 1e-4);
  CHECK_NEAR(lens.k.at(3), 0.00841231266, 1e-9);
}

}  // namespace
}  // namespace chorus::test
