#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/poses.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

#ifdef CHORUS_WITH_CERES

std::vector<FieldOfView> with_knocks(std::vector<FieldOfView> cameras, std::size_t spared, Dice& dice, double shift) {
  const auto of_length = [&](double most) {
    const Vector3 direction{dice.real(-1, 1), dice.real(-1, 1), dice.real(-1, 1)};
    return direction * (dice.real(0.6, 1) * most / length(direction));
  };
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    if (auto& optics = cameras[camera].optics; optics && camera != spared) {
      optics->pose = knocked(optics->pose, of_length(2), of_length(shift));
    }
  }
  return cameras;
}

PoseChange miss_after_refining(const Rig& rig, std::size_t spared) {
  const RigSpec& spec = rig.spec();
  Dice dice(spared);
  const std::vector<Pictures> sets{pictures_of(last_set(rig, 12).cameras)};
  const auto cameras = with_knocks(spec.fields_of_view, spared, dice, 0.05);
  return worst_miss(refine_poses(spec.surface.value_or(Surface{}), cameras, sets, 1), spec.fields_of_view);
}

TEST_CASE("three cameras that are off by up to 2 degrees and 5 cm are found again" * doctest::test_suite("sweep")) {
  NEEDS_DATA();
  const Changes among_parked_cars{"group.mode=independent", "scene=", "scene.start=4"};
  for (const PoseChange miss : {miss_after_refining(data_rig("sim-car", {"group.mode=independent"}), 2),
                                miss_after_refining(data_rig("sim-car", among_parked_cars), 0)}) {
    CHECK_LT(miss.turn_deg, 0.2);
    CHECK_LT(miss.shift, 0.02);
  }
}

TEST_CASE("a knocked camera of a ring is found again on the sphere, and the others stay") {
  const Rig rig = rig_of(ring_rig(4, {320, 80}), {"defaults.source.format=nv12"});
  const RigSpec& spec = rig.spec();
  std::vector<FieldOfView> cameras = spec.fields_of_view;
  cameras[1].optics = {*spec.cameras[1].spec.lens, knocked(*spec.cameras[1].spec.pose, {1, -0.7, 1})};
  const std::vector<Pictures> sets{pictures_of(last_set(rig, 1).cameras)};
  const PoseChange miss =
      worst_miss(refine_poses(spec.surface.value_or(Surface{}), cameras, sets, 1), spec.fields_of_view);
  CHECK_LT(miss.turn_deg, 0.2);
  CHECK_EQ(miss.shift, 0);
}

/// What the cameras see of a floor with this brightness, and some noise.
Pictures floor_pictures(const RigSpec& rig, const std::function<float(Vector3)>& brightness) {
  Dice dice(1);
  Pictures pictures;
  for (const RigCamera& camera : rig.cameras) {
    const Size size = camera.picture.size;
    Image picture({PixelLayout::rgb, size});
    const auto points = shown_points({.x = {-50, 50}, .y = {-50, 50}}, rig.fields_of_view[pictures.size()], size);
    for (int i = 0; i < size.width * size.height; ++i) {
      const float light = brightness(points[i].value_or(ScenePoint{}).at) * static_cast<float>(dice.real(0.9, 1.1));
      set_light(picture, i % size.width, i / size.width, Rgb::all(light));
    }
    pictures.push_back(std::make_shared<const Image>(std::move(picture)));
  }
  return pictures;
}

TEST_CASE("on a blank floor nothing moves, and it says why" * doctest::test_suite("sweep")) {
  const Rig rig = rig_of(car_rig());
  const RigSpec& spec = rig.spec();
  const std::vector<Pictures> sets{floor_pictures(spec, [](Vector3 /*point*/) { return 0.2F; })};
  for (const PoseFinding& finding : refine_poses(spec.surface.value_or(Surface{}), spec.fields_of_view, sets, 1)) {
    CHECK_FALSE(finding.pose.has_value());
    CHECK_HAS(finding.remark, "has too little detail in its overlaps");
  }
}

TEST_CASE("along stripes a camera is not moved, and across them it is" * doctest::test_suite("sweep")) {
  const Rig rig = rig_of(car_rig());
  const RigSpec& spec = rig.spec();
  const auto stripes = [](Vector3 point) {
    return static_cast<float>(0.25 + 0.1 * std::sin(7 * point.y) + 0.08 * std::sin(11.3 * point.y));
  };
  const std::vector<Pictures> sets{floor_pictures(spec, stripes)};
  std::vector<FieldOfView> cameras = spec.fields_of_view;
  const Pose truth = *spec.cameras[0].spec.pose;
  cameras[0].optics = {*spec.cameras[0].spec.lens, knocked(truth, {}, {0.04, 0.04, 0})};
  const PoseFinding front = refine_poses(spec.surface.value_or(Surface{}), cameras, sets, 1).at(0);
  const Vector3 error = front.pose.value_or(Pose{}).position - truth.position;
  CHECK_NEAR(error.x, 0.04, 0.01);
  CHECK_NEAR(error.y, 0, 0.015);
  CHECK_HAS(front.remark, "which its overlaps do not determine");
}

#endif

TEST_CASE("alignment is near 1 for true poses, and falls when a camera is turned") {
  const Rig rig = rig_of(car_rig(), {"defaults.source.format=nv12"});
  const RigSpec& spec = rig.spec();
  const std::vector<Pictures> sets{pictures_of(last_set(rig, 1).cameras)};
  std::vector<FieldOfView> cameras = spec.fields_of_view;
  const auto alignment = [&] {
    return measure_alignment(spec.surface.value_or(Surface{}), cameras, sets, 1).value_or(0);
  };
  const double at_first = alignment();
  cameras[0].optics = {*spec.cameras[0].spec.lens, knocked(*spec.cameras[0].spec.pose, {1.5, 0, 0})};
  CHECK_GT(at_first, 0.6);
  CHECK_LT(alignment(), at_first - 0.15);
}

}  // namespace
}  // namespace chorus::test
