#include <fmt/format.h>

#include "chorus/hw/devices.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

std::string rig_with_lens_file(const std::filesystem::path& file) {
  return plain_rig(1, {640, 480}) + "lens.file = " + toml_text(file.string()) + "\n";
}

std::string rig_with_lens_fixture(const std::string& name) {
  return rig_with_lens_file(source_path("tests/fixtures/calibrations/" + name));
}

const std::string plain_camera_matrix = "camera_matrix: [200, 0, 320, 0, 200, 240, 0, 0, 1]\n";

const Lens& first_lens(const Rig& rig) { return *rig.spec().cameras[0].spec.lens; }

TEST_CASE("distortion is found under its usual names, and numbers under any other are reported") {
  Folder folder;
  for (const char* name : {"distortion_coeffs", "Distortion_Coefficients", "distCoeffs", "dist", "D"}) {
    const Rig rig = rig_of(rig_with_lens_file(
        folder.write("lens.yaml", fmt::format("{}{}: [-0.3, 0.1, 0, 0, 0]", plain_camera_matrix, name))));
    CHECK_EQ(first_lens(rig).distortion.at(1), 0.1);
    CHECK_EQ(warning_lines(rig), "");
  }
  const std::string warnings =
      warning_lines(rig_of(rig_with_lens_file(folder.write("lens.yaml", plain_camera_matrix + "warp: [-0.3, 0.1]"))));
  CHECK_HAS(warnings, "lens.yaml: has numbers that are not used, under \"warp\"");
  CHECK_HAS(warnings, "has no distortion coefficients");
}

TEST_CASE("a guess between pinhole and fisheye is said aloud, and lens.model settles it") {
  Folder folder;
  const std::string rig = rig_with_lens_file(folder.write("lens.yaml", plain_camera_matrix + "D: [-0.1, 0.01, 0, 0]"));
  CHECK_HAS(warning_lines(rig_of(rig)), "so it is taken for a fisheye; say which it is with lens.model");
  const Rig pinhole = rig_of(rig, {"camera.c0.lens.model=pinhole"});
  CHECK_EQ(first_lens(pinhole).distortion.at(0), -0.1);
  CHECK_EQ(warning_lines(pinhole), "");
  CHECK_HAS(refusal_of(rig, {"camera.c0.lens.model=ocam"}), "and not the one that lens.model names");
}

TEST_CASE("the rig's own lens keys and pose overrule the file's") {
  const Rig rig = rig_of(rig_with_lens_fixture("woodscape.json"),
                         {"camera.c0.lens.cx=300", "camera.c0.pose={position=[1, 2, 3], ypr_deg=[0, 0, 0]}"});
  CHECK_EQ(first_lens(rig).cx, 300);
  CHECK_EQ(first_lens(rig).cy, 237.75);
  CHECK_EQ(rig.spec().cameras[0].spec.pose->position.y, 2);
  CHECK_EQ(rig.spec().cameras[0].spec.pose->rotation[0][2], 1);

  const Rig scaled = rig_of(rig_with_lens_fixture("woodscape.json"), {"camera.c0.lens.size=[320, 240]"});
  CHECK(first_lens(scaled).size == Size{640, 480});
  CHECK_HAS(warning_lines(scaled), "lens.size = [320, 240] does nothing");
}

TEST_CASE("a missing size comes from the frames, with a warning if they seem scaled") {
  const Rig rig = rig_of(rig_with_lens_fixture("plain.npz"));
  CHECK(first_lens(rig).size == Size{640, 480});
  CHECK_EQ(warning_lines(rig), "");
  CHECK_HAS(warning_lines(rig_of(rig_with_lens_fixture("plain.npz"), {"camera.c0.source.size=[1280, 960]"})),
            "if it was calibrated at another size, give lens.size");
}

TEST_CASE("a file of several cameras gives the one that is named, or says which it has") {
  const std::string rig = rig_with_lens_fixture("camchain.yaml");
  CHECK_HAS(refusal_of(rig), "has several cameras; lens.camera must be \"cam0\", \"cam1\", \"cam2\", \"cam3\", or an");
  CHECK_HAS(refusal_of(rig, {"camera.c0.lens.camera=4"}), "has no camera 4");
  CHECK_HAS(refusal_of(rig, {"camera.c0.lens.camera=cam3"}), "distortion_model \"fov\" must be");
  CHECK(first_lens(rig_of(rig, {"camera.c0.name=cam1"})).model == Lens::Model::double_sphere);
  CHECK_HAS(warning_lines(rig_of(rig, {"camera.c0.name=cam1"})), "the first is taken to look ahead");
}

TEST_CASE("a pair of .npy files may have any names, and a pickle is never loaded") {
  Folder folder;
  const auto fixtures = source_path("tests/fixtures/calibrations");
  const std::string rig = rig_with_lens_file(folder.write("a.npy", contents(fixtures / "camera_0_K.npy")));
  CHECK_HAS(warning_lines(rig_of(rig)), "has no distortion coefficients");
  const auto distortion = folder.write("b.npy", contents(fixtures / "camera_0_D.npy"));
  CHECK_EQ(first_lens(rig_of(rig, {"camera.c0.lens.distortion_file=" + distortion.string()})).k.at(1), 0.008);
  CHECK_HAS(refusal_of(rig_with_lens_fixture("pickled.npz")), "a pickle, which is never loaded");
  CHECK_HAS(refusal_of(rig_with_lens_file(folder.write("lens.pkl", "\x80\x04}."))), "is a pickle");
}

TEST_CASE("a wrong calibration file is refused with its place and the rule") {
  Folder folder;
  std::string aliases = "a0: &a0 [1, 1]\n";
  for (int level = 1; level < 24; ++level) {
    aliases += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", level, level - 1);
  }
  for (const auto& [text, rule] : std::initializer_list<std::pair<std::string, const char*>>{
           {"focal: 200", "lens: holds no camera"},
           {"", "lens: holds no camera"},
           {"\nK: [200, 0, 320, 0, 200, 240]", "lens:2: K must hold 9 numbers, and holds 6"},
           {"K: [200, 0, 0, 0, 200, 0, 320, 240, 1]", "if MATLAB wrote it, transpose it"},
           {plain_camera_matrix + "D: [0, .nan, 0, 0]", "lens:2: D must hold finite numbers"},
           {plain_camera_matrix + "D: [0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]", "has 9 distortion coefficients"},
           {plain_camera_matrix + "distortion_model: division", "distortion_model \"division\" must be"},
           {"<opencv_storage>\n<K></opencv_storage>", "lens:2: "},
           {"2 -300 0\n0\n240 320\n1 0 0\n480 640", "lens:2: the inverse polynomial must have"},
           {R"([{"token": "a", "modality": "camera"}])", "the calibrations are in calibrated_sensor.json"},
           {"K:\n\trows: 3\n\tcols: 3", "YAML is not indented with tabs"},
           {"cam0: {intrinsics: [1, 1, 1, 1]}\ncam1: {camera_model: pinhole, intrinsics: [1, 1, 1, 1]}",
            "has several cameras"},
           {aliases, "holds more than"}}) {
    CHECK_HAS(refusal_of(rig_with_lens_file(folder.write("lens", text))), rule);
  }
}

TEST_CASE("a recording replays without the calibration file") {
  Folder folder;
  const auto lens = folder.write("lens.json", contents(source_path("tests/fixtures/calibrations/basalt.json")));
  const auto rig = folder.write("rig.toml", rig_with_lens_file(lens) + "lens.camera = 1\nsource.bits = 8");
  REQUIRE_EQ(
      chorus({"run", rig, "--frames", "1", "--set", "camera.c0.source.size=[64, 48]", "--record", folder / "kept"})
          .status,
      0);
  std::filesystem::remove(lens);
  const Rig replay = Rig::parse(contents(folder / "kept/rig.toml"), folder / "kept/rig.toml", builtin_devices(1));
  CHECK_EQ(first_lens(replay).k, std::vector{0.6, 1.0});
  CHECK_EQ(replay.spec().cameras[0].spec.pose->position.z, 0.3);
}

}  // namespace
}  // namespace chorus::test
