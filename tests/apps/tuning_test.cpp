#include <fmt/format.h>

#include "chorus/hw/raw_frames.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/internal/calibration.hpp"
#include "hw/internal/still.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

std::filesystem::path outdoor(int number) {
  return data_path(fmt::format("data/raw/Outdoor{}_2592x1536_8bit_GRBG.raw", number));
}

/// In the finished picture, at the exposure that suits the chart.
double checker_error(const Image& picture, const CheckerCorners& corners) {
  std::array<Rgb, 24> seen;
  double ratio = 0;
  for (int patch = 0; patch < 24; ++patch) {
    const auto [x, y] = patch_centre(corners, patch);
    const auto share = [](double pixel, int pixels) { return static_cast<float>(pixel / pixels); };
    seen[patch] = mean_light(picture, share(x - 7, 2592), share(y - 7, 1536), share(x + 7, 2592), share(y + 7, 1536));
    ratio += std::log(luma(checker_colour(patch)) / luma(seen[patch])) / 24;
  }
  double error = 0;
  for (int patch = 0; patch < 24; ++patch) {
    error += delta_e(to_lab(seen[patch] * static_cast<float>(std::exp(ratio))), to_lab(checker_colour(patch))) / 24;
  }
  return error;
}

TEST_CASE("a calibration on one real checker holds on another, once that is balanced on its grey") {
  NEEDS_DATA();
  Folder folder;
  // The corners are model-labelled.
  const Outcome outcome = chorus(
      {"calibrate", "--checker", outdoor(1), "--corners", "1632,666,1834,671,1831,800,1628,793", "--size", "2592x1536",
       "--bits", "8", "--bayer", "GRBG", "--set", "tuning.black_level=0.049", "--out", folder / "tuning.toml"});
  REQUIRE_EQ(outcome.status, 0);
  const auto error = [&](int number, const CheckerCorners& corners, const char* awb) {
    return checker_error(develop(read_raw(outdoor(number), {"size=[2592,1536]", "bits=8", "bayer=GRBG"}),
                                 {"tuning.file=" + (folder / "tuning.toml").string(), awb}),
                         corners);
  };
  const CheckerCorners second{{{872, 635}, {1315, 581}, {1369, 851}, {906, 921}}};
  const double own = error(1, {{{1632, 666}, {1834, 671}, {1831, 800}, {1628, 793}}}, "awb.mode=auto");
  const double other = error(2, second, "awb.mode=auto");
  const double balanced = error(2, second, "awb.gains=[2.014, 1.569]");
  MESSAGE(fmt::format("mean CIEDE2000 {:.2f} on Outdoor1; {:.2f} on Outdoor2, and {:.2f} balanced on its grey", own,
                      other, balanced));
  CHECK_LE(own, 4);
  CHECK_LE(balanced, 6);
}

TEST_CASE("a dark frame gives the black level and defects, and a flat one the shading") {
  Folder folder;
  const auto lit = [](float light) {
    return Painter([light](float u, float v) {
      return Rgb::all(0.06F) + Rgb{0.5F, 1, 0.7F} * (light * (1 - (u - 0.5F) * (u - 0.5F) - (v - 0.5F) * (v - 0.5F)));
    });
  };
  RawFrame dark{mosaic_of({256, 192}, {lit(0)}, {0, 1e-6})};
  code_at(dark.image, 33, 44) = 2000;
  const RawFrame flat{mosaic_of({256, 192}, {lit(0.6F)}, {1e-4, 1e-6})};
  write_raw(folder / "dark.rkraw", dark);
  write_raw(folder / "flat.rkraw", flat);
  REQUIRE_EQ(chorus({"calibrate", "--dark", folder / "dark.rkraw", "--flat", folder / "flat.rkraw", "--out",
                     folder / "t.toml"})
                 .status,
             0);
  const Changes tuned{"tuning.file=" + (folder / "t.toml").string()};
  const Tuning tuning = still_settings(flat, tuned).tuning;
  CHECK_NEAR(tuning.black_level, 0.06, 0.0005);
  CHECK(tuning.defects == std::vector<std::array<int, 2>>{{33, 44}});
  const Image picture = develop(flat, tuned);
  CHECK_NEAR(mean_light(picture, 0, 0, 0.1F, 0.1F).g / mean_light(picture, 0.4F, 0.4F, 0.6F, 0.6F).g, 1, 0.03);
  CHECK_EQ(chorus({"calibrate", "--dark", folder / "flat.rkraw"}).status, 2);
}

TEST_CASE("an empty tuning file, as a failed export leaves it, is refused") {
  Folder folder;
  const Outcome outcome = chorus({"import", folder.write("tuning.json", "\n")});
  CHECK_EQ(outcome.status, 2);
  CHECK_HAS(outcome.err, "tuning.json: is empty");
}

TEST_CASE("every vendor's tuning file loads and shows, and its import gives the same picture") {
  NEEDS_DATA();
  Folder folder;
  const RawFrame frame =
      read_raw(data_path("data/raw/DSC_1339_768x512_rggb.raw"), {"size=[768,512]", "bits=14", "bayer=rggb"});
  const Image untuned = develop(frame, {"tuning.black_level=0.0366"});
  int files = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(data_path("data/tuning"))) {
    if (entry.path().extension() == ".json") {
      INFO(entry.path().string());
      ++files;
      const Image tuned = develop(frame, {"tuning.black_level=0.0366", "tuning.file=" + entry.path().string()});
      CHECK_GT(largest_difference(tuned, untuned), 15);
      const Outcome imported = chorus({"import", entry.path(), "--out", folder / "t.toml"});
      REQUIRE_EQ(imported.status, 0);
      CHECK_HAS(imported.err, "Not carried over");
      CHECK_LE(largest_difference(
                   develop(frame, {"tuning.black_level=0.0366", "tuning.file=" + (folder / "t.toml").string()}), tuned),
               3);
    }
  }
  CHECK_GE(files, 10);
}

}  // namespace
}  // namespace chorus::test
