#include <fmt/format.h>

#include "chorus/hw/raw_frames.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "core/internal/sensor/description.hpp"
#include "hw/internal/calibration.hpp"
#include "hw/internal/still.hpp"
#include "hw/src/scenes/illuminant.hpp"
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

/// Raw frames of a checker that fills them, from a sensor that `calibrate` is not told of.
class CheckersUnderLights {
 public:
  [[nodiscard]] static Matrix3 to_raw(double kelvin) {
    return multiply(shipped_sensor("imx477").response(), relighting({{kelvin}}));
  }

  /// Each pair is a frame's light, and what the command is told of it.
  Outcome calibrate(const std::vector<std::pair<int, int>>& lights, const std::vector<std::string>& more = {}) {
    std::vector<std::string> words{"calibrate", "--corners", "0,0,191,0,191,127,0,127", "--out", tuning_path()};
    for (const auto& [real, told] : lights) {
      const Matrix3 matrix = to_raw(real);
      const auto path = folder_ / fmt::format("{}.rkraw", real);
      write_raw(path, {mosaic_of({192, 128},
                                 {[&](float u, float v) { return transform(matrix, colour_checker(u, v)) * 0.6F; }})});
      words.insert(words.end(), {"--checker", path, "--kelvin", std::to_string(told)});
    }
    words.insert(words.end(), more.begin(), more.end());
    return chorus(words);
  }

  [[nodiscard]] std::string tuning_path() const { return folder_ / "tuning.toml"; }

 private:
  Folder folder_;
};

TEST_CASE("checkers under several lights give a curve, matrices and shading that hold between those lights") {
  CheckersUnderLights checkers;
  Folder folder;
  std::vector<std::string> flats;
  for (const float red_loss : {0.4F, 0.1F, 0.2F}) {
    const Painter wall = [=](float u, float /*v*/) { return Rgb{u < 0.05F ? 1 - red_loss : 1, 1, 1} * 0.4F; };
    flats.insert(flats.end(), {"--flat", folder / fmt::format("{}.rkraw", red_loss)});
    write_raw(flats.back(), {mosaic_of({192, 128}, {wall})});
  }
  const auto tuning_of = [&](const std::vector<std::string>& more) {
    REQUIRE_EQ(checkers.calibrate({{2850, 2850}, {6500, 6500}, {4000, 4000}}, more).status, 0);
    return still_settings({mosaic_of({192, 128}, {plain_grey})}, {"tuning.file=" + checkers.tuning_path()}).tuning;
  };
  const ColourModel model = tuning_of({}).colour;
  CHECK_EQ(model.matrices.size(), 3);
  CHECK_FALSE(model.usual_light);
  for (const double kelvin : {2850, 3300, 5000, 6500, 8000}) {
    const Rgb grey = transform(CheckersUnderLights::to_raw(kelvin), Rgb::all(1));
    CHECK_LT(angle_between(Rgb::all(1) / model.grey(Kelvin{kelvin}).gains(), grey), 0.7);
  }
  const Tuning shaded = tuning_of(flats);
  CHECK_NEAR(shaded.shading_at({2850})->at(0, 0.5F).r, 1 / 0.6, 0.02);
  CHECK_NEAR(shaded.shading_at({6500})->at(0, 0.5F).r, 1 / 0.9, 0.02);
}

TEST_CASE("lights that are swapped, repeated or missing are refused") {
  CheckersUnderLights checkers;
  const auto refusal = [&](const std::vector<std::pair<int, int>>& lights, const std::vector<std::string>& more) {
    const Outcome outcome = checkers.calibrate(lights, more);
    CHECK_EQ(outcome.status, 2);
    return outcome.err;
  };
  CHECK_HAS(refusal({{2850, 6500}, {6500, 2850}}, {}), "the checker at 2850 K is no warmer than the one at 6500 K");
  CHECK_HAS(refusal({{2850, 2850}, {6500, 2850}}, {}), "need as many different --kelvin");
  CHECK_HAS(refusal({{2850, 2850}}, {"--checker", "other.raw"}), "need as many different --kelvin");
  CHECK_HAS(refusal({{2850, 2850}, {4000, 4000}, {6500, 6500}}, {"--corners", "1,1,99,1,99,99,1,99"}),
            "--corners is given 2 times for 3 lights");
  CHECK_FALSE(std::filesystem::exists(checkers.tuning_path()));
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
