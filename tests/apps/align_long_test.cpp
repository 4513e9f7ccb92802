#include <fmt/format.h>

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/geometry/optics_tables.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/poses.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

#if defined(CHORUS_WITH_CERES) && defined(CHORUS_WITH_APRILTAG)

struct Aligned {
  std::filesystem::path path;
  std::string out;
  Rig rig;
};

Aligned aligned_rig(const Folder& folder, const std::string& name, std::vector<std::string> options) {
  const std::filesystem::path path = folder / "new/rig.toml";
  options.insert(options.begin(), {"align", data_path("rigs/" + name + ".toml"), "--out", path});
  const Outcome outcome = chorus(options);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  return {path, outcome.out, Rig::load(path, builtin_devices(1))};
}

std::vector<std::string> without_poses(const Rig& rig, std::vector<std::string> options) {
  for (const CameraInfo& camera : rig.cameras()) {
    options.insert(options.end(), {"--set", fmt::format("camera.{}.pose=", camera.name)});
  }
  return options;
}

PoseChange largest_change(const Rig& before, const Rig& after) {
  std::vector<PoseFinding> findings;
  for (const RigCamera& camera : after.spec().cameras) {
    findings.push_back({*camera.spec.pose});
  }
  return worst_miss(findings, before.spec().fields_of_view);
}

TEST_CASE("the tags rig gets its poses back from its mat alone") {
  NEEDS_DATA();
  const Folder folder;
  const Rig shipped = data_rig("tags");
  const Aligned found =
      aligned_rig(folder, "tags", without_poses(shipped, {"--tags", data_path("data/rig-tags/tags.yaml")}));
  CHECK_GE(judge_alignment(found.path), 0.56);
  CHECK_LT(largest_change(shipped, found.rig).shift, 0.01);
  int errors = 0;
  for (auto at = found.out.find(" px"); at != std::string::npos; at = found.out.find(" px", at + 1), ++errors) {
    CHECK_LE(std::stod(found.out.substr(at - 5)), 0.8);
  }
  CHECK_EQ(errors, 4);
  CHECK_GT(read_picture(folder / "new/rig-before-after.png").size().width, 1000);
}

// The clicks are where the shipped poses put corners of the cloth's squares, off by up to a pixel each way.
TEST_CASE("the cloth rig gets its poses from four clicked points for each camera") {
  NEEDS_DATA();
  Folder folder;
  const Rig shipped = data_rig("cloth");
  const std::array<std::array<double, 4>, 4> rectangles{
      {{3.4, 4.6, -1.8, 1.8}, {-2.6, 3.4, 1.8, 2.6}, {-4.6, -3.4, -1.8, 1.8}, {-2.6, 3.4, -2.6, -1.8}}};
  Dice dice(1);
  std::string points = "[points]\n";
  for (std::size_t index = 0; index < rectangles.size(); ++index) {
    const CameraSpec& camera = shipped.spec().cameras[index].spec;
    points += camera.name + " = [";
    for (std::size_t corner = 0; corner < 4; ++corner) {
      const Vector3 point{rectangles[index][corner % 2], rectangles[index][2 + corner / 2], 0};
      const Pixel pixel = pixel_of(*camera.lens, camera.pose->ray_to({point}));
      const double column = pixel.x + dice.real(-1, 1);
      points += fmt::format("[{}, {}, {}, {}], ", column, pixel.y + dice.real(-1, 1), point.x, point.y);
    }
    points += "]\n";
  }
  const Aligned found =
      aligned_rig(folder, "cloth", without_poses(shipped, {"--points", folder.write("points.toml", points)}));
  CHECK_GE(judge_alignment(found.path), 0.39);
}

TEST_CASE("a real rig with a camera turned by 1.5 degrees lines up better than it was shipped") {
  NEEDS_DATA();
  const Folder folder;
  struct Case {
    std::string name;
    std::size_t camera;
    Vector3 turn_deg;
    double shipped;
  };
  for (const Case& each : {Case{"cart", 0, {0, 1.5, 0}, 0.41}, Case{"cloth", 2, {0.87, -0.87, 0.87}, 0.39},
                           Case{"garage", 1, {1.5, 0, 0}, 0.47}, Case{"tags", 3, {-1.06, 0, 1.06}, 0.565}}) {
    const Rig shipped = data_rig(each.name);
    const CameraSpec& camera = shipped.spec().cameras[each.camera].spec;
    const std::string pose = toml_value(pose_table(knocked(*camera.pose, each.turn_deg)));
    const Aligned found =
        aligned_rig(folder, each.name, {"--set", fmt::format("camera.{}.pose={}", camera.name, pose)});
    CHECK_MESSAGE(judge_alignment(found.path) >= each.shipped, each.name);
    CHECK_EQ(found.rig.spec().cameras[0].spec.pose->ground_to_ray.has_value(), camera.pose->ground_to_ray.has_value());
  }
}

TEST_CASE("poses that came from tags line up better afterwards, and are hardly moved") {
  NEEDS_DATA();
  const Folder folder;
  const Aligned found = aligned_rig(folder, "tags", {});
  CHECK_GE(judge_alignment(found.path), 0.6);
  const PoseChange change = largest_change(data_rig("tags"), found.rig);
  CHECK_LT(change.turn_deg, 0.3);
  CHECK_LT(change.shift, 0.025);
}

TEST_CASE("a real drive is aligned on the sphere, from all its sets") {
  NEEDS_DATA();
  const Folder folder;
  CHECK_GE(judge_alignment(aligned_rig(folder, "drive-pair", {}).path), 0.47);
}

#endif

}  // namespace
}  // namespace chorus::test
