#include "apps/src/align/rig_draft.hpp"
#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

/// A rig without a pose, whose files lie in folders of their own.
std::filesystem::path write_unposed_rig(Folder& folder) {
  std::filesystem::create_directories(folder / "old/my files");
  write_png(folder / "old/my files/c0.png", Image({PixelLayout::rgb, {200, 200}}));
  folder.write("old/my files/c0.yaml", "K: [100, 0, 100, 0, 100, 100, 0, 0, 1]\nD: [0, 0, 0, 0, 0]");
  folder.write("old/dusk.toml", "version = 1");
  return folder.write("old/rig.toml", R"(group.surface = { type = "ground", x = [-1, 3], y = [-2, 2] }
scenes.dusk.defaults.tuning.file = "dusk.toml"
defaults.lens = { file = "my files/c0.yaml", fov_deg = 120 }
[[camera]]
name = "c0"
source = { type = "files", path = "my files/c0.png" }
)");
}

TEST_CASE("the new rig runs from where it is written, with each camera's own lens and pose") {
  Folder folder;
  const RigDraft draft(write_unposed_rig(folder), builtin_devices(1), Changes{"group.fps=10"});
  std::filesystem::create_directories(folder / "new/deep");
  const std::string text =
      draft.text(std::vector{Pose{{1, 0, 2}, Pose::from_yaw_pitch_roll(0, 90, 0)}}, {}, folder / "new/deep/rig.toml");
  CHECK_HAS(text, "[camera.lens]\nfile = \"../../old/my files/c0.yaml\"\nfov_deg = 120\n");
  CHECK_HAS(text, "file = \"../../old/dusk.toml\"");
  const Rig rig = Rig::load(folder.write("new/deep/rig.toml", text), builtin_devices(1));
  CHECK_EQ(rig.cameras()[0].fps, 10);
  CHECK_EQ(rig.get("camera.c0.pose.position"), "[1, 0, 2]");
}

TEST_CASE("align never overwrites an input, and says what it lacks") {
  Folder folder;
  const std::string rig = write_unposed_rig(folder);
  const std::string before = contents(rig);
  const std::string points = folder.write("points.toml", "points.c0 = [[1, 1, 0, 0]]");
  std::filesystem::create_symlink(rig, folder / "link.toml");
  const auto refusal = [&](std::vector<std::string> options) {
    options.insert(options.begin(), {"align", rig});
    const Outcome outcome = chorus(options);
    CHECK_EQ(outcome.status, 2);
    return outcome.err;
  };
  for (const std::string& input :
       std::vector<std::string>{rig, folder / "link.toml", points, folder / "old/dusk.toml"}) {
    CHECK_HAS(refusal({"--points", points, "--out", input}), "is an input, and is never overwritten");
  }
  CHECK_EQ(contents(rig), before);
  CHECK_HAS(refusal({}), "needs RIG.toml and --out NEW.toml");
  CHECK_HAS(refusal({"--out", folder / "new.toml"}), "a pose for every camera, or else --tags or --points");
#ifdef CHORUS_WITH_CERES
  CHECK_HAS(refusal({"--points", points, "--out", folder / "new.toml"}), "points.toml: camera \"c0\" has 1 point,");
#endif
  CHECK_FALSE(exists(folder / "new.toml"));
}

#ifdef CHORUS_WITH_CERES
TEST_CASE("a lens file, a picture and points make a rig with a surface in two commands") {
  Folder folder;
  write_unposed_rig(folder);
  REQUIRE_EQ(chorus({"import", folder / "old/my files/c0.yaml", "--out", folder / "a.toml"}).status, 0);
  const Outcome outcome = chorus({"align", folder / "a.toml", "--points", source_path("tests/fixtures/v2/points.toml"),
                                  "--set", "group.mode=independent", "--out", folder / "b.toml"});
  CHECK_HAS(outcome.out, " 1.000  0.500  2.000");
  const Rig rig = Rig::load(folder / "b.toml", builtin_devices(1));
  CHECK_EQ(rig.get("camera.c0.source.path"), "\"old/my files/c0.png\"");
  CHECK_EQ(rig.get("group.surface.type"), "\"ground\"");
  CHECK(exists(folder / "b-before-after.png"));
}
#endif

}  // namespace
}  // namespace chorus::test
