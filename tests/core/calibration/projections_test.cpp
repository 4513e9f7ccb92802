#include <fmt/format.h>

#include "apps/src/align/imported_rig.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"

// The expected pixels come from OpenCV's projectPoints in its ordinary, fisheye and omnidir forms, and for the other
// models from NumPy with their published formulas. OpenCV and NumPy also wrote the fixtures in their formats.
namespace chorus::test {
namespace {

using nlohmann::json;

/// Each point is x, y and z, in vehicle axes if the file has poses, and then its column and row.
double worst_projection_error(const CameraSpec& camera, const json& expected) {
  REQUIRE_EQ(camera.pose != nullptr, expected["posed"].get<bool>());
  const Optics optics{*camera.lens, camera.pose ? *camera.pose : Pose{}};
  double worst = 0;
  for (const std::vector<double> row : expected["points"]) {
    const ScenePoint point{{row[0], row[1], row[2]}};
    const FramePoint found = optics.project(point).value_or(FramePoint{-1, -1});
    const Pixel pixel = pixel_of(found, optics.lens.size);
    worst = std::max(worst, std::hypot(pixel.x - row[3], pixel.y - row[4]));
    const Vector3 ray = optics.pose.ray_to(point);
    CHECK_LT(length(optics.lens.unproject(found).value_or(Vector3{}) - ray * (1 / length(ray))), 1e-4);
  }
  return worst;
}

void check_projections(bool real) {
  int checked = 0;
  for (const json& expected : json_in(source_path("tests/fixtures/calibrations/projections.json"))) {
    if (expected["real"] != real) {
      continue;
    }
    const std::string name = expected["file"];
    const auto file = real ? data_path("data/" + name) : source_path("tests/fixtures/calibrations/" + name);
    Changes changes{"camera.c0.lens.file=" + toml_text(file.string())};
    if (expected.contains("camera")) {
      changes.push_back("camera.c0.lens.camera=" + expected["camera"].dump());
    }
    const Rig rig = rig_of(plain_rig(1, {expected["frames"][0], expected["frames"][1]}), changes);
    CHECK_MESSAGE(worst_projection_error(rig.spec().cameras[0].spec, expected) < 0.002, name);
    ++checked;
  }
  CHECK_GE(checked, real ? 9 : 17);
}

TEST_CASE("every layout and lens model projects as its own tools do") { check_projections(false); }

TEST_CASE("real calibration files project as their own tools do") {
  NEEDS_DATA();
  check_projections(true);
}

TEST_CASE("an imported rig has the lenses and poses of its files") {
  const auto folder = source_path("tests/fixtures/calibrations");
  const ImportedRig imported =
      import_calibrations(std::vector<std::string>{folder / "basalt.json", folder / "woodscape.json"}, folder);
  const Rig rig = rig_of(imported.text);
  REQUIRE_EQ(rig.spec().names, std::vector<std::string>{"cam0", "cam1", "cam2", "woodscape"});
  std::size_t camera = 0;
  for (const json& expected : json_in(folder / "projections.json")) {
    if (expected["file"] == "basalt.json" || expected["file"] == "woodscape.json") {
      CHECK_LT(worst_projection_error(rig.spec().cameras[camera++].spec, expected), 0.002);
    }
  }
  CHECK_EQ(camera, 4);
  CHECK_HAS(imported.warnings.at(0), "basalt.json: gives poses in the axes of its IMU");
}

TEST_CASE("nuScenes' tables import as a ring that is stitched on the sphere") {
  NEEDS_DATA();
  const ImportedRig imported =
      import_calibrations(std::vector<std::string>{data_path("data/calibrations/nuscenes-calibrated_sensor.json")}, "");
  const Rig rig = rig_of(imported.text);
  CHECK_EQ(rig.cameras().size(), 6);
  CHECK_EQ(rig.cameras()[3].name, "CAM_BACK");
  CHECK_EQ(rig.get("group.surface.type"), "\"sphere\"");
  CHECK_EQ(rig.spec().overlaps->size(), 6);
  CHECK_HAS(imported.warnings.at(0), "the first of each is taken");
}

}  // namespace
}  // namespace chorus::test
