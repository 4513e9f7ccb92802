#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

using Resave = std::function<std::string(const std::string&)>;

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : ascii) {
    bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  }
  return bytes;
}

// What a run of the version 1 rig logs, after each of its files has been saved in another way.
std::string log_after(const Resave& resave) {
  Folder folder;
  for (const std::string name : {"rig.toml", "tuning.toml", "learned.toml", "lens.yaml"}) {
    folder.write(name, resave(contents(source_path("tests/fixtures/v1/" + name))));
  }
  const Outcome outcome = chorus({"run", folder / "rig.toml", "--frames", "3", "--out", folder / "out"});
  return outcome.status == 0 ? contents(folder / "out/sets.jsonl") + contents(folder / "out/left.png") : outcome.err;
}

TEST_CASE("rig, tuning and calibration files give the same result however they were saved") {
  const std::string expected = log_after([](const std::string& text) { return text; });
  CHECK_HAS(expected, "exposure_us");
  const std::map<std::string, Resave> ways{
      {"byte-order mark", [](const std::string& text) { return "\xEF\xBB\xBF" + text; }},
      {"UTF-16", [](const std::string& text) { return as_utf16(replaced(text, "\n", "\r\n"), false); }},
      {"big-endian UTF-16", [](const std::string& text) { return as_utf16(text, true); }},
      {"CRLF", [](const std::string& text) { return replaced(text, "\n", "\r\n"); }},
      {"GBK", [](const std::string& text) { return text + "# \xC7\xB0\xC9\xE3\xCF\xF1\xCD\xB7\x81\x5C\n"; }},
      {"Latin-1", [](const std::string& text) { return text + "# Gr\xF6\xDF\x65 180\xB0\n"; }},
      {"keywords",
       [](const std::string& text) { return replaced(replaced(text, "stitch\"", "STITCH\""), "imx", "IMX"); }},
      {"25.0", [](const std::string& text) {
         return replaced(replaced(text, "fps = 25", "fps = 25.0"), "[32, 24]", "[32.0, 24.0]");
       }}};
  for (const auto& way : ways) {
    const std::string rig = contents(source_path("tests/fixtures/v1/rig.toml"));
    REQUIRE_MESSAGE(way.second(rig) != rig, way.first, " changes nothing");
    const std::string found = log_after(way.second);
    CHECK_MESSAGE(found == expected, way.first, ": ", found.substr(0, 200));
  }
}

TEST_CASE("pictures may be grey, paletted, 16-bit, with alpha or progressive, under any name") {
  Folder folder;
  const Image original = painted({32, 16}, [](float u, float /*v*/) { return Rgb::all(u < 0.5F ? 0.1F : 0.6F); });
  write_png(folder / "plain.png", original);
  const char* convert = R"(
import cv2, os, subprocess, sys
os.chdir(sys.argv[1])
for kind in "gray", "gray16be", "ya8", "rgb48be", "rgba":
    subprocess.run(["ffmpeg", "-v", "error", "-i", "plain.png", "-pix_fmt", kind, kind + ".png"], check=True)
subprocess.run(["ffmpeg", "-v", "error", "-i", "plain.png", "-vf", "split[a][b];[a]palettegen[p];[b][p]paletteuse", "pal8.png"], check=True)
cv2.imwrite("progressive.jpg", cv2.imread("plain.png"), [cv2.IMWRITE_JPEG_PROGRESSIVE, 1])
cv2.imwrite("gray.jpg", cv2.imread("plain.png", cv2.IMREAD_GRAYSCALE)))";
  REQUIRE_EQ(Process({"/usr/bin/python3", "-c", convert, folder / ""}).wait().err, "");
  for (const std::string name :
       {"gray.png", "gray16be.png", "ya8.png", "rgb48be.png", "rgba.png", "pal8.png", "progressive.jpg", "gray.jpg"}) {
    INFO(name);
    const auto path = folder.write("前 камера " + name, contents(folder / name));
    const FrameSet set = last_set(
        rig_of(fmt::format("[[camera]]\nname = '前 1'\nsource = {{ type = 'files', path = '{}' }}", path.string())), 1);
    for (const float u : {0.25F, 0.75F}) {
      CHECK_NEAR(light_at(*set.cameras[0].picture, {u, 0.5F}).b, light_at(original, {u, 0.5F}).b, 0.012);
    }
  }
}

TEST_CASE("pictures scaled from the calibrated size are matched alike") {
  const std::vector<Trace> full = run(rig_of(car_rig({320, 240})), 8);
  const std::vector<Trace> half = run(rig_of(car_rig({320, 240}), {"defaults.source.size=[160, 120]"}), 8);
  for (std::size_t camera = 1; camera < 4; ++camera) {
    const auto step = [&](const Trace& set) { return total_ev(set.cameras[camera]) - total_ev(set.cameras[0]); };
    CHECK_NEAR(step(half.back()), step(full.back()), 0.1);
  }
}

TEST_CASE("init writes a rig that passes the check, and overwrites none") {
  Folder folder;
  REQUIRE_EQ(chorus({"init", folder / "rig.toml"}).status, 0);
  CHECK_EQ(chorus({"check", folder / "rig.toml"}).status, 0);
  CHECK_EQ(chorus({"init", folder.write("mine.toml", "mine")}).status, 2);
  CHECK_EQ(contents(folder / "mine.toml"), "mine");
}

}  // namespace
}  // namespace chorus::test
