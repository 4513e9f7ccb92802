#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

// A program that passes either cap is killed, and so has no status of 2.
Outcome check_under_caps(const std::filesystem::path& rig) {
  return Process({"prlimit", "--data=300000000", "--cpu=5", program_path(), "check", rig}).wait();
}

std::string repeated(std::string_view text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) {
    all += text;
  }
  return all;
}

std::string file_camera(std::string_view keys) {
  return fmt::format("[[camera]]\nname = 'a'\nsource = {{ type = 'files', {} }}\n", keys);
}

TEST_CASE("input past a limit is refused by its cause, within a cap on memory and time") {
  Folder folder;
  resize_file(folder.write("huge.png", ""), std::uintmax_t{3} << 30);
  resize_file(folder.write("huge.json", ""), std::uintmax_t{3} << 30);
  folder.write("deep.json", repeated("{\"a\":", 100'000));
  folder.write("deep.yaml", "camera_matrix: " + repeated("[", 100'000));
  folder.write("wide.cube", "LUT_3D_SIZE 60000\n");
  using namespace std::string_literals;
  folder.write("wide.jpg", "\xFF\xD8\xFF\xC0\0\x0B\x08\xF0\0\xF0\0\1\1\x11\0\xFF\xDA\0\x08\1\1\0\0\x3F\0"s);
  const std::vector<std::pair<std::string, const char*>> cases{
      {plain_rig(129), "at most 128"},
      {plain_rig(1, {16386, 16}), "16384"},
      {plain_rig(1) + repeated("[[isp]]\nname = 'a'\n", 65), "at most 64"},
      {plain_rig(1) + repeated("#\n", 9'000'000), "at most 16777216"},
      {"a = " + repeated("[", 100'000), "nest"},
      {repeated("a.", 100'000) + "a = 1", "nest"},
      {"[" + repeated("'#,'.", 100'000) + "a]", "nest"},
      {plain_rig(1) + "tuning.file = 'huge.json'", "at most 16777216"},
      {plain_rig(1) + "tuning.file = 'deep.json'", "nested more than 32"},
      {plain_rig(1) + "lens.file = 'deep.yaml'", "deep.yaml"},
      {plain_rig(1) + "stages.cube_file = 'wide.cube'", "LUT_3D_SIZE"},
      {file_camera("path = 'huge.png'"), "at most 1073741824"},
      {file_camera("path = 'wide.jpg'"), "16384"}};
  for (const auto& [rig, cause] : cases) {
    const Outcome outcome = check_under_caps(folder.write("rig.toml", rig));
    CHECK_EQ(outcome.status, 2);
    CHECK_HAS(outcome.err, cause);
  }
  CHECK_EQ(check_under_caps(folder.write("rig.toml", plain_rig(128))).status, 0);
}

TEST_CASE("a write that fails is reported, and leaves the old file whole") {
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(1, {320, 240}));
  REQUIRE_EQ(chorus({"run", rig, "--frames", "1", "--out", folder / "out"}).status, 0);
  const std::string old = contents(folder / "out/c0.png");
  const Outcome outcome =
      Process({"prlimit", "--fsize=5000", program_path(), "run", rig, "--frames", "3", "--out", folder / "out"}).wait();
  CHECK_EQ(outcome.status, 1);
  CHECK_HAS(outcome.err, "c0.png: cannot be written");
  CHECK(contents(folder / "out/c0.png") == old);
  CHECK_FALSE(exists(folder / "out/c0.png.part"));
}

}  // namespace
}  // namespace chorus::test
